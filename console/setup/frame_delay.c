/*
 * Measures how long after the light a camera's frames are stamped. The first frame that shows a
 * flash comes, on average, half a period after the delay.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "console/setup/eyes.h"
#include "support/array.h"

enum {
    FLASHES = 20,
    PATCHES_A_SIDE = 24,
    PATCHES = PATCHES_A_SIDE * PATCHES_A_SIDE,
    LEAST_CONTRAST = 8
};
/* A stamp is taken to lie within these of the light. */
static const nanos EARLIEST = -50 * MILLISECOND, LATEST = 200 * MILLISECOND;

struct flashes {
    struct filming filming;
    size_t line;
    nanos length;
    struct patch_frame {
        nanos time;
        uint8_t patches[PATCHES]; /* the mean grey of each part of the picture */
    } * frames;
    size_t frame_count, count;
    nanos onsets[FLASHES];
};

static void take_frame(void *context, const struct scan *scan)
{
    struct flashes *flashes = context;
    const struct picture *picture = &flashes->filming.picture;
    uint32_t sums[PATCHES] = {0}, counts[PATCHES] = {0};
    if (!develop(&flashes->filming, scan))
        return;
    for (int y = 0; y < picture->height; y += 2)
        for (int x = 0; x < picture->width; x += 2) {
            int patch = y * PATCHES_A_SIDE / picture->height * PATCHES_A_SIDE +
                        x * PATCHES_A_SIDE / picture->width;
            sums[patch] += picture->pixels[y * picture->stride + x];
            counts[patch]++;
        }
    struct patch_frame *frame = APPEND(flashes->frames, flashes->frame_count);
    frame->time = scan->time;
    for (size_t patch = 0; patch < PATCHES; patch++)
        frame->patches[patch] = (uint8_t)(sums[patch] / MAX(counts[patch], 1));
}

static void take_edge(void *context, const struct edge_record *edge)
{
    struct flashes *flashes = context;
    if (edge->line == flashes->line && edge->on && edge->fate == EDGE_GIVEN &&
        flashes->count < FLASHES)
        flashes->onsets[flashes->count++] = edge->time;
}

/* Over these times after each onset. */
static double mean_grey(const struct flashes *flashes, size_t patch, nanos from, nanos to)
{
    double sum = 0, count = 0;
    for (const struct patch_frame *it = flashes->frames;
         it < flashes->frames + flashes->frame_count; it++)
        for (size_t i = 0; i < flashes->count; i++)
            if (it->time >= flashes->onsets[i] + from && it->time < flashes->onsets[i] + to) {
                sum += it->patches[patch];
                count++;
            }
    return sum / count;
}

/* NAN unless a dark frame is followed at once by a bright one. */
static double first_bright_ms(const struct flashes *flashes, size_t patch, double middle,
                              nanos onset)
{
    nanos period = flashes->filming.channel->period;
    for (const struct patch_frame *it = flashes->frames + 1;
         it < flashes->frames + flashes->frame_count; it++)
        if (it->time >= onset + EARLIEST && it->time < onset + flashes->length &&
            it->patches[patch] > middle)
            return it[-1].patches[patch] <= middle && 2 * (it->time - it[-1].time) < 3 * period
                       ? to_ms(it->time - onset)
                       : NAN;
    return NAN;
}

static bool find_delay(const struct flashes *flashes, double *delay_ms, struct error *error)
{
    size_t best = 0, seen = 0;
    double contrast = 0, middle = 0, sum = 0;
    for (size_t patch = 0; patch < PATCHES; patch++) {
        double dark = mean_grey(flashes, patch, 2 * EARLIEST, EARLIEST),
               lit = mean_grey(flashes, patch, LATEST, flashes->length + EARLIEST);
        if (lit - dark > contrast) {
            contrast = lit - dark;
            middle = (lit + dark) / 2;
            best = patch;
        }
    }
    for (size_t i = 0; i < flashes->count && contrast >= LEAST_CONTRAST; i++) {
        double ms = first_bright_ms(flashes, best, middle, flashes->onsets[i]);
        sum += isnan(ms) ? 0 : ms;
        seen += isnan(ms) == 0;
    }
    *delay_ms = sum / (double)MAX(seen, 1) - to_ms(flashes->filming.channel->period) / 2;
    return seen >= FLASHES / 2 ||
           FAIL(error,
                "The camera saw only %zu of %d flashes clearly, so nothing was saved. Put the "
                "light in its view, and keep all else still.",
                seen, FLASHES);
}

bool measure_frame_delay(struct bare_rig *bare, const struct channel *channel, size_t line,
                         double *delay_ms, struct error *error)
{
    const struct output_line *light = &bare->wiring.outputs[line];
    struct flashes flashes = {.line = line,
                              .length = LATEST - EARLIEST + MAX(channel->period, 30 * MILLISECOND)};
    nanos period = channel->period;
    if (light->role == ROLE_US || light->safe_on ||
        (light->longest_on > 0 && light->longest_on < flashes.length))
        return wiring_refuse(&bare->wiring, &light->at, error,
                             "the delay needs a harmless light that may stay on for %g ms.",
                             to_ms(flashes.length));
    printf("Flashing %s %d times...\n", light->at.name, FLASHES);
    fflush(stdout);
    filming_start(&flashes.filming, bare, channel,
                  (struct bare_watcher){&flashes, take_frame, take_edge});
    for (size_t i = 0; i < FLASHES && !bare->broken; i++) {

        bare_rig_wait(bare, MAX(LATEST - 2 * EARLIEST, light->shortest_off));
        /* The flashes are spread evenly over the time between two frames. */
        nanos start = ((monotonic_time() + 30 * MILLISECOND) / period + 1) * period +
                      period * (nanos)(2 * i + 1) / 2 / FLASHES;
        bare_rig_fire(bare, light->at.station,
                      (struct firing){.index = line, .length = flashes.length, .start = start});
    }
    bare_rig_wait(bare, LATEST);
    filming_stop(&flashes.filming);
    bool found = find_delay(&flashes, delay_ms, error);
    free(flashes.frames);
    return found;
}
