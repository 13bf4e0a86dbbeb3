/*
 * The one place where users' text files are decoded. Whatever saved them, the result is UTF-8
 * without a byte-order mark, and its lines end in LF.
 */
#ifndef FIRST_SUPPORT_TEXT_H
#define FIRST_SUPPORT_TEXT_H

#include <stdint.h>

#include "support/buffer.h"

/* Adds a file's bytes to `bytes`. A file over `limit` is refused, unread if its size is known. */
bool read_file(const char *path, size_t limit, struct buffer *bytes, struct error *error);
/*
 * Decodes in place: UTF-8, UTF-16 with or without its mark, or else Windows-1252; CRLF or CR.
 * Refuses what is not text. The error does not name the file.
 */
bool decode_text(struct buffer *text, struct error *error);
/* Both of the above, into an empty buffer. */
bool read_text_file(const char *path, size_t limit, struct buffer *text, struct error *error);
bool is_utf8(const char *bytes, size_t length);
/* The length of the character at the start of `room` bytes, or 0 if there is none. */
size_t utf8_character(const char *bytes, size_t room, uint32_t *character);

#endif
