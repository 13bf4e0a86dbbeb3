/* Puts timed samples on a grid. */
#include <stdlib.h>
#include <string.h>

#include "library/import/grid.h"
#include "library/import/traces.h"
#include "library/samples.h"
#include "support/memory.h"
#include "support/number.h"

#define FAIL_AT(import, line, format, ...)                                                         \
    FAIL((import)->error, "%s%s%.0zu: " format, (import)->path, (line) ? ":" : "", line,           \
         __VA_ARGS__)

static int compare_samples(const void *a, const void *b)
{
    const struct timed_sample *x = a, *y = b;
    return ORDER(x->time_ms, y->time_ms) ?: ORDER(x->line, y->line);
}

static bool sort_samples(const struct import *import, struct timed_sample *samples, size_t count)
{
    size_t rising = 1;
    while (rising < count && samples[rising].time_ms > samples[rising - 1].time_ms)
        rising++;
    if (rising == count)
        return true;
    qsort(samples, count, sizeof *samples, compare_samples);
    for (size_t i = 1; i < count; i++) {
        if (samples[i].time_ms != samples[i - 1].time_ms)
            continue;
        if (samples[i].line == 0)
            return import_fail(import, "two samples have one time. If they came evenly, and only "
                                       "the clock is coarse, give --rate.");
        return FAIL_AT(import, samples[i].line,
                       "the time %.10g ms is also on line %zu. Rows of several trials need a "
                       "column headed \"trial\". If its names repeat, head the column that tells "
                       "them apart \"subject\" or \"session\".",
                       samples[i].time_ms, samples[i - 1].line);
    }
    return true;
}

/* A grid of 1 ms, or a tenth or a hundredth of that, on which each sample keeps its own time. */
static bool fit_fine_grid(const double *times, size_t count, struct grid *grid)
{
    double span = times[count - 1] - times[0], finest = span / (double)(count - 1) / 4;
    for (size_t i = 1; i < count; i++)
        finest = fmin(finest, times[i] - times[i - 1] + 1e-6);
    grid->period_ms = fmin(1, pow(10, floor(log10(finest))));
    grid->first_ms = tidy_ms(floor(times[0] / grid->period_ms + 0.5) * grid->period_ms);
    if (!(span / grid->period_ms < fmin(TRIAL_MOST_SAMPLES - 1, 2000 * (double)count)))
        return false;
    for (size_t i = 1; i < count; i++)
        grid->places[i] = (size_t)fmax(floor((times[i] - grid->first_ms) / grid->period_ms + 0.5),
                                       (double)grid->places[i - 1] + 1);
    return grid->places[count - 1] < TRIAL_MOST_SAMPLES;
}

static bool fit_times(const struct traces *traces, const struct timed_sample *samples, size_t count,
                      struct grid *grid, bool *uneven)
{
    const struct import_options *options = traces->import->options;
    double *times = allocate(count, sizeof *times), rate = traces->recording ? 0 : options->rate_hz;
    for (size_t i = 0; i < count; i++)
        times[i] = traces->restart_clocks
                       ? tidy_ms(samples[i].time_ms - samples[0].time_ms + options->first_ms)
                       : samples[i].time_ms;
    *uneven = !grid_fit(times, count, rate > 0 ? 1000 / rate : 0, grid);
    bool fits = !*uneven || (rate == 0 && fit_fine_grid(times, count, grid));
    free(times);
    if (!fits && traces->recording)
        return import_fail(traces->import,
                           "its times come in bursts. If the samples came evenly, give --rate.");
    return fits ||
           FAIL_AT(traces->import, samples[grid->misfit].line,
                   "the times are not evenly spaced%s (%.10g ms follows %.10g ms), or span more "
                   "than the limit of %d samples",
                   rate > 0 ? " at the --rate given" : "", samples[grid->misfit].time_ms,
                   samples[grid->misfit - (grid->misfit > 0)].time_ms, TRIAL_MOST_SAMPLES);
}

bool place_samples(const struct traces *traces, struct timed_sample *samples, size_t count,
                   struct placed_samples *placed)
{
    if (count < 2)
        return FAIL_AT(traces->import, count ? samples[0].line : 0, "%s",
                       "a trace needs at least two samples");
    struct grid grid = {0};
    bool ok = sort_samples(traces->import, samples, count) &&
              fit_times(traces, samples, count, &grid, &placed->uneven);
    if (ok) {
        size_t length = grid.places[count - 1] + 1;
        buffer_clear(&placed->samples);
        double *values = (void *)buffer_reserve(&placed->samples, length * sizeof *values);
        for (size_t i = 0; length > count && i < length; i++)
            values[i] = NAN;
        for (size_t i = 0; i < count; i++)
            values[grid.places[i]] = samples[i].value;
        placed->samples.length = length * sizeof *values;
        placed->first_ms = grid.first_ms;
        placed->period_ms = grid.period_ms;
    }
    free(grid.places);
    return ok;
}

bool resample(const struct import *import, struct signal *signal, struct buffer *room)
{
    double period = 1000 / import->options->resample_hz,
           first = ceil(signal->first_ms / period - 1e-9) * period;
    double count = floor((signal_end_ms(signal) - signal->period_ms - first) / period + 1e-9) + 1;
    if (count > TRIAL_MOST_SAMPLES)
        return import_fail(import,
                           "--resample would give a trial more than the limit of %d samples",
                           TRIAL_MOST_SAMPLES);
    size_t length = (size_t)fmax(count, 0);
    buffer_clear(room);
    double *even = (void *)buffer_reserve(room, (length + signal->count + 1) * sizeof *even),
           *joined = even + length;
    memcpy(joined, signal->raw, signal->count * sizeof *joined);
    samples_join(joined, signal->count);
    for (size_t i = 0; i < length; i++) {
        double place = (first + (double)i * period - signal->first_ms) / signal->period_ms;
        size_t before = (size_t)fmin(place + 1e-6, (double)signal->count - 1);
        double part = place - (double)before;
        even[i] = joined[before] + (part > 1e-6 && before + 1 < signal->count
                                        ? part * (joined[before + 1] - joined[before])
                                        : 0);
    }
    *signal = (struct signal){signal->name, signal->units, tidy_ms(first),
                              period,       signal->gain,  signal->offset,
                              even,         length,        signal->flags & ~(uint32_t)TRIAL_UNEVEN};
    return true;
}
