#include "support/realtime.h"

#include <fcntl.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

static bool raise_priority(int priority)
{
    struct sched_param wanted = {.sched_priority = priority};
    return sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &wanted) == 0;
}

static bool lock_memory(void)
{
    /* Under a finite limit, locking future mappings would make a later allocation fail. */
    struct rlimit limit;
    bool unlimited = geteuid() == 0 ||
                     (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY);
    return mlockall(MCL_CURRENT | MCL_ONFAULT | (unlimited ? MCL_FUTURE : 0)) == 0;
}

/* Where permitted, keeps the processors out of their deep sleeps until the process ends. */
static void keep_processors_awake(void)
{
    static atomic_flag asked = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&asked))
        return;
    const int32_t microseconds = 0;
    int file = open("/dev/cpu_dma_latency", O_WRONLY | O_CLOEXEC);
    if (file >= 0 && write(file, &microseconds, sizeof microseconds) < 0)
        close(file);
}

bool realtime_enter(int priority, struct error *warning)
{
    /* An ordinary thread's sleeps are otherwise stretched by 50 microseconds. */
    prctl(PR_SET_TIMERSLACK, 1UL);
    keep_processors_awake();
    bool raised = raise_priority(priority), locked = lock_memory();
    if (raised && locked)
        return true;
    return FAIL(warning,
                "warning: %s not permitted, so stimuli may come late. "
                "`first rig latency` says what to change.",
                raised   ? "locked memory is"
                : locked ? "real-time priority is"
                         : "real-time priority and locked memory are");
}
