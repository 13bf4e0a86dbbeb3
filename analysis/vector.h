/*
 * Arithmetic on runs of samples. A NAN is a gap, and is passed over. Sums are made in the same
 * order on every processor. A function that finds a sample returns `count` if there is none.
 */
#ifndef FIRST_ANALYSIS_VECTOR_H
#define FIRST_ANALYSIS_VECTOR_H

#include <stdbool.h>
#include <stddef.h>

/* These give NAN if there is no sample. */
double vector_sum(const double *samples, size_t count);
double vector_mean(const double *samples, size_t count);
double vector_rms(const double *samples, size_t count);
double vector_median(const double *samples, size_t count);
size_t vector_present(const double *samples, size_t count);

/* The earliest of the highest samples, or of the lowest. */
size_t vector_peak(const double *samples, size_t count);
size_t vector_trough(const double *samples, size_t count);
/* The highest sample that the signal falls by more than `dip` from, on its way to the peak. */
size_t vector_second_peak(const double *samples, size_t count, double dip);
size_t vector_first_above(const double *samples, size_t count, double level);
size_t vector_first_below(const double *samples, size_t count, double level);
/* The first of `run` samples in a row that are above the level. */
size_t vector_first_held(const double *samples, size_t count, double level, size_t run);
/* Rises of more than `swing` to above `level`, each but the first after a fall of as much. */
size_t vector_cycles(const double *samples, size_t count, double level, double swing);
/* How many different values there are. It stops counting at `most`, or at MOST_COUNTED_VALUES. */
enum { MOST_COUNTED_VALUES = 64 };
size_t vector_levels(const double *samples, size_t count, size_t most);
/* Whether the highest value occurs five times, and half as often again as the next three. */
bool vector_is_clipped(const double *samples, size_t count);
/* The mean of a sample and its two neighbours. */
double vector_around(const double *samples, size_t count, size_t index);

/* to[i] = from[i] * gain + offset. They may be the same run. */
void vector_calibrate(double *to, const double *from, size_t count, double gain, double offset);
void vector_rectify(double *samples, size_t count);
/* Each sample becomes the mean of the `width` that end with it, so nothing moves earlier. */
void vector_smooth(double *samples, size_t count, size_t width);

#endif
