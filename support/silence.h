/* Watching a count that another thread, process or device keeps raising. */
#ifndef FIRST_SUPPORT_SILENCE_H
#define FIRST_SUPPORT_SILENCE_H

#include <sys/param.h>

#include "support/time.h"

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

#endif
