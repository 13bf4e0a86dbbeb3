/*
 * A script of presses, which stands in for a station's subjects. Each line is a time, an input and
 * a length, all in ms, then perhaps `bounce N`, `every MS` and `times N`.
 */
#ifndef FIRST_DRIVERS_SIM_SCRIPT_H
#define FIRST_DRIVERS_SIM_SCRIPT_H

#include "drivers/sim/press.h"
#include "drivers/wiring.h"

/* What the script has for one input. Zeroed, it has nothing. */
struct press_script {
    struct press_series {
        struct press first;
        nanos every;
        int64_t times;
        size_t source_line;
    } * series; /* in order of time; the owner frees them */
    size_t count;

    nanos origin;
    size_t position;
    int64_t repeats;
};

/* Reads the file that the wiring names for a station into `scripts`, which has one an input. */
bool script_load(const struct wiring *wiring, size_t station, struct press_script *scripts,
                 struct error *error);
void script_rewind(struct press_script *script, nanos origin);
struct press script_next(struct press_script *script);

#endif
