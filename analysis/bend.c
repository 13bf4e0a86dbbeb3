/*
 * The samples are first rid of the straight line that fits them all. A rise is then worth what it
 * explains of the remainder. That needs only sums of powers of the distance from its start, and
 * those for one start follow from those for the next, so one pass backward tries them all.
 */
#include "analysis/bend.h"

#include <math.h>

#include "analysis/vector.h"

enum { HIGHEST_POWER = 2, POWERS = 2 * HIGHEST_POWER + 1, LEAST_SPEEDING = 3 };

struct line {
    double count, mean, middle; /* of the samples that are present */
    double spread, slope;       /* the sum of squared distances from the middle */
};

/* Over the samples after a start: each power of their distance, and that times their remainder. */
struct sums {
    double plain[POWERS], weighted[POWERS];
};

struct rise {
    size_t start;
    double explained, slope_before, slope_after;
};

static struct line fit_line(const double *samples, size_t count)
{
    struct line line = {(double)vector_present(samples, count), .mean = vector_mean(samples, count)};
    for (size_t i = 0; i < count; i++)
        line.middle += isnan(samples[i]) ? 0 : (double)i;
    line.middle /= line.count;
    for (size_t i = 0; i < count; i++) {
        if (isnan(samples[i]))
            continue;
        double distance = (double)i - line.middle;
        line.spread += distance * distance;
        line.slope += distance * (samples[i] - line.mean);
    }
    line.slope /= line.spread;
    return line;
}

/* Adds 1 to every distance, by Pascal's triangle. */
static void step_back(double sums[POWERS])
{
    for (size_t row = 1; row < POWERS; row++)
        for (size_t power = POWERS - 1; power >= row; power--)
            sums[power] += sums[power - 1];
}

static struct rise fit_rise(const struct line *line, const struct sums *sums, size_t power,
                            size_t start, size_t length)
{
    double sum = sums->plain[power];
    double tilt = (sums->plain[power + 1] + ((double)start - line->middle) * sum) / line->spread;
    double unlike_line =
        sums->plain[2 * power] - sum * sum / line->count - tilt * tilt * line->spread;
    double size = sums->weighted[power] / unlike_line, before = line->slope - size * tilt;
    if (!(size > 0 && unlike_line > 1e-9 * sums->plain[2 * power]))
        return (struct rise){0};
    return (struct rise){start, size * sums->weighted[power], before,
                         before + size * (power == 1 ? 1 : (double)length)};
}

size_t bend_find(const double *samples, size_t count)
{
    const struct line line = fit_line(samples, count);
    struct sums sums = {0};
    struct rise best = {.start = count};
    for (size_t i = count; i-- > 1;) {
        if (!isnan(samples[i])) {
            sums.plain[0]++;
            sums.weighted[0] += samples[i] - line.mean - line.slope * ((double)i - line.middle);
        }
        step_back(sums.plain);
        step_back(sums.weighted);
        for (size_t power = 1; power <= HIGHEST_POWER && !isnan(samples[i - 1]); power++) {
            const struct rise rise = fit_rise(&line, &sums, power, i - 1, count - i);
            best = rise.explained > best.explained ? rise : best;
        }
    }
    return best.slope_after > LEAST_SPEEDING * fmax(best.slope_before, 0) ? best.start : count;
}
