#include "drivers/clock.h"

#include <errno.h>
#include <time.h>

/* Longer than a host that keeps time takes to wake a thread. */
#define LONGEST_SPIN (250 * MICROSECOND)
/* The kernel's own tick interrupts at whole milliseconds, and would make an edge there 50 us late.
 */
#define PHASE (400 * MICROSECOND)

nanos monotonic_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

static nanos real_now(struct clock *clock)
{
    (void)clock;
    return monotonic_time();
}

static void sleep_until(nanos time)
{
    struct timespec until = {.tv_sec = time / SECOND, .tv_nsec = time % SECOND};
    while (clock_nanosleep(CLOCK_BOOTTIME, TIMER_ABSTIME, &until, NULL) == EINTR)
        continue;
}

static nanos real_wait_until(struct clock *clock, nanos deadline, bool exact)
{
    nanos wake = exact ? deadline - clock->spin : deadline;
    nanos now = monotonic_time();
    if (now < wake)
        sleep_until(wake);
    while (now < deadline)
        now = monotonic_time();
    return now;
}

struct clock real_clock(nanos tick)
{
    /* Half of each tick is left for sleep: Linux throttles a real-time thread that takes none. */
    nanos spin = tick / 2 < LONGEST_SPIN ? tick / 2 : LONGEST_SPIN;
    return (struct clock){
        .now = real_now, .wait_until = real_wait_until, .phase = PHASE, .spin = spin};
}

static nanos virtual_now(struct clock *clock)
{
    return clock->time;
}

static nanos virtual_wait_until(struct clock *clock, nanos deadline, bool exact)
{
    (void)exact;
    if (deadline > clock->time)
        clock->time = deadline;
    return clock->time;
}

struct clock virtual_clock(nanos start)
{
    return (struct clock){
        .now = virtual_now, .wait_until = virtual_wait_until, .is_virtual = true, .time = start};
}
