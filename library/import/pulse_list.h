/* Another system's times of the sync pulses, from a text file. */
#ifndef FIRST_LIBRARY_IMPORT_PULSE_LIST_H
#define FIRST_LIBRARY_IMPORT_PULSE_LIST_H

#include <stddef.h>

#include "support/error.h"

/* `column` is a heading or a number from 1; NULL takes the only column. The caller frees `times`.
 */
bool read_pulse_list(const char *path, const char *column, double **times, size_t *count,
                     struct error *error);

#endif
