/*
 * Places a device's clock on the host's, from nothing but when its events arrive.
 *
 * An arrival is late by an unknown delay, but never early. So the map is the straight line that
 * fits under the arrivals, and its times are late by the device's least delay. They are otherwise
 * out by no more than the time between two looks at the device, its jitter, and a fortieth of the
 * time for which nothing has arrived.
 *
 * Arrivals that turn late may be a slow delivery, or the device's clock may have slipped. Their
 * events must wait until that is known. Nothing here allocates or reads a clock.
 */
#ifndef FIRST_DRIVERS_CLOCK_MAP_H
#define FIRST_DRIVERS_CLOCK_MAP_H

#include <stdbool.h>
#include <stddef.h>

#include "support/time.h"

enum clock_verdict {
    CLOCK_FOLLOWED, /* as it is through any drift of up to 1% */
    CLOCK_IN_DOUBT, /* the latest events must wait */
    CLOCK_JUMPED,   /* the events not yet placed do not follow on from those that were */
    CLOCK_LOST,     /* it jumps so often that its times are worthless */
};

/* An offset is the host's time less the device's. */
struct clock_point {
    nanos device, offset;
};

/* The offset of the promptest arrivals lay within these bounds, at this time of the device's. */
struct clock_bounds {
    nanos device, lowest, highest;
};

/* The lower convex hull of the arrivals. */
struct clock_hull {
    size_t count;
    struct clock_point points[32];
};

struct clock_map {
    nanos jitter;
    bool has_arrivals, in_doubt, has_placed;
    struct clock_bounds bounds;
    struct clock_bounds rival;  /* while in doubt: the bounds if the clock has slipped */
    nanos first_doubted;        /* on the device's clock */
    struct clock_hull hulls[2]; /* the first is used; the second is younger, and will succeed it */
    double drift;               /* how fast the offset grows */
    nanos offset;               /* the estimate, at bounds.device */
    struct clock_point placed;  /* the last */
    unsigned jumps;             /* in quick succession */
    nanos last_jump;            /* on the host's clock */
};

/*
 * `origin` is a guess at the host's time when the device's was 0, for use until the first arrival.
 * `jitter` is how much the delay of a prompt delivery may vary.
 */
void clock_map_start(struct clock_map *map, nanos origin, nanos jitter);
/* The device's newest event arrived between two of the host's times. Device times must rise. */
enum clock_verdict clock_map_observe(struct clock_map *map, nanos device, nanos earliest,
                                     nanos latest);
/* For a caller that cannot wait: ends any doubt by taking the clock to have slipped. */
enum clock_verdict clock_map_settle(struct clock_map *map);
bool clock_map_can_place(const struct clock_map *map, nanos device);
/* The best guess at one time, which may move with each arrival. */
nanos clock_map_estimate(const struct clock_map *map, nanos device);
/* The host's time of each event in turn. Corrections are spread out, so it falls only at a jump. */
nanos clock_map_place(struct clock_map *map, nanos device);

#endif
