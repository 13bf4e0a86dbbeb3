/*
 * How a job gives way: to the tick thread, to the clock, and to the other threads.
 *
 * A hold is a wait for another thread. Its length is chance, so it is journalled, and a replay
 * waits as long. The virtual clock stands still during a hold.
 */
#include <inttypes.h>
#include <stdio.h>

#include "station/files/thread.h"
#include "station/tick/journal.h"

enum { MOST_POLLS = 16 };

bool can_defer(const struct job *job, size_t count)
{
    const struct open_trial *trial = &job->station->trial;
    return trial->job == job && trial->has_yet_to_act &&
           trial->deferred_count + count <= MOST_DEFERRED;
}

void act_from(struct job *job, nanos time)
{
    struct station *station = job->station;
    struct open_trial *trial = &station->trial;
    if (!can_defer(job, 0))
        return;
    if (time > station->time && !is_skipping(job))
        retry_at(job, time);
    trial->has_yet_to_act = false;
    job->planned = job->asked = time;
    for (const struct deferred *each = trial->deferred;
         each < trial->deferred + trial->deferred_count; each++) {
        if (each->name[0])
            log_value(station, time, each->name, each->value);
        else
            rig_set_level(station->rig, each->level, each->value, time);
    }
}

struct job *on_rig(struct task *task)
{
    struct job *job = job_of(task);
    if (this_thread != TICK_THREAD)
        task_retry(task);
    const char *failure = rig_failure(job->station->rig);
    if (failure)
        task_fail(task, "%s", failure);
    act_from(job, job->station->trial.origin);
    return job;
}

struct job *on_stage(struct task *task)
{
    const struct station *station = job_of(task)->station;
    if (!station->session.open && runs_a_protocol(station))
        task_fail(task, "this would reach the subject unrecorded. In RUN, put it between SESSION "
                        "and END-SESSION.");
    return on_rig(task);
}

struct job *in_session(struct task *task, const char *word)
{
    if (!job_of(task)->station->session.open)
        task_fail(task, "%s needs a session, and none is running. SESSION starts one.", word);
    return on_rig(task);
}

nanos pop_trial_ms(struct task *task)
{
    const cell year = 1000LL * 60 * 60 * 24 * 366;
    if (task_depth(task) == 0 && task_float_depth(task) > 0)
        task_fail(task, "a time is a whole number of ms, without a point");
    if (task_depth(task) == 0)
        task_fail(task, "a time in ms must come before this word, as in: 500 AT");
    cell ms = task_pop(task);
    if (handle_numbered(&job_of(task)->station->handles, ms))
        task_fail(task, "the line comes first and then the time, as in: feeder 50 PULSE");
    if (ms > year || ms < -year)
        task_fail(task, "%" PRId64 " ms is more than a year", ms);
    return ms * MILLISECOND;
}

nanos pop_ms(struct task *task)
{
    nanos time = pop_trial_ms(task);
    if (time < 0)
        task_fail(task, "time runs backward: %" PRId64 " ms", time / MILLISECOND);
    return time;
}

void wait_until(struct job *job, nanos time)
{
    if (job->station->trial.job == job && time >= job->station->trial.latest_end)
        task_fail(job->task, TRIAL_TOO_LONG);
    /* A stimulus whose end is overdue already must still be given, and so be recorded as late. */
    if (time > job->planned && time <= job->station->time)
        rig_flush(job->station->rig);
    job->planned = job->asked = time;
    if (time <= job->station->time || is_skipping(job))
        return;
    job->state = JOB_WAITING;
    job->wake = time;
    task_suspend(job->task);
}

void retry_at(struct job *job, nanos time)
{
    job->state = JOB_WAITING;
    job->wake = time;
    task_retry(job->task);
}

static nanos next_tick(const struct station *station)
{
    return rig_next_tick(station->rig, station->time);
}

void look_at_rig(struct job *job)
{
    job->planned = job_time(job);
    if (++job->polls > MOST_POLLS)
        retry_at(job, next_tick(job->station));
}

void sense(struct job *job)
{
    job->has_sensed = job->station->undo;
    rig_doubt(job->station->rig, job->has_sensed);
}

/* Returns when to look again, or NEVER if the hold is over. Virtual time ignores `done`. */
static nanos hold(struct job *job, bool done)
{
    struct station *station = job->station;
    if (job->hold == 0)
        job->hold = ++station->session.holds;
    else if (done && !station->lab->clock.is_virtual) {
        char number[24];
        snprintf(number, sizeof number, "%" PRIu64, job->hold);
        log_cue(station, CUE_RELEASED, station->time, number);
    }
    nanos again = done || station->lab->clock.is_virtual ? NEVER : next_tick(station);
    if (station->plan.playback && station->session.open) {
        nanos release = playback_release_time(station->plan.playback, job->hold);
        if (release != NEVER && station->session.origin + release > station->time)
            again = station->session.origin + release;
    }
    if (again == NEVER)
        job->hold = 0;
    return again;
}

void await_stored_trials(struct job *job)
{
    struct station *station = job->station;
    bool stored = atomic_load(&station->shared->trials_stored) == station->trials_ended;
    if (station->undo && !stored)
        retry_at(job, NEVER);
    nanos again = hold(job, stored);
    if (again != NEVER)
        retry_at(job, again);
    while (atomic_load(&station->shared->trials_stored) != station->trials_ended) {
        rig_wake_consumer(station->rig);
        sem_wait(&station->shared->stored);
    }
}

static size_t number_of(const struct job *job)
{
    return (size_t)(job - job->station->jobs);
}

static struct loan *lend(struct job *job)
{
    struct loan *loan = &job->station->shared->loans[number_of(job)];
    atomic_store(&loan->returned, false);
    atomic_store(&loan->task, job->task);
    return loan;
}

/* The console serves what is typed and what needs the keyboard, since it may be slow. */
static void request_service(struct job *job)
{
    struct station *station = job->station;
    const char number = (char)number_of(job);
    struct loan *loan = lend(job);
    if (is_aside(job) || task_wants_keyboard(job->task)) {
        post(station->shared, MESSAGE_SERVE, &number, 1);
    } else {
        atomic_store(&loan->for_file_thread, true);
        sem_post(&station->shared->lent);
    }
}

bool job_is_served(struct job *job)
{
    bool in_place = job->station->lab->clock.is_virtual;
    if (job->hold == 0 && !in_place) {
        request_service(job);
        job->wake = hold(job, false);
    } else {
        job->wake = hold(job, atomic_load(&job->station->shared->loans[number_of(job)].returned));
    }
    if (job->wake == NEVER && in_place) {
        lend(job);
        serve_loan(job->station->shared, number_of(job));
    }
    return job->wake == NEVER;
}
