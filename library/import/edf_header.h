/* EDFlib takes only faultless files, and does not say what is wrong with the others. */
#ifndef FIRST_LIBRARY_IMPORT_EDF_HEADER_H
#define FIRST_LIBRARY_IMPORT_EDF_HEADER_H

#include "library/import/import.h"

/*
 * Returns a scratch copy of the file, without the slips that writers often make in a header. Or -1,
 * after saying what is wrong with it.
 */
int edf_mended_copy(const struct import *import, int file);

#endif
