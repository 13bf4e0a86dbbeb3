/* The side of `first`: starting the guardian, and hearing from it. */
#include "rig/guardian.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rig/guardian_link.h"
#include "support/memory.h"

/* How long the guardian may miss its glances. It may lack real-time priority. */
static const nanos LONGEST_ABSENCE = 500 * MILLISECOND;
enum { GREETING_MS = 30000, FAREWELL_MS = 5000 };

static const char THIS_PROGRAM[] = "/proc/self/exe";

struct guardian {
    struct guardian_link *link;
    size_t link_size;
    struct watch watch;
    pid_t process;
    int lifeline;
};

/* Returns a descriptor, or -1. */
static int copy_this_program(void)
{
    int program = open(THIS_PROGRAM, O_RDONLY | O_CLOEXEC);
    if (program < 0)
        return -1;
    int copy = memfd_create(GUARDIAN_NAME, MFD_CLOEXEC);
    ssize_t sent = 1;
    while (copy >= 0 && sent > 0)
        sent = sendfile(copy, program, NULL, 1 << 30);
    close(program);
    if (sent >= 0)
        return copy;
    close(copy);
    return -1;
}

/* In a session of its own, out of reach of the terminal and of signals to the job. Sets errno. */
static bool spawn(struct guardian *guardian, const char *program, int memory)
{
    const struct guardian_link *link = guardian->link;
    char number[16];
    snprintf(number, sizeof number, "%d", memory);
    const char *arguments[] = {GUARDIAN_NAME, number, NULL};
    posix_spawn_file_actions_t kept;
    posix_spawn_file_actions_init(&kept);
    posix_spawn_file_actions_adddup2(&kept, memory, memory);
    posix_spawn_file_actions_adddup2(&kept, link->lifeline, link->lifeline);
    for (const struct safeguard *s = link->safeguards; s < link->safeguards + link->count; s++)
        if (s->count > 0)
            posix_spawn_file_actions_adddup2(&kept, s->descriptor, s->descriptor);
    posix_spawnattr_t attributes;
    sigset_t all;
    sigfillset(&all);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);
    int failure =
        posix_spawn(&guardian->process, program, &kept, &attributes, (void *)arguments, environ);
    posix_spawn_file_actions_destroy(&kept);
    posix_spawnattr_destroy(&attributes);
    errno = failure;
    return failure == 0;
}

/* A hardened host may forbid programs that run from memory. */
static bool spawn_copy(struct guardian *guardian, int memory, struct error *warning)
{
    char path[32];
    int copy = copy_this_program();
    snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
    bool spawned = copy >= 0 && spawn(guardian, path, memory);
    if (copy >= 0)
        close(copy);
    if (!spawned)
        error_set(warning, "Warning: the guardian cannot run from a copy of this program, so "
                           "`kill $(pidof first)` would kill it too.");
    return spawned || spawn(guardian, THIS_PROGRAM, memory);
}

static bool make_link(struct guardian *guardian, int memory, const struct safeguard *safeguards,
                      size_t count)
{
    int ends[2];
    guardian->link_size = sizeof(struct guardian_link) + count * sizeof *safeguards;
    if (memory < 0 || ftruncate(memory, (off_t)guardian->link_size) != 0)
        return false;
    struct guardian_link *link =
        mmap(NULL, guardian->link_size, PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0);
    if (link == MAP_FAILED)
        return false;
    guardian->link = link;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    guardian->lifeline = ends[0];
    link->lifeline = ends[1];
    link->count = count;
    memcpy(link->safeguards, safeguards, count * sizeof *safeguards);
    for (size_t i = 0; i < MOST_DEVICES; i++)
        link->cuts[i] = NEVER;
    return true;
}

/* A signal, such as a change of the terminal's size, must not cut the wait short. */
static bool stirs_despite_signals(int lifeline, int ms)
{
    do
        errno = 0;
    while (!stirs(lifeline, ms) && errno == EINTR);
    return stirs(lifeline, 0);
}

static bool take_greeting(struct guardian *guardian, struct error *error)
{
    char greeting;
    if (stirs_despite_signals(guardian->lifeline, GREETING_MS) &&
        recv(guardian->lifeline, &greeting, 1, 0) == 1)
        return true;
    const char *refusal = guardian->link->refusal.text;
    return FAIL(error, "%s", refusal[0] ? refusal : "it does not answer");
}

struct guardian *guardian_start(const struct safeguard *safeguards, size_t count,
                                struct error *warning, struct error *error)
{
    struct guardian *guardian = allocate(1, sizeof *guardian);
    guardian->lifeline = -1;
    int memory = memfd_create("guardian-link", MFD_CLOEXEC);
    bool spawned =
        make_link(guardian, memory, safeguards, count) && spawn_copy(guardian, memory, warning);
    if (!spawned)
        error_set(error, "%s", strerror(errno));
    if (memory >= 0)
        close(memory);
    if (guardian->lifeline >= 0)
        close(guardian->link->lifeline);
    if (spawned && take_greeting(guardian, error))
        return guardian;
    error_prefix(error, "cannot start the guardian, without which no output may be used: ");
    guardian_stop(guardian);
    return NULL;
}

void guardian_beat(struct guardian *guardian)
{
    atomic_fetch_add_explicit(&guardian->link->beats, 1, memory_order_relaxed);
}

bool guardian_take_cuts(struct guardian *guardian, nanos cuts[MOST_DEVICES])
{
    struct guardian_link *link = guardian->link;
    bool acted = false;
    for (size_t i = 0; i < link->count; i++)
        acted |= atomic_load(&link->cuts[i]) != NEVER;
    for (size_t i = 0; i < MOST_DEVICES && acted; i++)
        cuts[i] = atomic_exchange(&link->cuts[i], NEVER);
    return acted;
}

bool guardian_is_watching(struct guardian *guardian, nanos now)
{
    unsigned glances = atomic_load(&guardian->link->glances);
    return silence_of(&guardian->watch, glances, now) < LONGEST_ABSENCE;
}

static void dismiss(const struct guardian *guardian)
{
    shutdown(guardian->lifeline, SHUT_WR);
    kill(guardian->process, SIGCONT);
    if (!stirs_despite_signals(guardian->lifeline, FAREWELL_MS))
        kill(guardian->process, SIGKILL);
    while (waitpid(guardian->process, NULL, 0) < 0 && errno == EINTR)
        continue;
}

void guardian_stop(struct guardian *guardian)
{
    if (!guardian)
        return;
    if (guardian->process > 0)
        dismiss(guardian);
    if (guardian->lifeline >= 0)
        close(guardian->lifeline);
    if (guardian->link)
        munmap(guardian->link, guardian->link_size);
    free(guardian);
}
