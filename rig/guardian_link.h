/* What `first` and its guardian share. Each watches a count that the other keeps raising. */
#ifndef FIRST_RIG_GUARDIAN_LINK_H
#define FIRST_RIG_GUARDIAN_LINK_H

#include <poll.h>
#include <stdatomic.h>

#include "drivers/safeguard.h"
#include "support/silence.h"

#define GUARDIAN_NAME "rig-guardian"

/* In shared memory, whose descriptor is the guardian's one argument. */
struct guardian_link {
    atomic_uint beats, glances;
    _Atomic nanos cuts[MOST_DEVICES]; /* when each was made safe, until `first` takes note */
    int lifeline;                     /* a socket whose closing tells either of the other's end */
    struct error refusal;             /* why the guardian could not take up its post */
    size_t count;
    struct safeguard safeguards[];
};

/* Whether the other end of the lifeline speaks or closes within the time given. */
static inline bool stirs(int lifeline, int ms)
{
    return poll(&(struct pollfd){lifeline, POLLIN, 0}, 1, ms) > 0;
}

#endif
