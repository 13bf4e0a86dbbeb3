/* Times and durations are whole nanoseconds. */
#ifndef FIRST_SUPPORT_TIME_H
#define FIRST_SUPPORT_TIME_H

#include <stdint.h>
#include <time.h>

typedef int64_t nanos;

#define MICROSECOND ((nanos)1000)
#define MILLISECOND ((nanos)1000000)
#define SECOND ((nanos)1000000000)
#define NEVER ((nanos)INT64_MAX)

static inline double to_ms(nanos time)
{
    return (double)time / (double)MILLISECOND;
}

static inline int compare_times(const void *a, const void *b)
{
    return (*(const nanos *)a > *(const nanos *)b) - (*(const nanos *)a < *(const nanos *)b);
}

/* For waits and intervals below and beside the rig, which has its own clock. */
static inline nanos steady_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

#endif
