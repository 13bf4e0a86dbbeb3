/* The words of a rig file for an Arduino and its encoder. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "drivers/arduino/driver.h"
#include "words/rigfile/reader.h"

/* An encoder's pins are numbered apart from the A/D's. */
enum { ENCODERS = 0 };

static void arduino(struct task *task, void *reader)
{
    char path[sizeof(struct wired_device){0}.path];
    rig_pop_text(task, "ARDUINO", path, sizeof path);
    rig_enter_device(task, reader, &arduino_kind, path);
}

/* ( pin pin c-addr u -- ) */
static void encoder(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    const struct span name = task_pop_text(task);
    if (!reader->wiring->simulated && !is_on_box(reader->wiring, &reader->place))
        task_fail(task, "only an Arduino can count an ENCODER. Put an ARDUINO above it");
    if (task_depth(task) < 2)
        task_fail(task, "ENCODER needs its two pins before it, as in 2 3 ENCODER wheel");
    cell second = rig_pop_whole(task, "ENCODER", 0, UINT16_MAX);
    task_push_text(task, name);
    struct channel *channel = rig_add_channel(task, reader, "ENCODER");
    channel->at.subdevice = ENCODERS;
    channel->at.likeness = LIKE_WHEEL;
    channel->is_encoder = true;
    channel->second_pin = (uint16_t)second;
    snprintf(channel->units, sizeof channel->units, "counts");
}

static struct channel *latest_encoder(struct task *task, struct rig_reader *reader,
                                      const char *word)
{
    if (!reader->latest.channel || !reader->latest.channel->is_encoder)
        task_fail(task, "%s describes an ENCODER, and must come after one", word);
    rig_note_line(task, reader);
    return reader->latest.channel;
}

static void name_units(struct task *task, struct channel *channel, const char *units)
{
    if (snprintf(channel->units, sizeof channel->units, "%s%s", units,
                 channel->as_speed ? "/s" : "") >= NAME_SIZE)
        task_fail(task, "the name of these units is too long");
}

static void per_count(struct task *task, void *reader)
{
    char units[NAME_SIZE];
    rig_pop_text(task, "PER-COUNT", units, sizeof units);
    double amount = rig_pop_number(task, "PER-COUNT");
    struct channel *channel = latest_encoder(task, reader, "PER-COUNT");
    if (!(fabs(amount) >= 1e-9 && fabs(amount) <= 1e9))
        task_fail(task,
                  "PER-COUNT needs the size of one count before it, as in 0.0153 PER-COUNT cm");
    channel->per_volt = amount;
    name_units(task, channel, units);
}

static void as_speed(struct task *task, void *reader)
{
    char units[NAME_SIZE];
    struct channel *channel = latest_encoder(task, reader, "AS-SPEED");
    if (channel->as_speed)
        return;
    channel->as_speed = true;
    name_units(task, channel, memcpy(units, channel->units, sizeof units));
}

static const struct c_word words[] = {
    {"(ARDUINO)", "( c-addr u -- )", "ARDUINO.", arduino, WORD_INTERNAL},
    {"(ENCODER)", "( pin pin c-addr u -- )", "ENCODER.", encoder, WORD_INTERNAL},
    {"(PER-COUNT)", "( amount c-addr u -- )", "PER-COUNT.", per_count, WORD_INTERNAL},
    {"AS-SPEED", "( -- )", "The encoder's signal is its speed, and not its position.", as_speed, 0},
};

WORD_SET(rig_arduinos, "Rig files", words);
