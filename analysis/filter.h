/*
 * Causal filters: a sample is changed only by those before it, so no onset moves earlier.
 * Frequencies are in cycles a sample, and one outside 0 to 0.5 leaves the samples as they are.
 * A NAN is a gap, and stays one. The results are the same on every host.
 */
#ifndef FIRST_ANALYSIS_FILTER_H
#define FIRST_ANALYSIS_FILTER_H

#include <stddef.h>

/* A Butterworth filter of the second order. Neither the first sample nor a gap is a step to it. */
void filter_high_pass(double *samples, size_t count, double corner);
/*
 * Removes a band `width` wide. So that it needs no time to settle, it starts from the hum in the
 * first `quiet` samples, which should be centred on 0. Only among those is it not causal.
 */
void filter_notch(double *samples, size_t count, size_t quiet, double centre, double width);

#endif
