/* A queue of records of any length, from one producer thread to one consumer thread. No locks. */
#ifndef FIRST_RIG_QUEUE_H
#define FIRST_RIG_QUEUE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LONGEST_RECORD = 4096 };

struct queue {
    uint8_t *bytes;
    size_t capacity;
    _Atomic uint64_t written, read; /* bytes since the start */
};

struct record {
    uint16_t kind, size;
    _Alignas(8) uint8_t body[LONGEST_RECORD];
};

void queue_init(struct queue *queue, size_t capacity);
void queue_free(struct queue *queue);
/* Producer. False, with nothing added, if there is no room. */
bool queue_push(struct queue *queue, unsigned kind, const void *body, size_t size);
/* Consumer. False if the queue is empty. */
bool queue_pop(struct queue *queue, struct record *record);
/* The same in two steps. */
bool queue_peek(const struct queue *queue, struct record *record);
void queue_drop(struct queue *queue, const struct record *oldest);
/* Either thread. */
unsigned queue_percent_full(const struct queue *queue);

#endif
