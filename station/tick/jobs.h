/* A station's jobs: the Forth tasks that the tick thread runs, and how they wait. */
#ifndef FIRST_STATION_TICK_JOBS_H
#define FIRST_STATION_TICK_JOBS_H

#include "station/line_handles.h"
#include "station/shared.h"

enum job_state {
    JOB_IDLE,
    JOB_READY,
    JOB_WAITING, /* until `wake`, or an edge that it awaits */
    JOB_BLOCKED, /* another thread has its task, until its loan is returned */
};

/* A Forth task and its place in time. */
struct job {
    struct station *station;
    struct task *task;
    enum job_state state;
    nanos wake;
    nanos planned; /* the time that its outputs are meant for, and that its next wait counts from */
    nanos asked;   /* the end of its last deliberate wait */
    nanos busy_since; /* when it last gave way of its own accord */
    chambers chosen;
    cell priority;
    struct job *last_spawned;
    bool has_sensed; /* in a forecast: what it does now hangs on the rig */
    unsigned polls;  /* looks at the rig in this run */

    const struct line_handle *awaited; /* or NULL */
    nanos timeout;
    uint64_t next_edge;
    bool typed;     /* it is, or was started by, a line typed beside the session */
    bool hears_all; /* a handler: edges during its waits are kept for it */

    /* What it switches on in the same instant as it calls REINFORCED is a reinforcer. */
    struct line_set started;
    nanos started_at, reinforced_at;

    uint64_t hold;  /* the number of the hold that it is in, or 0 */
    bool reports;   /* its end is the end of one of the console's orders */
    bool cancelled; /* while blocked */
};

static inline struct job *job_of(const struct task *task)
{
    return task_owner(task);
}

/* Makes a job that has been given work due now. */
void wake_job(struct job *job);
void run_jobs(struct station *station);
nanos next_job_due(struct station *station);
void undo_typing(struct station *station);
void cancel_job(struct job *job);
/* Ends the session after this step, naming the place where the job is. */
void fail_at(struct job *job, const char *cause);
/* Makes the outputs safe, ends the session and every job, and gives the console the reason. */
void break_off(struct station *station, enum outcome outcome, const char *reason);
/* Those from this index on. */
void cancel_jobs(struct station *station, size_t first);

/* ---- Within words ---- */

/*
 * On another thread, leaves the word, which then runs again on the tick thread. In a trial that has
 * yet to act, likewise waits for its zero.
 */
struct job *on_rig(struct task *task);
/* The same, for what an animal can notice: a run allows that only within its session. */
struct job *on_stage(struct task *task);
/* The same, for what has no meaning outside a session. */
struct job *in_session(struct task *task, const char *word);
nanos pop_ms(struct task *task);
/* The same for a time in a trial, which may be before its zero. */
nanos pop_trial_ms(struct task *task);
void wait_until(struct job *job, nanos time);
/* Leaves the word, which runs again at that time. */
_Noreturn void retry_at(struct job *job, nanos time);
/* For words that read the rig. A job that is only spinning retries at the next tick. */
void look_at_rig(struct job *job);
/* For words whose result a subject can change at any moment. */
void sense(struct job *job);
/* Retries until every trial so far is stored. */
void await_stored_trials(struct job *job);
/* Has the blocked word run by another thread. False while that is under way. */
bool job_is_served(struct job *job);

#endif
