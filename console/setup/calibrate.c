/* `first rig calibrate`: two known positions a channel, added to the end of the rig file. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "console/setup/jobs.h"
#include "console/setup/workbench.h"
#include "support/memory.h"
#include "support/replace.h"
#include "words/rigfile.h"

#define READING_TIME (500 * MILLISECOND)
#define LEAST_SEPARATION 10 /* of the two readings, in spreads of the noisier */

struct point {
    double position, volts;
    double spread; /* of the reading, in volts, and never under one count */
};

enum outcome { TAKEN, SKIPPED, QUIT };

static bool read_point(struct workbench *bench, size_t index, struct point *point)
{
    const struct channel *channel = &bench->wiring.channels[index];
    const struct reading *reading = &bench->readings[index];
    workbench_forget(bench);
    workbench_wait(bench, READING_TIME);
    if (bench->broken || reading->count == 0 || is_clipped(reading, channel)) {
        puts(bench->broken || reading->count == 0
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

static enum outcome take_point(struct workbench *bench, size_t index, const char *which,
                               const char *units, struct point *point)
{
    for (char answer[ANSWER_SIZE];;) {
        if (!workbench_ask(
                bench, answer,
                "  Hold it at %s position and type that in %s, or Enter to skip: ", which, units))
            return QUIT;
        if (!answer[0])
            return SKIPPED;
        if (!answer_as_number(answer, &point->position))
            puts("  Type a number alone, such as 2.5.");
        else if (read_point(bench, index, point))
            return TAKEN;
    }
}

static enum outcome take_points(struct workbench *bench, size_t index, const char *units,
                                struct point points[2])
{
    for (;;) {
        enum outcome outcome = take_point(bench, index, "a known", units, &points[0]);
        if (outcome == TAKEN)
            outcome = take_point(bench, index, "another", units, &points[1]);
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

static void write_calibration(const struct workbench *bench, const struct connection *at,
                              const char *units, const struct point points[2], struct buffer *text)
{
    char label[LABEL_SIZE], date[32];
    time_t now = time(NULL);
    strftime(date, sizeof date, "%F", localtime(&now));
    buffer_print(text, "\n\\ %s: calibrated on %s\nDEVICE %s %u SUBDEVICE  %u CALIBRATE %s",
                 workbench_label(bench, at, label), date, bench->wiring.devices[at->device],
                 at->subdevice, at->channel, units);
    for (size_t i = 0; i < 2; i++)
        buffer_print(text, "  %.6f VOLTS %.9g POINT", points[i].volts, points[i].position);
    buffer_add_text(text, "\n");
}

/* The file is read afresh, in case it has been edited, and replaced only by one that loads. */
static bool save(const struct workbench *bench, const char *path, const struct connection *at,
                 const char *units, const struct point points[2], struct error *error)
{
    struct buffer text = {0};
    struct wiring *trial = allocate(1, sizeof *trial);
    bool worked = rig_file_load(path, trial, &text, error);
    if (worked) {
        write_calibration(bench, at, units, points, &text);
        worked = rig_text_load(path, text.bytes, trial, error) &&
                 replace_file(path, text.bytes, text.length, error);
    }
    free(trial);
    buffer_free(&text);
    return worked;
}

static bool calibrate(struct workbench *bench, const char *path, const char *units,
                      struct error *error)
{
    const struct wiring *wiring = &bench->wiring;
    if (wiring->simulated)
        return FAIL(error, "%s is simulated, and needs no calibration.", path);
    if (wiring->channel_count == 0)
        return FAIL(error, "%s has no CHANNEL to calibrate.", path);
    puts("Make the response's direction the positive one. q ends.");
    for (size_t i = 0; i < wiring->channel_count; i++) {
        char label[LABEL_SIZE];
        struct point points[2];
        puts(workbench_label(bench, &wiring->channels[i].at, label));
        enum outcome outcome = take_points(bench, i, units, points);
        if (outcome == QUIT)
            break;
        if (outcome == SKIPPED)
            continue;
        if (!save(bench, path, &wiring->channels[i].at, units, points, error))
            return false;
        printf("  Saved: %.5g %s a volt.\n",
               (points[1].position - points[0].position) / (points[1].volts - points[0].volts),
               units);
    }
    return true;
}

enum exit_status calibrate_job(int argc, char **argv)
{
    const char *path = NULL, *units = "mm";
    if (!read_job_arguments(argc, argv, &path, "units", &units))
        return STATUS_USAGE;
    if (!path)
        return wrong_usage("calibrate needs a rig file");
    if (!units[0] || strlen(units) >= NAME_SIZE || strpbrk(units, " \t\r\n\\"))
        return wrong_usage("--units takes one short word, such as mm");
    if (access(path, W_OK) != 0) {
        fprintf(stderr,
                "%s is not a file that you can write. To start from a bundled rig: "
                "first rig show ni-6221 > my-rig.fs\n",
                path);
        return STATUS_FAILED;
    }
    struct workbench *bench = workbench_open(path);
    if (!bench)
        return STATUS_FAILED;
    struct error error;
    enum exit_status status = calibrate(bench, path, units, &error) ? STATUS_OK : failed(&error);
    return workbench_close(bench) ? status : STATUS_FAILED;
}
