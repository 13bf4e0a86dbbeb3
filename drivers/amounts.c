#include "drivers/amounts.h"

#include <math.h>

static double part_between(double value, double from, double to)
{
    double part = (value - from) / (to - from);
    return part >= -1e-9 && part <= 1 + 1e-9 ? fmin(fmax(part, 0), 1) : NAN;
}

/* From the voltage to the amount, or `back`. */
static double convert(const struct level *level, double value, bool back)
{
    if (level->sound)
        return value;
    for (size_t i = 1; i < level->point_count; i++) {
        const struct level_point *a = &level->points[i - 1], *b = &level->points[i];
        double part = back ? part_between(value, a->amount, b->amount)
                           : part_between(value, a->volts, b->volts);
        if (!isnan(part))
            return back ? a->volts * (1 - part) + b->volts * part
                        : a->amount * (1 - part) + b->amount * part;
    }
    return NAN;
}

double level_amount(const struct level *level, double volts)
{
    return convert(level, volts, false);
}

double level_volts(const struct level *level, double amount)
{
    return convert(level, amount, true);
}

struct bounds level_allowed_volts(const struct level *level)
{
    if (level->point_count < 2)
        return (struct bounds){level->lowest, level->highest};
    const struct level_point *first = level->points, *last = first + level->point_count - 1;
    struct bounds bounds = {fmax(level->lowest, first->volts), fmin(level->highest, last->volts)};
    double limit = level->has_most ? level_volts(level, level->most) : NAN;
    if (first->amount < last->amount)
        bounds.most = fmin(bounds.most, limit);
    else
        bounds.least = fmax(bounds.least, limit);
    return bounds;
}
