/* One reader for each format. Each adds the sessions to the library, or describes the file. */
#ifndef FIRST_LIBRARY_IMPORT_READERS_H
#define FIRST_LIBRARY_IMPORT_READERS_H

#include "library/import/input_file.h"
#include "library/import/recording.h"

bool import_edf(struct recording *recording, struct input_file *input);
bool import_matlab(struct recording *recording, struct input_file *input);
bool import_video(struct recording *recording, struct input_file *input);
/* A table without a header, whose columns and rate a JSON file beside it gives. */
bool is_bids(const char *path);
bool import_bids(struct recording *recording, struct input_file *input);
bool is_medpc(const char *text);
bool import_medpc(const struct import *import, const struct buffer *text);

#endif
