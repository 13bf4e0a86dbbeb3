#include "rig/guardian.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "rig/realtime.h"

enum { GLANCE_MS = 5 };
/* If the guardian too was held up, the whole host was, and the tick thread gets time to recover. */
#define LONGEST_GLANCE (25 * MILLISECOND)

/* How long the guardian may miss its glances. It may lack real-time priority. */
#define LONGEST_ABSENCE (500 * MILLISECOND)
enum { FAREWELL_MS = 5000 };

/* One process's view of a count that the other keeps raising. */
struct watch {
    unsigned count;
    nanos looked_at, silence;
};

/* How long the count has stood still, of the time in which the watcher was itself running. */
static nanos silence_of(struct watch *watch, unsigned count, nanos now)
{
    nanos silence = watch->silence + MIN(now - watch->looked_at, LONGEST_GLANCE);
    *watch = (struct watch){count, now, count == watch->count ? silence : 0};
    return watch->silence;
}

/* In memory that both processes share. */
struct guardian {
    atomic_uint beats, glances;
    _Atomic nanos cut; /* when it made the outputs safe, until `first` takes note; or NEVER */
    /* Only `first` uses the rest. */
    struct watch watch; /* over the glances */
    pid_t process;
    int lifeline; /* a socket whose closing, at either end, tells the other of a death */
};

/* Whether the other end of the lifeline closes within the time given. */
static bool hangs_up(int lifeline, int ms)
{
    struct pollfd watched = {.fd = lifeline, .events = POLLIN};
    return poll(&watched, 1, ms) > 0;
}

static void stand_guard(struct guardian *guardian, struct driver *driver, int lifeline)
{
    struct watch watch = {0};
    unsigned handled = 0; /* the last beat before the outputs were last made safe */
    while (!hangs_up(lifeline, GLANCE_MS)) {
        atomic_fetch_add(&guardian->glances, 1);
        unsigned beats = atomic_load(&guardian->beats);
        if (silence_of(&watch, beats, monotonic_time()) >= GUARDIAN_PATIENCE && beats != handled) {
            handled = beats;
            driver->make_safe(driver);
            atomic_store(&guardian->cut, monotonic_time());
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
        stand_guard(guardian, driver, lifeline);
    driver->make_safe(driver);
    _exit(0);
}

/* Returns once the guardian is at its post. It keeps every signal blocked. */
static bool fork_guardian(struct guardian *guardian, struct driver *driver)
{
    guardian->cut = NEVER;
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

nanos guardian_take_cut(struct guardian *guardian)
{
    return atomic_load(&guardian->cut) == NEVER ? NEVER : atomic_exchange(&guardian->cut, NEVER);
}

bool guardian_is_watching(struct guardian *guardian, nanos now)
{
    return silence_of(&guardian->watch, atomic_load(&guardian->glances), now) < LONGEST_ABSENCE;
}

void guardian_stop(struct guardian *guardian)
{
    if (!guardian)
        return;
    shutdown(guardian->lifeline, SHUT_WR);
    kill(guardian->process, SIGCONT);
    if (!hangs_up(guardian->lifeline, FAREWELL_MS))
        kill(guardian->process, SIGKILL);
    close(guardian->lifeline);
    while (waitpid(guardian->process, NULL, 0) < 0 && errno == EINTR)
        continue;
    munmap(guardian, sizeof *guardian);
}
