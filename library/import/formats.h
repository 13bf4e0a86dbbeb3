/* Tells a file's format from its first bytes. */
#ifndef FIRST_LIBRARY_IMPORT_FORMATS_H
#define FIRST_LIBRARY_IMPORT_FORMATS_H

#include "support/buffer.h"

enum file_format { FILE_OF_TEXT, FILE_OF_EDF, FILE_OF_MATLAB, FILE_OF_EXCEL };

enum file_format format_of(const struct buffer *start);
/* Fails, with the way to export it, for a format that is known but not read. */
bool refuse_other_formats(const char *path, const struct buffer *start, struct error *error);

#endif
