/* One closure of a switch. Its contacts may bounce, both as they meet and as they part. */
#ifndef FIRST_DRIVERS_SIM_PRESS_H
#define FIRST_DRIVERS_SIM_PRESS_H

#include <stdbool.h>

#include "support/time.h"

struct press {
    nanos start; /* NEVER for no press at all */
    nanos length;
    nanos bounce; /* how long the contacts stay apart, or together, within a bounce */
    int bounces;  /* they must be over within the length */
};

#define NO_PRESS ((struct press){.start = NEVER})

static inline nanos press_settling(const struct press *press)
{
    return 2 * press->bounce * press->bounces;
}

/* The time of its last edge. */
static inline nanos press_end(const struct press *press)
{
    return press->start == NEVER ? NEVER : press->start + press->length + press_settling(press);
}

/* Whether the contacts are closed, and when that next changes. `time` is before the press's end. */
static inline bool press_at(const struct press *press, nanos time, nanos *change)
{
    *change = press->start;
    if (time < press->start)
        return false;
    bool held = time < press->start + press->length;
    nanos edge = press->start + (held ? 0 : press->length);
    if (press->bounce == 0 || time - edge >= press_settling(press)) {
        *change = press->start + press->length;
        return held;
    }
    nanos flips = (time - edge) / press->bounce;
    *change = edge + (flips + 1) * press->bounce;
    return held == (flips % 2 == 0);
}

#endif
