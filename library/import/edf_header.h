/*
 * What EDFlib leaves to do. It takes only faultless headers, and it changes a sample that lies
 * outside the range that the header states, as many do in real files.
 */
#ifndef FIRST_LIBRARY_IMPORT_EDF_HEADER_H
#define FIRST_LIBRARY_IMPORT_EDF_HEADER_H

#include "library/import/edf_module.h"
#include "library/import/import.h"

/*
 * Returns a scratch copy of the file, without the slips that writers often make in a header. Or -1,
 * after saying what is wrong with it.
 */
int edf_mended_copy(const struct import *import, int file);

/* Where the samples lie, in bytes. Channels are numbered as by EDFlib, without those of
 * annotations. */
struct edf_layout {
    size_t start, record, width;
    size_t places[EDF_MOST_CHANNELS], counts[EDF_MOST_CHANNELS]; /* within a record */
};

/* For a file that EDFlib has accepted. */
bool edf_read_layout(int file, struct edf_layout *layout);
bool edf_read_samples(int file, const struct edf_layout *layout, size_t channel, size_t first,
                      size_t count, double *raw);

#endif
