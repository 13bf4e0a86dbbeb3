#include "support/frames.h"

#include <string.h>

enum { HEAD = offsetof(struct frame, body) };

static size_t padded(size_t size)
{
    return (size / 8 + 1) * 8;
}

void add_frame(struct buffer *outflow, uint32_t kind, const void *body, size_t size)
{
    static const char zeros[8];
    buffer_add(outflow, &(struct frame){kind, (uint32_t)size, NULL}, HEAD);
    buffer_add(outflow, body, size);
    buffer_add(outflow, zeros, padded(size) - size);
}

bool peek_frame(const struct inflow *inflow, struct frame *frame)
{
    size_t left = inflow->bytes.length - inflow->position;
    *frame = (struct frame){0};
    if (left >= HEAD)
        memcpy(frame, inflow->bytes.bytes + inflow->position, HEAD);
    return left >= HEAD + padded(frame->size);
}

bool next_frame(struct inflow *inflow, struct frame *frame)
{
    if (!peek_frame(inflow, frame))
        return false;
    char *body = inflow->bytes.bytes + inflow->position + HEAD;
    body[frame->size] = '\0';
    frame->body = body;
    inflow->position += HEAD + padded(frame->size);
    return true;
}
