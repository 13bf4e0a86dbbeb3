/* The guardian's own process. Every signal that can be blocked is. */
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "rig/guardian.h"
#include "rig/guardian_link.h"
#include "support/realtime.h"
#include "support/thread.h"

enum { GLANCE_MS = 5 };

/* The thread of one device. */
struct guard {
    const struct safeguard_user *user;
    const struct safeguard *safeguard;
    void *device;
    _Atomic nanos *cut;
    pthread_t thread;
    sem_t wanted;
    atomic_bool last;
};

static void *keep_guard(void *context)
{
    struct guard *guard = context;
    struct error ignored; /* the tick thread gives the same warning */
    realtime_enter(GUARDIAN_PRIORITY, &ignored);
    for (bool last = false; !last;) {
        if (sem_wait(&guard->wanted) != 0)
            continue;
        while (sem_trywait(&guard->wanted) == 0)
            continue;
        last = atomic_load(&guard->last);
        guard->user->make_safe(guard->device, guard->safeguard);
        nanos none = NEVER;
        atomic_compare_exchange_strong(guard->cut, &none, monotonic_time());
    }
    return NULL;
}

static bool post_guards(struct guardian_link *link, struct guard *guards,
                        const struct safeguard_user *user)
{
    for (size_t i = 0; i < link->count; i++) {
        struct guard *guard = &guards[i];
        guard->user = user;
        guard->safeguard = &link->safeguards[i];
        guard->cut = &link->cuts[i];
        sem_init(&guard->wanted, 0, 0);
        if (guard->safeguard->count > 0 &&
            (!(guard->device = user->open(guard->safeguard, &link->refusal)) ||
             !thread_start(&guard->thread, "guard", keep_guard, guard, &link->refusal)))
            return false;
    }
    return true;
}

static void call_guards(struct guard *guards, size_t count, bool last)
{
    for (size_t i = 0; i < count; i++) {
        atomic_store(&guards[i].last, last);
        sem_post(&guards[i].wanted);
    }
    for (size_t i = 0; i < count && last; i++)
        if (guards[i].device)
            pthread_join(guards[i].thread, NULL);
}

static void watch_beats(struct guardian_link *link, struct guard *guards)
{
    struct watch watch = {0};
    unsigned handled = 0; /* the last beat before the outputs were last made safe */
    while (!stirs(link->lifeline, GLANCE_MS)) {
        atomic_fetch_add(&link->glances, 1);
        unsigned beats = atomic_load(&link->beats);
        if (silence_of(&watch, beats, monotonic_time()) >= GUARDIAN_PATIENCE && beats != handled) {
            handled = beats;
            call_guards(guards, link->count, false);
        }
    }
}

static struct guardian_link *map_link(int memory)
{
    struct stat status;
    if (fstat(memory, &status) != 0 || (size_t)status.st_size < sizeof(struct guardian_link))
        return NULL;
    void *link = mmap(NULL, (size_t)status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
    return link == MAP_FAILED ? NULL : link;
}

void guardian_main(int argc, char **argv, const struct safeguard_user *user)
{
    static struct guard guards[MOST_DEVICES];
    if (argc != 2 || strcmp(argv[0], GUARDIAN_NAME) != 0)
        return;
    prctl(PR_SET_NAME, GUARDIAN_NAME);
    struct error ignored;
    realtime_enter(GUARDIAN_PRIORITY, &ignored);
    struct guardian_link *link = map_link((int)strtol(argv[1], NULL, 10));
    if (!link || !post_guards(link, guards, user))
        _exit(1);
    if (send(link->lifeline, "", 1, MSG_NOSIGNAL) == 1)
        watch_beats(link, guards);
    call_guards(guards, link->count, true);
    _exit(0);
}
