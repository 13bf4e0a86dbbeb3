#include "analysis/filter.h"

#include <math.h>
#include <stdbool.h>

struct phase {
    double cos, sin;
};

/* For up to half a turn. By its series, because libm's last bit differs between hosts. */
static struct phase phase_of(double turns)
{
    enum { TERMS = 16 };
    double angle = 2 * M_PI * turns;
    struct phase sum = {1, 1};
    for (int n = 2 * TERMS; n > 0; n -= 2) {
        sum.cos = 1 - sum.cos * angle * angle / (n * (n - 1));
        sum.sin = 1 - sum.sin * angle * angle / (n * (n + 1));
    }
    return (struct phase){sum.cos, sum.sin * angle};
}

static struct phase turned(struct phase from, struct phase by)
{
    return (struct phase){from.cos * by.cos - from.sin * by.sin,
                          from.sin * by.cos + from.cos * by.sin};
}

static bool is_sampled(double frequency)
{
    return frequency > 0 && frequency < 0.5;
}

/* By the bilinear transform. It works on differences, so an offset costs no digits. */
void filter_high_pass(double *samples, size_t count, double corner)
{
    if (!is_sampled(corner))
        return;
    const struct phase at = phase_of(corner);
    double gain = (1 + at.cos) / 2, scale = 1 + M_SQRT1_2 * at.sin;
    double last = NAN, last_step = 0, out[2] = {0, 0};
    for (size_t i = 0; i < count; i++) {
        double step = samples[i] - last;
        last = samples[i];
        if (isnan(last))
            continue;
        step = isnan(step) ? 0 : step;
        samples[i] =
            (gain * (step - last_step) + 2 * at.cos * out[0] - (2 - scale) * out[1]) / scale;
        last_step = step;
        out[1] = out[0];
        out[0] = samples[i];
    }
}

/* The sizes of the cosine and the sine that fit best; 0 if the samples cannot tell them apart. */
static struct phase fit_hum(const double *samples, size_t count, struct phase step)
{
    double cc = 0, cs = 0, ss = 0, xc = 0, xs = 0;
    struct phase now = {1, 0};
    for (size_t i = 0; i < count; i++, now = turned(now, step)) {
        if (isnan(samples[i]))
            continue;
        cc += now.cos * now.cos;
        cs += now.cos * now.sin;
        ss += now.sin * now.sin;
        xc += samples[i] * now.cos;
        xs += samples[i] * now.sin;
    }
    double determinant = cc * ss - cs * cs;
    if (!(determinant > (cc + ss) * (cc + ss) / 8))
        return (struct phase){0, 0};
    return (struct phase){(xc * ss - xs * cs) / determinant, (xs * cc - xc * cs) / determinant};
}

/* Widrow's adaptive canceller, which is a notch of the second order that keeps time in a gap. */
void filter_notch(double *samples, size_t count, size_t quiet, double centre, double width)
{
    if (!is_sampled(centre) || !is_sampled(width))
        return;
    const struct phase step = phase_of(centre);
    struct phase hum = fit_hum(samples, quiet < count ? quiet : count, step), now = {1, 0};
    double gain = 1 / (1 + M_PI * width);
    for (size_t i = 0; i < count; i++, now = turned(now, step)) {
        if (isnan(samples[i]))
            continue;
        samples[i] = gain * (samples[i] - hum.cos * now.cos - hum.sin * now.sin);
        hum.cos += 2 * M_PI * width * samples[i] * now.cos;
        hum.sin += 2 * M_PI * width * samples[i] * now.sin;
    }
}
