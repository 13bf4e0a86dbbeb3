/*
 * The Intel 8253: three 16-bit counters in modes 0, 2 and 3. Counters 0 and 1 count a 1.02 MHz
 * input, and counter 2 the falls of counter 1's output. Nothing ticks: the state is worked out from
 * the rig's time, which must never fall. Bound to a card, it also writes to the card's 8254, and
 * reads from that instead. Nothing here allocates.
 */
#ifndef FIRST_DRIVERS_TIMER_H
#define FIRST_DRIVERS_TIMER_H

#include "drivers/device.h"

enum { TIMER_HZ = 1020000, TIMER_COUNTERS = 3, SAMPLING_COUNTER = 1, LONGEST_COUNT = 65536 };

enum timer_mode { MODE_ONE_SHOT = 0, MODE_RATE = 2, MODE_SQUARE_WAVE = 3 };

/* A counter's course from one load to the next. Times are numbers of input pulses. */
struct timer_run {
    int64_t start;  /* the pulse that loads the count; NEVER where there is none */
    int64_t count;  /* 1 to LONGEST_COUNT */
    int64_t phase;  /* how far into its cycle it starts */
    int64_t falls;  /* of the output, up to and including the start */
    uint16_t shown; /* what it reads before the start */
};

struct timer {
    nanos origin;
    struct device *card; /* or NULL */
    struct counter {
        enum timer_mode mode;
        struct timer_run run, next; /* in modes 2 and 3, a new count waits its turn in `next` */
        bool latched;
        uint16_t latch;
    } counters[TIMER_COUNTERS];
};

/*
 * Counter 1 gives a square wave of `period`, and counter 2 counts those down from 65536 in mode 2.
 * `card` is the driver where the wiring has a card_timer in this station, else NULL.
 */
bool timer_start(struct timer *timer, nanos now, nanos period, struct device *card,
                 struct error *error);

/* These check their arguments, which may come straight from Forth. */

/* Stops the counter until it is loaded. */
bool timer_set_mode(struct timer *timer, nanos now, int64_t counter, int64_t mode,
                    struct error *error);
/* A count of 0 means 65536, as on the chip. */
bool timer_load(struct timer *timer, nanos now, int64_t counter, int64_t count,
                struct error *error);
/* Holds the present count for the next timer_read. */
bool timer_latch(struct timer *timer, nanos now, int64_t counter, struct error *error);
bool timer_read(struct timer *timer, nanos now, int64_t counter, uint16_t *count,
                struct error *error);
bool timer_output(struct timer *timer, nanos now, int64_t counter, bool *high, struct error *error);

/* The period of counter 1's latest count, or 0 where it is stopped or in mode 0. */
nanos timer_period(const struct timer *timer);
/* The count that comes nearest to a period. */
int64_t timer_count_for(nanos period);

#endif
