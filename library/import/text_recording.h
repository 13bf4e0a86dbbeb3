/* A continuous recording as text, read a part at a time. */
#ifndef FIRST_LIBRARY_IMPORT_TEXT_RECORDING_H
#define FIRST_LIBRARY_IMPORT_TEXT_RECORDING_H

#include "library/import/input_file.h"
#include "library/import/recording.h"

typedef bool header_reader(struct traces *traces, struct header *header, struct sheet *sheet);

/*
 * `header` is filled in by `read_header`; or, if that is NULL, has been for a file that has none.
 * `first_ms` is the time of the first row, where no column gives that.
 */
bool read_text_recording(struct recording *recording, struct input_file *input,
                         header_reader *read_header, struct header *header, double first_ms);

#endif
