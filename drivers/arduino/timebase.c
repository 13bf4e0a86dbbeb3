#include "drivers/arduino/timebase.h"

#include <math.h>
#include <stdlib.h>

/* How long a USB bridge may hold bytes back. */
static const nanos LONGEST_DELAY = 20 * MILLISECOND;
/* The line may stray so far from the map. What is more is made up within about MENDING. */
static const nanos LEEWAY = 200 * MICROSECOND, MENDING = 2 * SECOND;
static const nanos FARTHEST = 4 * MILLISECOND, LONG_SILENCE = 200 * MILLISECOND;

void timebase_start(struct timebase *timebase, nanos now)
{
    *timebase = (struct timebase){.looked_at = now};
    clock_map_start(&timebase->map, 0, MILLISECOND);
}

void timebase_observe(struct timebase *timebase, nanos box, nanos now, bool in_use)
{
    struct clock_map *map = &timebase->map;
    nanos earliest = timebase->looked_at - LONGEST_DELAY;
    timebase->looked_at = now;
    if ((map->has_arrivals && box <= map->bounds.device) ||
        clock_map_observe(map, box, earliest < now ? earliest : now, now) == CLOCK_IN_DOUBT)
        return;
    nanos wanted = clock_map_estimate(map, box), host = timebase_to_host(timebase, box);
    bool jumps = !in_use || llabs(wanted - host) > FARTHEST;
    if (in_use && box - timebase->box > LONG_SILENCE) {
        timebase->silence_end = box;
        timebase->old_box = timebase->box;
        timebase->old_host = timebase->host;
        timebase->old_drift = timebase->drift;
    }
    timebase->jumps += jumps && in_use;
    timebase->box = box;
    timebase->host = jumps ? wanted : host;
    double stray = (double)(wanted - timebase->host);
    timebase->drift =
        map->drift + copysign(fmax(fabs(stray) - (double)LEEWAY, 0), stray) / (double)MENDING;
}

nanos timebase_to_host(const struct timebase *timebase, nanos box)
{
    if (box < timebase->silence_end && timebase->silence_end > 0)
        return timebase->old_host +
               llround((double)(box - timebase->old_box) * (1 + timebase->old_drift));
    return timebase->host + llround((double)(box - timebase->box) * (1 + timebase->drift));
}

nanos timebase_to_box(const struct timebase *timebase, nanos host)
{
    return timebase->box + llround((double)(host - timebase->host) / (1 + timebase->drift));
}

nanos timebase_length(const struct timebase *timebase, nanos length)
{
    return llround((double)length / (1 + timebase->map.drift));
}
