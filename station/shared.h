/* All that a station's threads have in common. Each field is fixed, atomic, or under the lock. */
#ifndef FIRST_STATION_SHARED_H
#define FIRST_STATION_SHARED_H

#include <semaphore.h>
#include <sys/param.h>

#include "recorder/recorder.h"
#include "station/outbox.h"
#include "station/station.h"

enum {
    MAIN_JOB,  /* runs the console's orders, RUN among them */
    ASIDE_JOB, /* runs what is typed while the main job is in a session */
    FIRST_BACKGROUND_JOB,
    MOST_JOBS = FIRST_BACKGROUND_JOB + 32,
};

enum { LONGEST_LIVE_LINE = 2000 };

struct shared {
    /* Fixed once the station is open: */
    const struct lab *lab;
    struct rig_station *rig;
    struct audience audience;

    /* For the console's thread: */
    struct outbox outbox;
    atomic_bool endless, denied, muted;

    /* For the tick thread: */
    atomic_bool handed, mailed, safe_wanted, stranded;
    atomic_bool rig_failed; /* for good, and so no session may open */
    struct order mail;      /* the console's, unless `mailed` */
    _Atomic enum interruption { CARRY_ON, INTERRUPT_INNERMOST, INTERRUPT_ALL } interruption;
    _Atomic enum answer { NO_ANSWER, CHANGES_ACCEPTED, CHANGES_REFUSED } answer;
    _Atomic uint64_t trials_stored;
    sem_t stored;
    _Atomic uint64_t recent_crs[MOST_CHAMBERS]; /* a bit for each scored trial with a CS */

    /* Each job's task, while it is with another thread for a word that blocks: */
    struct loan {
        struct task *_Atomic task;
        atomic_bool for_file_thread, returned;
    } loans[MOST_JOBS];
    sem_t lent;
    pthread_mutex_t serving;

    /* For any thread: */
    atomic_bool closing;
    struct tick_status {
        _Atomic int64_t origin, time, worst_lateness, watched[MOST_WATCHED];
        atomic_bool paused;
    } tick_status;
    pthread_mutex_t lock; /* for the rest; the tick thread never takes it */
    struct station_status status;
    struct backlog late_sources; /* files loaded since the session began */
    size_t sources_stored;
};

enum thread_role { OTHER_THREAD, CONSOLE_THREAD, TICK_THREAD };
extern _Thread_local enum thread_role this_thread;

struct shared *shared_of(const struct station *station);
void post(struct shared *shared, enum message_kind kind, const void *body, size_t size);
void notify(struct shared *shared, const char *format, ...) PRINTF_LIKE(2);

#endif
