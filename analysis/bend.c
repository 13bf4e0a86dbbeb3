/*
 * The samples are first rid of the straight line that fits them all. A rise is then worth what it
 * explains of the remainder. That needs only sums of powers of the distance from its start, and
 * those for one start follow from those for the next, so one pass backward tries them all.
 * In noise several fit almost equally well, and their mean is nearer the truth than the best one.
 */
#include "analysis/bend.h"

#include <math.h>

#include "analysis/vector.h"

enum { HIGHEST_POWER = 2, POWERS = 2 * HIGHEST_POWER + 1, LEAST_SPEEDING = 3 };
/* A rise seldom starts on a sample, so this many starts are tried for each. */
enum { PARTS = 5 };
static const double ROUNDING = 1e-9;

struct line {
    double last;                /* the index of the last sample */
    double count, mean, middle; /* of the samples that are present */
    double spread, slope;       /* the sum of squared distances from the middle */
    double remainder;           /* and that of the samples from the line */
};

/* Over the samples after a start: each power of their distance, and that times their remainder. */
struct sums {
    double plain[POWERS], weighted[POWERS];
};

struct rise {
    double start, explained, slope_before, slope_after;
};

static double off_line(const struct line *line, const double *samples, size_t index)
{
    return samples[index] - line->mean - line->slope * ((double)index - line->middle);
}

static struct line fit_line(const double *samples, size_t count)
{
    struct line line = {(double)count - 1, (double)vector_present(samples, count),
                        .mean = vector_mean(samples, count)};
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
    for (size_t i = 0; i < count; i++)
        line.remainder +=
            isnan(samples[i]) ? 0 : off_line(&line, samples, i) * off_line(&line, samples, i);
    return line;
}

/* Adds to every distance, by Pascal's triangle. */
static void step_back(double sums[POWERS], double by)
{
    for (size_t row = 1; row < POWERS; row++)
        for (size_t power = POWERS - 1; power >= row; power--)
            sums[power] += by * sums[power - 1];
}

static struct rise fit_rise(const struct line *line, const struct sums *sums, size_t power,
                            double start)
{
    double sum = sums->plain[power];
    double tilt = (sums->plain[power + 1] + (start - line->middle) * sum) / line->spread;
    double unlike_line =
        sums->plain[2 * power] - sum * sum / line->count - tilt * tilt * line->spread;
    double size = sums->weighted[power] / unlike_line, before = line->slope - size * tilt;
    if (!(size > 0 && unlike_line > ROUNDING * sums->plain[2 * power]))
        return (struct rise){0};
    return (struct rise){start, size * sums->weighted[power], before,
                         before + size * (power == 1 ? 1 : line->last - start)};
}

/* By squaring, because libm's last bit differs between hosts. */
static double to_the(double base, size_t exponent)
{
    double product = 1;
    for (; exponent > 0; exponent /= 2, base *= base)
        product *= exponent % 2 ? base : 1;
    return product;
}

/* The starts so far, each weighted by its likelihood beside that of the best. */
struct likely_bend {
    struct rise best;
    double weight, weighted_start;
};

static void weigh(struct likely_bend *likely, const struct line *line, struct rise rise)
{
    double all = line->remainder * (1 + ROUNDING), left = all - rise.explained;
    double least_left = all - likely->best.explained;
    size_t half_freedom = line->count > 5 ? (size_t)(line->count - 3) / 2 : 1;
    if (!(rise.explained > 0 && left > 0))
        return;
    double earlier = left < least_left ? to_the(left / least_left, half_freedom) : 1;
    double own = left < least_left ? 1 : to_the(least_left / left, half_freedom);
    own /= line->last - rise.start; /* a long rise has more starts that fit by chance */
    likely->weight = earlier * likely->weight + own;
    likely->weighted_start = earlier * likely->weighted_start + own * rise.start;
    if (left < least_left)
        likely->best = rise;
}

size_t bend_find(const double *samples, size_t count)
{
    const struct line line = fit_line(samples, count);
    struct sums sums = {0};
    struct likely_bend likely = {0};
    for (size_t i = count; i-- > 1;) {
        if (!isnan(samples[i])) {
            sums.plain[0]++;
            sums.weighted[0] += off_line(&line, samples, i);
        }
        for (int part = 1; part <= PARTS; part++) {
            double start = (double)i - (double)part / PARTS;
            step_back(sums.plain, 1.0 / PARTS);
            step_back(sums.weighted, 1.0 / PARTS);
            /* One sample alone cannot say when, since the one before, the rise began. */
            bool can_tell = part == PARTS || sums.plain[0] > 1;
            for (size_t power = 1; can_tell && power <= HIGHEST_POWER; power++)
                weigh(&likely, &line, fit_rise(&line, &sums, power, start));
        }
    }
    bool is_fast = likely.best.slope_after > LEAST_SPEEDING * fmax(likely.best.slope_before, 0);
    return is_fast ? (size_t)rint(likely.weighted_start / likely.weight) : count;
}
