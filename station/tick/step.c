#include "station/tick/step.h"
#include <stdio.h>

#include "station/tick/journal.h"
#include "support/memory.h"

enum { MOST_REHEARSED_STEPS = 20000000, MOST_HURRIED_STEPS = 1000000 };
static const nanos DAY = SECOND * 60 * 60 * 24;

/* On the virtual clock, a session that waits for what cannot happen must still end. */
static nanos session_horizon(const struct station *station)
{
    if (!station->session.open && station->plan.purpose >= PURPOSE_REHEARSAL)
        return station->machine_since + DAY / 24;
    if (!station->session.by_this_order || !station->lab->clock.is_virtual ||
        station->plan.playback)
        return NEVER;
    return station->session.origin + (is_rehearsal(station) ? DAY : 366 * DAY);
}

static nanos trial_horizon(const struct station *station)
{
    return station->trial.job ? station->trial.latest_end : NEVER;
}

static void check_progress(struct station *station)
{
    uint64_t most = station->plan.hurried ? MOST_HURRIED_STEPS : MOST_REHEARSED_STEPS;
    bool too_many = is_rehearsal(station) && ++station->steps_taken > most;
    if (station->time >= session_horizon(station) || too_many) {
        atomic_store(&station->shared->endless, true);
        fail_at(&station->jobs[MAIN_JOB], "the session never ends: it does not get past this line");
    } else if (station->time >= trial_horizon(station)) {
        fail_at(station->trial.job, TRIAL_TOO_LONG);
    }
}

static void settle_session(struct station *station)
{
    if (station->failure.text[0]) {
        break_off(station, OUTCOME_FAILED, station->failure.text);
        station->failure.text[0] = '\0';
    }
    settle_stop(station);
    settle_pause(station);
}

static void publish_status(struct station *station)
{
    struct tick_status *shown = &station->shared->tick_status;
    atomic_store_explicit(&shown->time, station->time, memory_order_relaxed);
    atomic_store_explicit(&shown->worst_lateness, rig_timing(station->rig)->edges.worst,
                          memory_order_relaxed);
    for (size_t i = 0; i < station->watched_count; i++) {
        const cell *value = forth_memory(station->forth, station->watched[i], sizeof *value);
        atomic_store_explicit(&shown->watched[i], value ? *value : 0, memory_order_relaxed);
    }
}

static bool may_hand_back(const struct station *station)
{
    if (station->session.open || station->starting || station->changes.awaits_verdict ||
        !lines_empty(&station->pulses.lines))
        return false;
    for (const struct job *job = station->jobs; job < station->jobs + station->job_count; job++)
        if (job->state != JOB_IDLE && (job->state != JOB_BLOCKED || job->hold))
            return false;
    return true;
}

/*
 * A simulated subject presses its levers whatever the protocol, so they are heard only by one that
 * is about them. A replay brings its own presses.
 */
static void listen_to_inputs(struct station *station)
{
    const struct wiring *wiring = station->wiring;
    bool all = !wiring->simulated || wiring->presses[station->plan.station][0] ||
               station->plan.keys || station->declared.operant ||
               *forth_marks_used(station->forth) & MARK_OPERANT;
    struct line_set heard = {0};
    for (size_t line = 0; line < wiring->input_count && !station->plan.playback; line++)
        line_put(&heard, line, all || wiring->inputs[line].at.likeness != LIKE_USUAL);
    rig_listen(station->rig, &heard);
}

static void take_machine(struct station *station)
{
    station->machine_since = station->time;
    wake_job(&station->jobs[MAIN_JOB]);
    listen_to_inputs(station);
}

static nanos next_due(struct station *station)
{
    nanos cue = next_in_playback(station), job = next_job_due(station), due = MIN(cue, job);
    due = MIN(due, MIN(session_horizon(station), trial_horizon(station)));
    due = MIN(due, next_clockwork(station));
    /* Sync pulses alone must not make the virtual clock run. */
    if (due != NEVER || !station->lab->clock.is_virtual)
        due = MIN(due, next_sync(station));

    return due;
}

static nanos step(void *context, nanos time)
{
    struct stepper *stepper = context;
    struct station *station = stepper->station;
    this_thread = TICK_THREAD;
    /* In this order, so that a request for safety is met before the line that follows it. */
    bool handed = !stepper->has_machine && atomic_exchange(&station->shared->handed, false);
    if (atomic_load(&station->shared->safe_wanted) &&
        atomic_exchange(&station->shared->safe_wanted, false))
        rig_make_safe(station->rig);
    stepper->has_machine |= handed;
    if (!stepper->has_machine)
        return NEVER;
    station->time = time;
    if (handed)
        take_machine(station);

    /* Nothing that is typed can take back an edge that has been made, so it waits for that. */
    nanos committed = rig_committed_until(station->rig);
    if (committed < time || committed == 0)
        take_from_console(station);
    take_from_playback(station);
    run_clockwork(station);
    run_sync(station);
    run_jobs(station);
    check_progress(station);
    settle_session(station);
    publish_status(station);
    if (!may_hand_back(station)) {
        /* It may also have come while the session was opening. */
        nanos again =
            committed >= time && committed > 0 ? committed + 1 : rig_next_tick(station->rig, time);
        nanos due = next_due(station);
        return console_is_waiting(station) ? MIN(due, again) : due;
    }
    /* Its edges, and any refusal, come before the console's prompt. */
    rig_flush(station->rig);
    stepper->has_machine = false;
    post(station->shared, MESSAGE_HANDED_BACK, "", 0);
    return NEVER;
}

/* The same, as far as nothing comes from outside. */
static nanos step_ahead(void *context, nanos time)
{
    struct station *station = ((struct stepper *)context)->station;
    if (station->is_stirred)
        imagine_responses(station, time);
    station->time = time;
    run_clockwork(station);
    run_sync(station);
    run_jobs(station);
    if (station->failure.text[0] || time >= MIN(session_horizon(station), trial_horizon(station)))
        rig_lose_sight(station->rig);
    else
        settle_session(station);
    return may_hand_back(station) ? NEVER : next_due(station);
}

/* The log has a box's own stamp, so a replay must be told when the edge got here. */
static void pass_input(void *context, size_t line, bool on, nanos time)
{
    const struct stepper *stepper = context;
    struct station *station = stepper->station;
    const struct connection *at = &station->wiring->inputs[line].at;
    if (!stepper->has_machine || !(served_by(at) & roster_everyone(&station->roster)))
        return;
    if (is_on_box(station->wiring, at)) {
        char argument[32];
        snprintf(argument, sizeof argument, "%zu %d", line, on);
        log_cue(station, CUE_INPUT, time, argument);
    }
    take_input(station, line, on, time);
}

struct rig_client tick_client(struct station *station)
{
    struct stepper *stepper = allocate(1, sizeof *stepper);
    stepper->station = station;
    return (struct rig_client){stepper, step, pass_input, take_trouble, keep_station, step_ahead};
}
