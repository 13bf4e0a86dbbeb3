/*
 * Turns the host's times into a box's and back, along a line that follows the map of its clock.
 *
 * The map moves with every arrival. The line is only ever bent, and gently, so that the time
 * between two edges stays what it was planned to be. It jumps only if the map has left it far
 * behind.
 */
#ifndef FIRST_DRIVERS_ARDUINO_TIMEBASE_H
#define FIRST_DRIVERS_ARDUINO_TIMEBASE_H

#include "drivers/clock_map.h"

struct timebase {
    struct clock_map map;
    nanos box, host; /* a point of the line */
    double drift;    /* how much faster the host's clock runs */
    /* What the box did before the end of the last long silence keeps the line that held then. */
    nanos silence_end, old_box, old_host;
    double old_drift;
    nanos looked_at;
    unsigned jumps;
};

void timebase_start(struct timebase *timebase, nanos now);
/*
 * The box's clock showed this as it sent what had arrived by `now`, less the time on the wire.
 * Until the line is `in_use`, it is the map itself.
 */
void timebase_observe(struct timebase *timebase, nanos box, nanos now, bool in_use);
nanos timebase_to_host(const struct timebase *timebase, nanos box);
nanos timebase_to_box(const struct timebase *timebase, nanos host);
/* A length of time as the box counts it. */
nanos timebase_length(const struct timebase *timebase, nanos length);

#endif
