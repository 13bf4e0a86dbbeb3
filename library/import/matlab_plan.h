/* Which variables of a MATLAB file hold the samples and their times, and which way round. */
#ifndef FIRST_LIBRARY_IMPORT_MATLAB_PLAN_H
#define FIRST_LIBRARY_IMPORT_MATLAB_PLAN_H

#include "library/import/matlab_file.h"

#define EACH_SERIES SIZE_MAX

struct matlab_plan {
    const struct import *import;
    const struct matlab_file *file;
    struct matlab_series value, time; /* the second has no variable if there are no times */
    size_t time_series;               /* or EACH_SERIES, if each trial has its own */
    bool is_continuous;               /* so the value's series are channels, and not trials */
    double unit_ms, rate_hz;
};

/* Fills in all but the first two, and notes what it assumed. */
bool matlab_make_plan(struct matlab_plan *plan);

#endif
