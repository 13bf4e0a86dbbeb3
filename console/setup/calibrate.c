/* `first rig calibrate`: two known positions a channel, a blink an eye, or a meter's readings a
 * speaker, added to the end of the rig file. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/setup/bare_rig.h"
#include "console/setup/eyes.h"
#include "console/setup/speakers.h"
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

static bool calibrate_channels(struct bare_rig *bare, const char *path, const char *units,
                               struct error *error)
{
    const struct wiring *wiring = &bare->wiring;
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

/* The speakers come first, since the animal must be out for them, and in for its eye. */
static bool calibrate(const struct wiring *wiring, const char *path, const char *units,
                      struct error *error)
{
    bool has_speakers = false;
    for (size_t i = 0; i < wiring->device_count; i++)
        has_speakers |= is_real_speaker(wiring, i);
    if (wiring->simulated && wiring->camera_count == 0)
        return FAIL(error, "%s is simulated, and needs no calibration.", path);
    if (wiring->channel_count == 0 && !has_speakers)
        return FAIL(error, "%s has no CHANNEL to calibrate, and no SPEAKER.", path);
    puts("q ends.");
    enum reply outcome = SKIPPED;
    for (size_t i = 0; i < wiring->device_count && outcome < QUIT; i++)
        if (is_real_speaker(wiring, i))
            outcome = calibrate_speaker(wiring, i, path, error);
    if (outcome >= QUIT || wiring->channel_count == 0)
        return outcome != FAILED;
    struct bare_rig *bare = bare_rig_open(path);
    bool worked = bare && calibrate_channels(bare, path, units, error);
    return bare && bare_rig_close(bare) && worked;
}

enum exit_status calibrate_command(int argc, char **argv)
{
    const char *path = NULL, *units = "mm";
    if (!read_rig_arguments(argc, argv, &path, (const char *const[]){"units", NULL}, &units))
        return STATUS_USAGE;
    if (!path)
        return wrong_usage("calibrate needs a rig file");
    if (!units[0] || strlen(units) >= NAME_SIZE || strpbrk(units, " \t\r\n\\"))
        return wrong_usage("--units takes one short word, such as mm");
    if (!can_save_to(path))
        return STATUS_FAILED;
    struct wiring *wiring = load_wiring(path);
    struct error error = {""};
    bool worked = wiring && calibrate(wiring, path, units, &error);
    free(wiring);
    return worked ? STATUS_OK : error.text[0] ? failed(&error) : STATUS_FAILED;
}
