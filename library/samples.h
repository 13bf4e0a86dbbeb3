/* Samples as a library stores them: little-endian, in the narrowest type that loses nothing. */
#ifndef FIRST_LIBRARY_SAMPLES_H
#define FIRST_LIBRARY_SAMPLES_H

#include "support/buffer.h"

/* Replaces the contents of `bytes`, and returns the type's name, which is also NumPy's. */
const char *samples_encode(const double *samples, size_t count, struct buffer *bytes);
/* Replaces the contents of `samples` with doubles. False if the type or the size is impossible. */
bool samples_decode(const char *type, const void *bytes, size_t size, struct buffer *samples);

/* Joins uneven samples by straight lines. A gap of over four usual steps stays a gap. */
void samples_join(double *samples, size_t count);

#endif
