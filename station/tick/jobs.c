/* Runs a station's jobs on the tick thread, under a budget, and sees to their ends. */
#include <string.h>

#include "station/tick/journal.h"

/* All stations together compute for about a tenth of a tick. No job gets less than the least. */
static const nanos TICK_PER_STEP = 50;
enum { LEAST_SLICE = 200, COST_OF_A_RUN = 50 };
/* A job of a session that computes for this long without waiting is in an endless loop. */
static const nanos LONGEST_COMPUTATION = 2 * SECOND;

void wake_job(struct job *job)
{
    job->station->jobs_used = MAX(job->station->jobs_used, (size_t)(job - job->station->jobs) + 1);
    job->state = JOB_READY;
    job->wake = job->planned = job->asked = job->busy_since = job->station->time;
}

static void report_done(struct job *job, const char *error)
{
    job->state = JOB_IDLE;
    job->awaited = NULL;
    job->hold = 0;
    if (job->station->trial.job == job)
        abandon_trial(job->station);
    hand_in_changes(job);
    if (error && job->typed)
        post(job->station->shared, MESSAGE_TYPED_ERROR, error, strlen(error));
    if (!job->reports)
        return;
    char stacks[STACKS_SIZE];
    bool complete = describe_stacks(job->task, stacks);
    post(job->station->shared, complete ? MESSAGE_DONE : MESSAGE_DEFINING, stacks, strlen(stacks));
}

/* What was typed goes safe when a typed line goes wrong. The protocol's outputs are left alone. */
void undo_typing(struct station *station)
{
    release_lines(station, &station->typed_active, station->time);
    station->typed_active = (struct line_set){0};
}

/* A job that another thread is serving ends when it comes back. */
void cancel_job(struct job *job)
{
    job->cancelled = job->state == JOB_BLOCKED && job->hold && !job->station->lab->clock.is_virtual;
    if (job->state == JOB_IDLE && task_defining(job->task) && !job->station->undo)
        abort_task(job->task);
    if (job->state == JOB_IDLE || job->cancelled)
        return;
    if (!job->station->undo)
        abort_task(job->task);
    report_done(job, NULL);
}

void cancel_jobs(struct station *station, size_t first)
{
    for (size_t i = first; i < station->job_count; i++)
        cancel_job(&station->jobs[i]);
}

void break_off(struct station *station, enum outcome outcome, const char *reason)
{
    log_cut_short(station, NULL);
    make_safe(station);
    if (reason) {
        log_text(station, outcome == OUTCOME_FAILED ? "error" : "interrupted", reason);
        post(station->shared, MESSAGE_ERROR, reason, strlen(reason));
    }
    end_session(station, outcome);
    cancel_job(&station->jobs[MAIN_JOB]);
}

void fail_at(struct job *job, const char *cause)
{
    char place[PLACE_SIZE];
    task_place(job->task, place, sizeof place);
    error_set(&job->station->failure, "%s: %s", place, cause);
}

/* ---- The end of a job ---- */

static void main_job_ended(struct station *station, enum task_state state)
{
    struct job *job = &station->jobs[MAIN_JOB];
    const char *error = state == TASK_FAILED ? task_error(job->task) : NULL;
    enum purpose purpose = station->plan.purpose;
    if (error || state == TASK_BYE)
        log_cut_short(station, NULL);
    if (error) {
        make_safe(station);
        log_text(station, "error", error);
        post(station->shared, MESSAGE_ERROR, error, strlen(error));
    }
    if (error)
        abandon_trial(station);
    if (error && station->session.by_this_order)
        end_session(station, OUTCOME_FAILED);
    else if (state == TASK_BYE)
        end_session(station, OUTCOME_STOPPED);
    else if (station->session.open && (purpose == PURPOSE_RUN || purpose == PURPOSE_REHEARSAL))
        end_session(station, OUTCOME_FINISHED);
    station->session.by_this_order = false;
    if (state == TASK_BYE)
        post(station->shared, MESSAGE_BYE, "", 0);
    report_done(job, NULL);
}

static void job_ended(struct job *job, enum task_state state)
{
    struct station *station = job->station;
    if (job == &station->jobs[MAIN_JOB])
        return main_job_ended(station, state);
    const char *error = state == TASK_FAILED ? task_error(job->task) : NULL;
    if (is_aside(job) && state == TASK_BYE)
        error = "A session is running. STOP ends it.";
    if (state == TASK_FAILED && job->typed)
        undo_typing(station);
    else if (state == TASK_FAILED)
        error_set(&station->failure, "%s", error);
    report_done(job, error);
}

/* ---- Running ---- */

static bool may_run(const struct job *job)
{
    const struct open_session *session = &job->station->session;
    return job->state != JOB_IDLE && !((session->paused || session->stopping) && is_pausable(job));
}

static bool is_due(struct job *job)
{
    return may_run(job) && (job->wake <= job->station->time || (job->awaited && awaited_edge(job)));
}

/* Within a trial the plan stands, and what a slow word delays is late. Elsewhere it takes time. */
static void take_time(struct job *job, nanos until)
{
    if (job->station->trial.job != job)
        job->planned = MAX(job->planned, until);
}

static void preempt(struct job *job)
{
    struct station *station = job->station;
    job->wake = rig_next_tick(station->rig, station->time);
    take_time(job, job->wake);
    bool watched = station->session.open ? !job->typed && !is_skipping(job)
                                         : station->plan.purpose >= PURPOSE_REHEARSAL;
    if (watched && station->time - job->busy_since > LONGEST_COMPUTATION)
        fail_at(job, "this loop never waits, and so never ends. Put 1 MS in a loop that polls.");
}

/* False while the job's task is with another thread, or must go back to the console for one. */
static bool unblock(struct job *job)
{
    if (!job->station->session.open && job->hold == 0) {
        job->wake = NEVER;
        return false;
    }
    if (!job_is_served(job))
        return false;
    job->state = JOB_READY;
    take_time(job, job->station->time);
    if (job->cancelled)
        cancel_job(job);
    return job->state == JOB_READY;
}

/* A job that senses the rig or waits for another thread is followed only to the end of this run. */
static void foresee_job(struct job *job, int64_t *slice)
{
    struct station *station = job->station;
    rig_doubt(station->rig, job->has_sensed);
    job->state = JOB_READY;
    enum task_state state = task_run(job->task, slice);
    if (state == TASK_FAILED || (state == TASK_BLOCKED && station->lab->clock.is_virtual))
        return error_set(&station->failure, "it cannot be foreseen");
    if (state == TASK_PREEMPTED)
        preempt(job);
    else if (state <= TASK_BYE)
        job_ended(job, state);
    if (job->state != JOB_IDLE && (job->has_sensed || state == TASK_BLOCKED)) {
        job->state = JOB_WAITING;
        job->wake = NEVER;
        job->awaited = NULL;
    }
    hand_in_changes(job);
    rig_doubt(station->rig, false);
}

static void run_job(struct job *job)
{
    struct station *station = job->station;
    int64_t slice = MAX(station->budget / (job->typed ? 8 : 2), LEAST_SLICE);
    station->budget -= slice + COST_OF_A_RUN;
    job->polls = 0;
    if (job->state != JOB_READY)
        job->busy_since = station->time;
    if (station->undo) {
        foresee_job(job, &slice);
        station->budget += slice;
        return;
    }
    enum task_state state = TASK_BLOCKED;
    while (state == TASK_BLOCKED && (job->state != JOB_BLOCKED || unblock(job))) {
        job->state = JOB_READY;
        state = task_run(job->task, &slice);
        if (state == TASK_BLOCKED)
            job->state = JOB_BLOCKED;
        else if (state == TASK_PREEMPTED)
            preempt(job);
        else if (state != TASK_SUSPENDED)
            job_ended(job, state);
    }
    station->budget += slice;
    hand_in_changes(job);
}

/* By priority, then by age. Each runs once; one that is due again runs in a further pass. */
void run_jobs(struct station *station)
{
    nanos tick = station->wiring->tick, next_tick = rig_next_tick(station->rig, station->time);
    if (next_tick != station->budget_tick) {
        station->budget_tick = next_tick;
        station->budget = tick / TICK_PER_STEP / (nanos)station->wiring->station_count;
    }
    uint64_t ran = 0;
    while (!station->failure.text[0]) {
        struct job *next = NULL;
        for (size_t i = 0; i < station->jobs_used; i++) {
            struct job *job = &station->jobs[i];
            if (!(ran >> i & 1) && (!next || job->priority > next->priority) && is_due(job))
                next = job;
        }
        if (!next)
            return;
        ran |= UINT64_C(1) << (next - station->jobs);
        run_job(next);
    }
}

nanos next_job_due(struct station *station)
{
    nanos due = NEVER;
    for (struct job *job = station->jobs; job < station->jobs + station->jobs_used; job++)
        if (may_run(job))
            due = MIN(due, is_due(job) ? station->time : job->wake);
    /* Jobs that keep waking each other must not keep the time from passing. */
    bool spent = due <= station->time && station->budget <= 0;
    return spent ? rig_next_tick(station->rig, station->time) : due;
}
