/*
 * Matches FIRST's sync pulses with another system's times of them, which may be in any unit. Either
 * side may lack pulses, and the clocks may drift.
 */
#ifndef FIRST_ANALYSIS_ALIGNMENT_H
#define FIRST_ANALYSIS_ALIGNMENT_H

#include <stddef.h>

#include "support/error.h"

enum { FEWEST_MATCHED_PULSES = 8 };

/* In order. */
struct pulse_times {
    double *items;
    size_t count;
};

struct alignment {
    struct pulse_pair {
        double ours, theirs;
    } * pairs; /* the caller frees them */
    size_t count;
    double scale; /* their units in one of ours */
    double worst; /* how far a pulse is from the line through its neighbours, in our units */
    double reach; /* how far from any matched pulse a time can still be placed */
};

/* False if they are not the same pulses. */
bool align_pulses(const struct pulse_times *ours, const struct pulse_times *theirs,
                  struct alignment *alignment);
/* One of our times on their clock, or NAN if it is beyond the reach of the first or last pulse. */
double aligned_time(const struct alignment *alignment, double ours);

#endif
