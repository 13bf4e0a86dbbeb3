#include "rig/guardian.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "rig/realtime.h"

enum { GLANCE_MS = 5 };
/* If the guardian too was held up, the whole host was, and the tick thread gets time to recover. */
#define LONGEST_GLANCE (25 * MILLISECOND)

/* In memory that both processes share. */
struct guardian {
    atomic_uint beats, trips;
    /* Only `first` uses the rest. */
    unsigned trips_seen;
    pid_t process;
    int lifeline; /* a socket whose closing, at either end, tells the other of a death */
};

/* Whether the other end of the lifeline closes within the time given. */
static bool hangs_up(int lifeline, int ms)
{
    struct pollfd watched = {.fd = lifeline, .events = POLLIN};
    return poll(&watched, 1, ms) > 0;
}

static void watch(struct guardian *guardian, struct driver *driver, int lifeline)
{
    unsigned last_beats = 0;
    bool armed = false;
    nanos silence = 0, last_glance = monotonic_time();
    while (!hangs_up(lifeline, GLANCE_MS)) {
        nanos now = monotonic_time(), glance = now - last_glance;
        last_glance = now;
        silence += glance < LONGEST_GLANCE ? glance : LONGEST_GLANCE;
        unsigned beats = atomic_load(&guardian->beats);
        if (beats != last_beats) {
            last_beats = beats;
            silence = 0;
            armed = true;
        } else if (armed && silence >= GUARDIAN_PATIENCE) {
            driver->make_safe(driver);
            atomic_fetch_add(&guardian->trips, 1);
            armed = false;
        }
    }
}

static _Noreturn void become_guardian(struct guardian *guardian, struct driver *driver,
                                      int lifeline)
{
    /* Out of reach of the terminal, of signals to the job, and of `killall first`. */
    setsid();
    prctl(PR_SET_NAME, "rig-guardian");
    struct error ignored; /* the tick thread gives the same warning */
    realtime_enter(GUARDIAN_PRIORITY, &ignored);
    if (send(lifeline, "", 1, MSG_NOSIGNAL) == 1)
        watch(guardian, driver, lifeline);
    driver->make_safe(driver);
    _exit(0);
}

/* Returns once the guardian is at its post. It keeps every signal blocked. */
static bool fork_guardian(struct guardian *guardian, struct driver *driver)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    sigset_t all, usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual);
    pid_t process = fork();
    if (process == 0) {
        close(ends[0]);
        become_guardian(guardian, driver, ends[1]);
    }
    close(ends[1]);
    char greeting;
    bool ready = process > 0 && read(ends[0], &greeting, 1) == 1;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    guardian->process = process;
    guardian->lifeline = ends[0];
    if (!ready)
        close(ends[0]);
    return ready;
}

struct guardian *guardian_start(struct driver *driver, struct error *error)
{
    struct guardian *guardian =
        mmap(NULL, sizeof *guardian, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (guardian != MAP_FAILED && fork_guardian(guardian, driver))
        return guardian;
    error_set(error, "cannot start the guardian, without which no output may be used: %s",
              strerror(errno));
    if (guardian != MAP_FAILED)
        munmap(guardian, sizeof *guardian);
    return NULL;
}

void guardian_beat(struct guardian *guardian)
{
    atomic_fetch_add_explicit(&guardian->beats, 1, memory_order_relaxed);
}

bool guardian_tripped(struct guardian *guardian)
{
    if (atomic_load(&guardian->trips) == guardian->trips_seen)
        return false;
    guardian->trips_seen++;
    return true;
}

bool guardian_alive(struct guardian *guardian)
{
    return !hangs_up(guardian->lifeline, 0);
}

void guardian_stop(struct guardian *guardian)
{
    if (!guardian)
        return;
    shutdown(guardian->lifeline, SHUT_RDWR);
    close(guardian->lifeline);
    while (waitpid(guardian->process, NULL, 0) < 0 && errno == EINTR)
        continue;
    munmap(guardian, sizeof *guardian);
}
