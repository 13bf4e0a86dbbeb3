/* Where a signal that was still, or creeping, begins to rise fast. */
#ifndef FIRST_ANALYSIS_BEND_H
#define FIRST_ANALYSIS_BEND_H

#include <stddef.h>

/*
 * Fits, by least squares, a straight line from which a steeper line or a parabola sets off upward,
 * and returns the sample nearest to that. Returns `count` if the rise after that is not at least
 * three times as fast as before. A NAN is a gap.
 */
size_t bend_find(const double *samples, size_t count);

#endif
