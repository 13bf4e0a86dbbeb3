/* A length of time for people to read. */
#ifndef FIRST_SUPPORT_DURATION_H
#define FIRST_SUPPORT_DURATION_H

#include <stdio.h>

#include "support/time.h"

struct duration {
    char text[32];
};

/* As 1:02:03, to the nearest second. */
static inline struct duration duration(nanos time)
{
    struct duration result;
    long seconds = time > 0 ? (long)((time + SECOND / 2) / SECOND) : 0;
    snprintf(result.text, sizeof result.text, "%ld:%02ld:%02ld", seconds / 3600, seconds / 60 % 60,
             seconds % 60);
    return result;
}

#endif
