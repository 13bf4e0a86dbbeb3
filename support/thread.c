#include "support/thread.h"

#include <signal.h>
#include <string.h>
#include <time.h>

/* Small, because a server has a hundred threads and locks its memory. */
enum { STACK_BYTES = 1 << 20 };

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument,
                  struct error *error)
{
    sigset_t all, before;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGBUS);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int cause = pthread_create(thread, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause != 0)
        return FAIL(error, "cannot start the %s thread: %s", name, strerror(cause));
    pthread_setname_np(*thread, name);
    return true;
}

sigset_t block_signals(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    return before;
}

void restore_signals(const sigset_t *before)
{
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

void semaphore_wait_for(sem_t *semaphore, nanos patience)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    nanos end = now.tv_sec * SECOND + now.tv_nsec + patience;
    const struct timespec deadline = {end / SECOND, end % SECOND};
    sem_clockwait(semaphore, CLOCK_MONOTONIC, &deadline);
    /* One wake-up answers all the posts so far. */
    while (sem_trywait(semaphore) == 0)
        continue;
}
