#include "station/files/thread.h"

#include "station/script.h"
#include "support/thread.h"

void serve_loan(struct shared *shared, size_t job)
{
    struct task *task = atomic_load(&shared->loans[job].task);
    /* The keyboard may be waited for without end, and needs nothing that the lock guards. */
    if (task_wants_keyboard(task)) {
        task_serve(task);
    } else {
        pthread_mutex_lock(&shared->serving);
        task_serve(task);
        pthread_mutex_lock(&shared->lock);
        visit_sources(task_forth(task), &shared->sources_stored, backlog_detail,
                      &shared->late_sources);
        pthread_mutex_unlock(&shared->lock);
        pthread_mutex_unlock(&shared->serving);
    }
    atomic_store(&shared->loans[job].returned, true);
}

static void *serve_loans(void *context)
{
    struct shared *shared = context;
    while (!atomic_load(&shared->closing)) {
        sem_wait(&shared->lent);
        for (size_t job = 0; job < MOST_JOBS; job++)
            if (atomic_exchange(&shared->loans[job].for_file_thread, false))
                serve_loan(shared, job);
    }
    return NULL;
}

bool file_thread_start(struct shared *shared, pthread_t *thread, struct error *error)
{
    return thread_start(thread, "files", serve_loans, shared, error);
}

void file_thread_join(struct shared *shared, pthread_t thread)
{
    sem_post(&shared->lent);
    pthread_join(thread, NULL);
}
