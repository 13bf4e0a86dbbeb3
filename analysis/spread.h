/* The values that something took: their range, and each of them while they are few. */
#ifndef FIRST_ANALYSIS_SPREAD_H
#define FIRST_ANALYSIS_SPREAD_H

#include <stdint.h>

#include "support/buffer.h"

enum { SPREAD_FEW = 6 };

/* A zeroed one is empty. */
struct spread {
    int64_t count;
    double low, high, sum;
    size_t distinct;        /* stops at SPREAD_FEW + 1 */
    double few[SPREAD_FEW]; /* in order */
};

/* Passes over what is not finite. */
void spread_add(struct spread *spread, double value);
/* Adds `before`, then "4", "4, 5 or 8" or "4 to 60", then `after`; or nothing if it is empty. */
void spread_tell(struct buffer *text, const char *before, const struct spread *spread,
                 const char *after);
/* The same, but only its ends, to so many significant digits. */
void spread_tell_range(struct buffer *text, const char *before, const struct spread *spread,
                       int digits, const char *after);

#endif
