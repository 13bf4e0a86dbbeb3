/* What `first` and its guardian share. Each watches a count that the other keeps raising. */
#ifndef FIRST_RIG_GUARDIAN_LINK_H
#define FIRST_RIG_GUARDIAN_LINK_H

#include <poll.h>
#include <stdatomic.h>
#include <sys/param.h>

#include "drivers/safeguard.h"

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

struct watch {
    unsigned count;
    nanos looked_at, silence;
};

/* How long a count has stood still. If the watcher too was held up, the whole host was. */
static inline nanos silence_of(struct watch *watch, unsigned count, nanos now)
{
    nanos silence = watch->silence + MIN(now - watch->looked_at, 25 * MILLISECOND);
    *watch = (struct watch){count, now, count == watch->count ? silence : 0};
    return watch->silence;
}

/* Whether the other end of the lifeline speaks or closes within the time given. */
static inline bool stirs(int lifeline, int ms)
{
    return poll(&(struct pollfd){lifeline, POLLIN, 0}, 1, ms) > 0;
}

#endif
