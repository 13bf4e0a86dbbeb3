/* Messages of any length, one after another in a buffer. */
#ifndef FIRST_SUPPORT_FRAMES_H
#define FIRST_SUPPORT_FRAMES_H

#include <stdint.h>

#include "support/buffer.h"

struct frame {
    uint32_t kind, size;
    const char *body; /* aligned, and followed by a NUL */
};

/* Frames that have arrived, whole or in part. */
struct inflow {
    struct buffer bytes;
    size_t position;
};

void add_frame(struct buffer *outflow, uint32_t kind, const void *body, size_t size);
/* False if the next is not whole. Its size is set as soon as that is known, and is otherwise 0. */
bool peek_frame(const struct inflow *inflow, struct frame *frame);
bool next_frame(struct inflow *inflow, struct frame *frame);

#endif
