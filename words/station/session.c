/* The course of a session on the tick thread: its beginning, its pauses and its end. */
#include <stdio.h>
#include <string.h>

#include "words/station/state.h"

void mark_trial(struct station *station, chambers who, uint32_t flags, nanos us_due)
{
    const struct trial_mark_record mark = {who, flags, us_due};
    rig_record(station->rig, RECORD_TRIAL_MARK, &mark, sizeof mark, false);
}

void make_safe(struct station *station)
{
    station->responses.pulsing = (struct line_set){0};
    rig_make_safe(station->rig);
}

void abandon_trial(struct station *station)
{
    if (station->trial.job && !is_skipping(station->trial.job)) {
        mark_trial(station, station->trial.who, TRIAL_INTERRUPTED, NEVER);
        station->trials_ended++;
    }
    station->trial.job = NULL;
    rig_break_off_sweep(station->rig);
}

static void log_resumption(struct station *station, const struct precedent *resumes)
{
    struct open_session *session = &station->session;
    session->trials_to_skip = resumes->trials;
    session->dropped = resumes->dropped;
    log_value(station, session->origin, "resumed", (double)resumes->trials);
    FOR_EACH_CHAMBER (chamber, session->dropped)
        log_event(station, session->origin, (int)chamber, "dropped", 1, (struct span){"", 0});
}

void begin_session(struct job *job)
{
    struct station *station = job->station;
    make_safe(station);
    reset_responses(station);
    for (size_t line = 0; line < station->wiring->input_count; line++)
        rig_set_debounce(station->rig, line, station->wiring->inputs[line].debounce);
    forth_protect(station->forth, true);
    if (station->lab->driver->begin_session)
        station->lab->driver->begin_session(station->lab->driver, station->time,
                                            station->plan.station);
    rig_reset_timing(station->rig);
    struct open_session *session = &station->session;
    *session = (struct open_session){
        .open = true,
        .by_this_order = true,
        .origin = station->time,
        .depth = task_depth(job->task) + task_float_depth(job->task),
    };
    job->planned = job->asked = station->time;
    job->next_edge = station->responses.count;
    station->steps_taken = 0;
    atomic_store(&station->glance.origin, session->origin);

    const struct session_begin_record record = {session->origin, station->store};
    station->store = NULL;
    station->starting = false;
    rig_record(station->rig, RECORD_SESSION_BEGIN, &record, sizeof record, false);
    log_value(station, session->origin, "session", 1);
    if (station->plan.resumes)
        log_resumption(station, station->plan.resumes);
    station->plan.resumes = NULL;
}

void end_session(struct station *station, enum outcome outcome)
{
    make_safe(station);
    abandon_trial(station);
    if (!station->session.open)
        return;
    cancel_jobs(station, ASIDE_JOB);
    forth_protect(station->forth, false);
    apply_changes(station);
    reset_responses(station);
    log_value(station, outcome == OUTCOME_FINISHED ? station->time : NEVER, "session", 0);
    const struct session_end_record record = {rig_now(station->rig), outcome,
                                              *rig_timing(station->rig)};
    rig_record(station->rig, RECORD_SESSION_END, &record, sizeof record, true);
    station->session = (struct open_session){0};
    atomic_store(&station->glance.paused, false);
}

/* ---- Parameters ---- */

static void store_and_log(struct station *station, const struct parameter *parameter, double value,
                          bool typed)
{
    char number[PARAMETER_TEXT_SIZE], text[PARAMETER_NAME_SIZE + PARAMETER_TEXT_SIZE];
    parameter_store(&station->parameters, parameter, value);
    parameter_format(value, number);
    snprintf(text, sizeof text, "%s=%s", parameter->name, number);
    /* A resumed session takes over what was typed, and works out the rest again. */
    log_text(station, typed ? "parameter" : "adjusted", text);
}

void apply_changes(struct station *station)
{
    for (size_t i = 0; i < station->parameters.count; i++) {
        if (station->changes[i].due)
            store_and_log(station, &station->parameters.items[i], station->changes[i].value, true);
        station->changes[i].due = false;
    }
}

void change_parameter(void *context, struct task *task, struct parameter *parameter, double value)
{
    struct station *station = context;
    bool typed = is_aside(job_of(task));
    if (typed && station->trial.job) {
        station->changes[parameter - station->parameters.items] = (struct change){true, value};
        notify(station, "%s changes when this trial is over.", parameter->name);
    } else {
        store_and_log(station, parameter, value, typed);
    }
}

/* ---- Pauses ---- */

static void begin_pause(struct station *station)
{
    struct open_session *session = &station->session;
    session->paused_since = station->time;
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        line_put(&session->on_before_pause, line, rig_output(station->rig, line));
        rig_set_output(station->rig, line, station->wiring->outputs[line].safe_on, station->time);
    }
    notify(station, "Paused. RESUME carries on.");
}

static void end_pause(struct station *station)
{
    struct open_session *session = &station->session;
    nanos length = station->time - session->paused_since;
    session->paused_for += length;
    delay_clockwork(station, length);
    for (struct job *job = station->jobs; job < station->jobs + station->job_count; job++) {
        nanos *times[] = {&job->planned, &job->asked, &job->busy_since, &job->timeout, &job->wake};
        for (size_t i = 0; i < COUNT_OF(times) && !is_aside(job); i++)
            if (*times[i] != NEVER)
                *times[i] += length;
    }
    /* A US is not taken up again half-way. */
    for (size_t line = 0; line < station->wiring->output_count; line++)
        if (station->wiring->outputs[line].role != ROLE_US)
            rig_set_output(station->rig, line, line_is_on(&session->on_before_pause, line),
                           station->time);
    notify(station, "Resumed.");
}

void settle_pause(struct station *station)
{
    struct open_session *session = &station->session;
    if (session->pause_wanted == session->paused || station->trial.job)
        return;
    session->paused = session->pause_wanted;
    atomic_store(&station->glance.paused, session->paused);
    log_value(station, NEVER, "pause", session->paused);
    if (session->paused)
        begin_pause(station);
    else
        end_pause(station);
}
