#include "rig/queue.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "support/memory.h"

struct record_head {
    uint16_t kind, size;
};

void queue_init(struct queue *queue, size_t capacity)
{
    *queue = (struct queue){.bytes = allocate(capacity, 1), .capacity = capacity};
    /* Touched now, so that the producer meets no page fault. */
    explicit_bzero(queue->bytes, capacity);
}

void queue_free(struct queue *queue)
{
    free(queue->bytes);
    queue->bytes = NULL;
}

static void copy_in(struct queue *queue, uint64_t position, const void *from, size_t size)
{
    size_t at = position % queue->capacity, part = MIN(size, queue->capacity - at);
    memcpy(queue->bytes + at, from, part);
    memcpy(queue->bytes, (const uint8_t *)from + part, size - part);
}

static void copy_out(const struct queue *queue, uint64_t position, void *to, size_t size)
{
    size_t at = position % queue->capacity, part = MIN(size, queue->capacity - at);
    memcpy(to, queue->bytes + at, part);
    memcpy((uint8_t *)to + part, queue->bytes, size - part);
}

bool queue_push(struct queue *queue, unsigned kind, const void *body, size_t size)
{
    uint64_t written = atomic_load_explicit(&queue->written, memory_order_relaxed);
    uint64_t end = written + sizeof(struct record_head) + size;
    if (size > LONGEST_RECORD || end - atomic_load(&queue->read) > queue->capacity)
        return false;
    const struct record_head header = {(uint16_t)kind, (uint16_t)size};
    copy_in(queue, written, &header, sizeof header);
    copy_in(queue, written + sizeof header, body, size);
    atomic_store_explicit(&queue->written, end, memory_order_release);
    return true;
}

bool queue_peek(const struct queue *queue, struct record *record)
{
    uint64_t read = atomic_load_explicit(&queue->read, memory_order_relaxed);
    if (read == atomic_load(&queue->written))
        return false;
    struct record_head header;
    copy_out(queue, read, &header, sizeof header);
    record->kind = header.kind;
    record->size = header.size;
    copy_out(queue, read + sizeof header, record->body, header.size);
    return true;
}

void queue_drop(struct queue *queue, const struct record *oldest)
{
    uint64_t read = atomic_load_explicit(&queue->read, memory_order_relaxed);
    atomic_store_explicit(&queue->read, read + sizeof(struct record_head) + oldest->size,
                          memory_order_release);
}

bool queue_pop(struct queue *queue, struct record *record)
{
    bool any = queue_peek(queue, record);
    if (any)
        queue_drop(queue, record);
    return any;
}

unsigned queue_percent_full(const struct queue *queue)
{
    uint64_t read = atomic_load(&queue->read);
    return (unsigned)((atomic_load(&queue->written) - read) * 100 / queue->capacity);
}
