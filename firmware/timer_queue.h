/* Edges that wait for their times, and the interrupt that makes them. */
#ifndef FIRST_FIRMWARE_TIMER_QUEUE_H
#define FIRST_FIRMWARE_TIMER_QUEUE_H

#include "firmware/pins.h"

enum { NO_EDGE = 0xFF };

/* What the interrupt needs of an output. */
struct timed_pin {
    struct pin pin;
    volatile bool active;
};
extern struct timed_pin timed_pins[MOST_OUTPUTS];

enum { EDGE_ACTIVATES = 1, EDGE_FIRED = 2, EDGE_CHANGED = 4 };

struct timed_edge {
    uint32_t time; /* when it is due; once it has been fired, when that was */
    uint8_t next, number;
    uint8_t output : 5, flags : 3;
};

void queue_start(void);
/* How many outputs may have an edge at one moment. */
void queue_expect(uint8_t outputs);
bool queue_is_full(void);
/* An output's edges must be added in order, and lie further apart than QUEUE_GRAIN. */
void queue_add(const struct timed_edge *edge);
#define QUEUE_GRAIN MICROSECONDS(8)
/* Takes the oldest that has been fired. */
bool queue_take_fired(struct timed_edge *edge);
bool queue_has_fired(void);

/* An edge that waits, or that has only now been fired: the first after `after`, or the very first.
 */
struct timed_edge *queue_next(const struct timed_edge *after);
/* False if it has been fired. It can be read until the next queue_add. */
bool queue_remove(struct timed_edge *before, const struct timed_edge *edge);
/* For the main loop, in case an interrupt has been missed. */
void queue_aim(void);

#endif
