/* A D/A level in the user's units, by straight lines between the points of its calibration. */
#ifndef FIRST_DRIVERS_AMOUNTS_H
#define FIRST_DRIVERS_AMOUNTS_H

#include "drivers/wiring.h"

struct bounds {
    double least, most;
};

/* Each is NAN outside the calibration. */
double level_amount(const struct level *level, double volts);
double level_volts(const struct level *level, double amount);

/* What it may give, besides its safe level: within its range, its calibration and its limit. */
struct bounds level_allowed_volts(const struct level *level);

#endif
