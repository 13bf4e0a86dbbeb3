/*
 * The one place where users' text files are decoded. Whatever saved them, the result is UTF-8
 * without a byte-order mark, and its lines end in LF.
 */
#ifndef FIRST_SUPPORT_TEXT_H
#define FIRST_SUPPORT_TEXT_H

#include <stdint.h>
#include <sys/types.h>

#include "support/buffer.h"

/* Adds a file's bytes to `bytes`. A file over `limit` is refused, unread if its size is known. */
bool read_file(const char *path, size_t limit, struct buffer *bytes, struct error *error);

struct byte_source {
    ssize_t (*read)(void *context, char *bytes, size_t room); /* as read(2) */
    void *context;
    size_t stated_size; /* or 0 */
};

/* The same from any source. `path` is for the message. */
bool read_source(const char *path, const struct byte_source *source, size_t limit,
                 struct buffer *bytes, struct error *error);

/*
 * Decodes in place: UTF-8, UTF-16 with or without its mark, or else Windows-1252; CRLF or CR.
 * Refuses what is not text. The error does not name the file.
 */
bool decode_text(struct buffer *text, struct error *error);

/* What is known of a text that is decoded a part at a time. It starts zeroed, but for `code_page`.
 */
struct decoding {
    const char *code_page; /* of text that is neither UTF-8 nor UTF-16, or NULL for the usual */
    const char *wide;      /* the kind of UTF-16, or NULL */
    bool begun, guessed;   /* `guessed` once the usual code page has been assumed */
};

#define USUAL_CODE_PAGE "Windows-1252"

/* How many of the bytes that come next make up whole lines. */
size_t whole_lines(const struct buffer *bytes, struct decoding *decoding);
/* As decode_text, for whole lines. */
bool decode_part(struct buffer *text, struct decoding *decoding, struct error *error);
bool is_encoding(const char *name);

/* Reads and decodes a file, into an empty buffer. */
bool read_text_file(const char *path, size_t limit, struct buffer *text, struct error *error);
bool is_utf8(const char *bytes, size_t length);
/* The length of the character at the start of `room` bytes, or 0 if there is none. */
size_t utf8_character(const char *bytes, size_t room, uint32_t *character);

#endif
