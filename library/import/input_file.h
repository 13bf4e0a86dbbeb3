/* A file to import. It may be packed with gzip, or be a workbook, or come through a pipe. */
#ifndef FIRST_LIBRARY_IMPORT_INPUT_FILE_H
#define FIRST_LIBRARY_IMPORT_INPUT_FILE_H

#include <zlib.h>

#include "library/import/import.h"
#include "support/text.h"

/* For what is read a part at a time, once unpacked. */
#define LARGEST_RECORDING (UINT64_C(8) << 30)

struct input_file {
    const struct import *import;
    const char *path;
    gzFile file;
    uint64_t size; /* as it lies on the disk; 0 if that is unknown */
    uint64_t unpacked, limit;
    struct buffer pending; /* read, but not yet handed on. At first, the start of the file */
    bool ended;
    struct error fault; /* of gzip's, if there has been one */
    struct decoding decoding;
};

/* Close it even after a failure. `sheet` names that of a workbook, or is NULL. */
bool input_file_open(struct input_file *input, const struct import *import, const char *path,
                     const char *sheet);
void input_file_close(struct input_file *input);
bool input_file_is_packed(const struct input_file *input);
/* The start of the text, which is still to be read afterwards. Empty if it is no text. */
void input_file_peek(const struct input_file *input, struct buffer *text);
/* Replaces `text` with the next whole lines, or with nothing at the end. */
bool input_file_next(struct input_file *input, struct buffer *text);
/* All the text, into an empty buffer. */
bool input_file_read_all(struct input_file *input, struct buffer *text);
/* Copies all the bytes to a scratch file, and returns that or -1. */
int input_file_unpack(struct input_file *input);
/* Opens a small file, reads all of it, and closes it. */
bool read_table_file(const struct import *import, const char *path, const char *sheet,
                     struct buffer *text);

#endif
