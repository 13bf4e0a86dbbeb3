/* `first rig calibrate`: two known positions a channel, or a blink an eye, added to the end of the
 * rig file. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "console/setup/bare_rig.h"
#include "console/setup/eyes.h"
#include "console/setup/subcommands.h"

#define READING_TIME (500 * MILLISECOND)
#define LEAST_SEPARATION 10 /* of the two readings, in spreads of the noisier */

struct known_position {
    double position, volts;
    double spread; /* of the reading, in volts, and never under one count */
};

static bool read_point(struct bare_rig *bare, size_t index, struct known_position *point)
{
    const struct channel *channel = &bare->wiring.channels[index];
    const struct scan_totals *reading = &bare->readings[index];
    bare_rig_forget(bare);
    bare_rig_wait(bare, READING_TIME);
    if (bare->broken || reading->count == 0 || is_clipped(reading, channel)) {
        puts(bare->broken || reading->count == 0
                 ? "  The card gave no reading."
                 : "  That is at the end of the card's range. Move back, or widen the RANGE.");
        return false;
    }
    double units = reading->sum / reading->count * channel->gain + channel->offset;
    point->volts = (units - channel->at_zero_volts) / channel->per_volt;
    point->spread =
        (reading->highest - reading->lowest + 1) * fabs(channel->gain / channel->per_volt);
    printf("  It reads %.4f V.\n", point->volts);
    return true;
}

static enum reply take_point(struct bare_rig *bare, size_t index, const char *which,
                             const char *units, struct known_position *point)
{
    for (char answer[ANSWER_SIZE];;) {
        if (!bare_rig_ask(bare, answer,
                          "  Hold it at %s position and type that in %s, or Enter to skip: ", which,
                          units))
            return QUIT;
        if (!answer[0])
            return SKIPPED;
        if (!answer_as_number(answer, &point->position))
            puts("  Type a number alone, such as 2.5.");
        else if (read_point(bare, index, point))
            return TAKEN;
    }
}

static enum reply take_points(struct bare_rig *bare, size_t index, const char *units,
                              struct known_position points[2])
{
    for (;;) {
        enum reply outcome = take_point(bare, index, "a known", units, &points[0]);
        if (outcome == TAKEN)
            outcome = take_point(bare, index, "another", units, &points[1]);
        if (outcome != TAKEN)
            return outcome;
        double noise = fmax(points[0].spread, points[1].spread);
        if (points[0].position != points[1].position &&
            fabs(points[0].volts - points[1].volts) >= LEAST_SEPARATION * noise)
            return TAKEN;
        puts("  The two are too alike. Is this the right transducer? Hold it still, at positions "
             "further apart.");
    }
}

static bool save(const struct bare_rig *bare, const char *path, const struct connection *at,
                 const char *units, const struct known_position points[2], struct error *error)
{
    struct buffer text = {0};
    const char *device = bare->wiring.devices[at->device].path;
    if (is_on_box(&bare->wiring, at))
        buffer_print(&text, "ARDUINO %s", device);
    else
        buffer_print(&text, "DEVICE %s %u SUBDEVICE", device, at->subdevice);
    buffer_print(&text, "  %u CALIBRATE %s", at->channel, units);
    for (size_t i = 0; i < 2; i++)
        buffer_print(&text, "  %.6f VOLTS %.9g POINT", points[i].volts, points[i].position);
    bool worked = bare_rig_save(bare, path, at, "calibrated", text.bytes, error);
    buffer_free(&text);
    return worked;
}

static enum reply calibrate_channel(struct bare_rig *bare, const char *path, size_t index,
                                    const char *units, struct error *error)
{
    struct known_position points[2];
    puts("  Make the response's direction the positive one.");
    enum reply outcome = take_points(bare, index, units, points);
    if (outcome != TAKEN)
        return outcome;
    if (!save(bare, path, &bare->wiring.channels[index].at, units, points, error))
        return FAILED;
    printf("  Saved: %.5g %s a volt.\n",
           (points[1].position - points[0].position) / (points[1].volts - points[0].volts), units);
    return TAKEN;
}

static bool calibrate(struct bare_rig *bare, const char *path, const char *units,
                      struct error *error)
{
    const struct wiring *wiring = &bare->wiring;
    if (wiring->simulated && wiring->camera_count == 0)
        return FAIL(error, "%s is simulated, and needs no calibration.", path);
    if (wiring->channel_count == 0)
        return FAIL(error, "%s has no CHANNEL to calibrate.", path);
    puts("q ends.");
    enum reply outcome = SKIPPED;
    for (size_t i = 0; i < wiring->channel_count && outcome < QUIT; i++) {
        const struct channel *channel = &wiring->channels[i];
        char label[LABEL_SIZE];
        if (channel->is_encoder || (wiring->simulated && !channel->is_eye))
            continue;
        puts(bare_rig_label(bare, &channel->at, label));
        outcome = channel->is_eye ? calibrate_eye(bare, path, channel, error)
                                  : calibrate_channel(bare, path, i, units, error);
    }
    return outcome != FAILED;
}

enum exit_status calibrate_command(int argc, char **argv)
{
    const char *path = NULL, *units = "mm";
    if (!read_rig_arguments(argc, argv, &path, "units", &units))
        return STATUS_USAGE;
    if (!path)
        return wrong_usage("calibrate needs a rig file");
    if (!units[0] || strlen(units) >= NAME_SIZE || strpbrk(units, " \t\r\n\\"))
        return wrong_usage("--units takes one short word, such as mm");
    if (!can_save_to(path))
        return STATUS_FAILED;
    struct bare_rig *bare = bare_rig_open(path);
    if (!bare)
        return STATUS_FAILED;
    struct error error;
    enum exit_status status = calibrate(bare, path, units, &error) ? STATUS_OK : failed(&error);
    return bare_rig_close(bare) ? status : STATUS_FAILED;
}
