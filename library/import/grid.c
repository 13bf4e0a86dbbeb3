#include "library/import/grid.h"

#include <math.h>
#include <stdlib.h>

#include "support/error.h"
#include "support/memory.h"
#include "support/trial.h"

static int compare(const void *a, const void *b)
{
    return ORDER(*(const double *)a, *(const double *)b);
}

/* The mean of the steps that are near the median one, which rounding does not bias. */
static double usual_step(const double *times, size_t count)
{
    double mean = (times[count - 1] - times[0]) / (double)(count - 1);
    size_t even = 1;
    while (even < count && fabs(times[even] - times[even - 1] - mean) <= 0.2 * mean)
        even++;
    if (even == count)
        return mean;
    double *steps = allocate(count - 1, sizeof *steps);
    for (size_t i = 1; i < count; i++)
        steps[i - 1] = times[i] - times[i - 1];
    qsort(steps, count - 1, sizeof *steps, compare);
    double median = steps[(count - 2) / 2], sum = 0, near = 0;
    for (size_t i = 0; i < count - 1; i++) {
        if (steps[i] >= 0.6 * median && steps[i] <= 1.6 * median) {
            sum += steps[i];
            near++;
        }
    }
    free(steps);
    return sum / near;
}

/* A grid that would be nearly all gaps is not the right one. */
static bool find_places(const double *times, size_t count, double step, struct grid *grid)
{
    double most = fmin(TRIAL_MOST_SAMPLES, 10 * (double)count + 100);
    for (size_t i = 1; i < count; i++) {
        double steps = rint((times[i] - times[i - 1]) / step);
        grid->misfit = i;
        if (!(steps >= 1 && steps + (double)grid->places[i - 1] < most))
            return false;
        grid->places[i] = grid->places[i - 1] + (size_t)steps;
    }
    return true;
}

/* The width of the band in which the times lie about a grid of this period. */
static double scatter(const double *times, size_t count, double period, struct grid *grid)
{
    double lowest = 0, highest = 0;
    for (size_t i = 1; i < count; i++) {
        double off = times[i] - times[0] - (double)grid->places[i] * period;
        if (off >= lowest && off <= highest)
            continue;
        grid->misfit = fabs(off) > fmax(highest, -lowest) ? i : grid->misfit;
        lowest = fmin(lowest, off);
        highest = fmax(highest, off);
    }
    return highest - lowest;
}

static double round_to_digits(double value, int digits)
{
    int decimals = digits - 1 - (int)floor(log10(value));
    double scale = pow(10, abs(decimals));
    return decimals >= 0 ? rint(value * scale) / scale : rint(value / scale) * scale;
}

double round_period(double period, int guess)
{
    int digits = guess / 2 + 1;
    return guess % 2 == 0 ? round_to_digits(period, digits)
                          : 1000 / round_to_digits(1000 / period, digits);
}

static double roundest_period(const double *times, size_t count, double period, double allowed,
                              struct grid *grid)
{
    for (int guess = 0; guess < ROUND_PERIODS; guess++)
        if (scatter(times, count, round_period(period, guess), grid) <= allowed)
            return round_period(period, guess);
    return period;
}

bool grid_fit(const double *times, size_t count, double period_ms, struct grid *grid)
{
    const double noise = 2e-6; /* times come rounded to the nanosecond */
    *grid = (struct grid){.places = allocate(count, sizeof *grid->places)};
    if (!find_places(times, count, period_ms > 0 ? period_ms : usual_step(times, count), grid))
        return false;
    double period =
        period_ms > 0 ? period_ms : (times[count - 1] - times[0]) / (double)grid->places[count - 1];
    double band = scatter(times, count, period, grid);
    if (!(band < 0.75 * period))
        return false;
    grid->period_ms =
        period_ms > 0 ? period : roundest_period(times, count, period, 1.25 * band + noise, grid);
    /* The first time was rounded too. If time 0 may well be a sample's, let it be. */
    double aligned = rint(times[0] / grid->period_ms) * grid->period_ms;
    double shift = fabs(aligned - times[0]);
    grid->first_ms = shift > noise * 1e-3 && shift <= band / 2 + noise ? aligned : times[0];
    return true;
}
