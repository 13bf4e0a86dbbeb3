/* The rig's clock: the host's monotonic clock, or a virtual one that jumps to each deadline. */
#ifndef FIRST_DRIVERS_CLOCK_H
#define FIRST_DRIVERS_CLOCK_H

#include <stdbool.h>

#include "support/time.h"

struct clock {
    nanos (*now)(struct clock *clock);
    /* Returns the time, which is at or after the deadline. `exact` is worth a spin before it. */
    nanos (*wait_until)(struct clock *clock, nanos deadline, bool exact);
    bool is_virtual;
    nanos time;  /* the virtual clock's reading */
    nanos phase; /* of the ticks */
    nanos spin;  /* how long before an exact deadline the real clock stops sleeping */
};

struct clock real_clock(nanos tick);
struct clock virtual_clock(nanos start);
/* What every real clock reads. It runs on while the host sleeps, as a line stays on. */
nanos monotonic_time(void);

#endif
