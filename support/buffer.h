/* Bytes that grow as needed. A zeroed buffer is empty; once filled, a NUL follows the bytes. */
#ifndef FIRST_SUPPORT_BUFFER_H
#define FIRST_SUPPORT_BUFFER_H

#include <stddef.h>

#include "support/error.h"

struct buffer {
    char *bytes;
    size_t length, capacity;
};

/* Makes room for `extra` more bytes and a NUL, and returns where they go. */
char *buffer_reserve(struct buffer *buffer, size_t extra);
void buffer_add(struct buffer *buffer, const void *bytes, size_t length);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_print(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* Never NULL. */
const char *buffer_text(const struct buffer *buffer);
/* Removes so many bytes from the start, or all if there are fewer. */
void buffer_drop(struct buffer *buffer, size_t length);
void buffer_clear(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

#endif
