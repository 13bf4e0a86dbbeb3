/* The words of a rig file that calibrate a channel or a level. */
#include <math.h>
#include <string.h>

#include "words/rigfile/reader.h"

static void calibrate(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    char units[NAME_SIZE];
    rig_pop_text(task, "CALIBRATE", units, sizeof units);
    cell number = rig_pop_whole(task, "CALIBRATE", 0, UINT16_MAX);
    if (reader->calibration.channel)
        task_fail(task, "the CALIBRATE on line %u needs two POINTs first",
                  reader->calibration.source_line);
    for (struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count; it++)
        if (it->at.device == reader->place.device && it->at.subdevice == reader->place.subdevice &&
            it->at.channel == number) {
            memcpy(it->units, units, strlen(units) + 1);
            reader->calibration =
                (struct calibration){.channel = it, .source_line = rig_note_line(task, reader)};
            return;
        }
    task_fail(task,
              "there is no CHANNEL %d on this %s to calibrate. If you have changed the device's "
              "path above, change it here too",
              (int)number, is_on_box(wiring, &reader->place) ? "Arduino" : "subdevice");
}

static void in_units(struct task *task, void *reader)
{
    char units[NAME_SIZE];
    rig_pop_text(task, "IN-UNITS", units, sizeof units);
    struct level *level = rig_latest(task, reader, "IN-UNITS", LEVELS).level;
    if (level->units[0])
        task_fail(task, "%s has IN-UNITS already. The word describes the LEVEL before it",
                  level->at.name);
    memcpy(level->units, units, strlen(units) + 1);
}

static void at_most(struct task *task, void *reader)
{
    double most = rig_pop_number(task, "AT-MOST");
    struct level *level = rig_latest(task, reader, "AT-MOST", LEVELS).level;
    if (!level->units[0] || level->has_most)
        task_fail(task, "AT-MOST comes once for a level, after its IN-UNITS");
    level->has_most = true;
    level->most = most;
}

/* Each amount must have one voltage, so the amounts all rise or all fall. */
static void add_level_point(struct task *task, struct level *level, struct level_point point)
{
    size_t count = level->point_count;
    const struct level_point *points = level->points;
    if (count == MOST_LEVEL_POINTS)
        task_fail(task, "a level can have at most %d POINTs", MOST_LEVEL_POINTS);
    if (count > 0 && point.volts <= points[count - 1].volts)
        task_fail(task, "a level's POINTs go from the lowest voltage to the highest");
    int way = count > 0 ? ORDER(point.amount, points[count - 1].amount) : 1;
    if (way == 0 || (count > 1 && way != ORDER(points[1].amount, points[0].amount)))
        task_fail(task,
                  "the amounts of a level's POINTs must all rise or all fall, and %g follows %g",
                  point.amount, points[count - 1].amount);
    level->points[level->point_count++] = point;
}

static void point(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct calibration *first = &reader->calibration;
    double position = rig_pop_number(task, "POINT"), volts = rig_pop_volts(task, "POINT");
    rig_note_line(task, reader);
    if (!first->channel && reader->latest.level && reader->latest.level->units[0])
        return add_level_point(task, reader->latest.level, (struct level_point){volts, position});
    if (!first->channel)
        task_fail(task,
                  "POINT must follow CALIBRATE, which takes two of them, or a level's IN-UNITS");
    if (!first->has_point) {
        *first = (struct calibration){first->channel, first->source_line, true, volts, position};
        return;
    }
    double per_volt = (position - first->position) / (volts - first->volts);
    if (!isnormal(per_volt))
        task_fail(task, "the two POINTs must differ both in voltage and in position");
    first->channel->per_volt = per_volt;
    first->channel->at_zero_volts = position - per_volt * volts;
    first->channel = NULL;
}

static const struct c_word words[] = {
    {"(CALIBRATE)", "( n c-addr u -- )", "CALIBRATE.", calibrate, WORD_INTERNAL},
    {"(IN-UNITS)", "( c-addr u -- )", "IN-UNITS.", in_units, WORD_INTERNAL},
    {"POINT", "( voltage position -- )",
     "A voltage, and the position that reads so or the amount that it gives.", point, 0},
    {"AT-MOST", "( amount -- )", "The level may give no more than this, in its units.", at_most, 0},
};

WORD_SET(rig_calibrations, "Rig files", words);
