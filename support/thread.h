/* Threads that leave signals to the main thread. */
#ifndef FIRST_SUPPORT_THREAD_H
#define FIRST_SUPPORT_THREAD_H

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>

#include "support/error.h"
#include "support/time.h"

/* `name` shows in ps and top. */
bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument,
                  struct error *error);
/* The threads that a library starts until these are restored leave signals to the main thread too.
 */
sigset_t block_signals(void);
void restore_signals(const sigset_t *before);
/* Waits for at most this long. */
void semaphore_wait_for(sem_t *semaphore, nanos patience);

#endif
