/* The course of a session on the tick thread: its beginning, its parameters and its end. */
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
    station->pulses = (struct pulses){0};
    rig_make_safe(station->rig);
}

void release_lines(struct station *station, const struct line_set *lines, nanos planned)
{
    FOR_EACH_LINE (line, lines) {
        line_put(&station->pulses.lines, line, false);
        if (rig_output(station->rig, line) != station->wiring->outputs[line].safe_on)
            rig_set_output(station->rig, line, station->wiring->outputs[line].safe_on, planned);
    }
}

void abandon_trial(struct station *station)
{
    if (station->trial.job && !is_skipping(station->trial.job)) {
        release_lines(station, &station->trial.switched, NEVER);
        mark_trial(station, station->trial.who, TRIAL_INTERRUPTED, NEVER);
        station->trials_ended++;
    }
    station->trial.job = NULL;
    rig_break_off_sweep(station->rig);
}

/* Each subject leaves where it did before, so that the protocol takes the same path. */
static void repeat_drops(struct open_session *session)
{
    FOR_EACH_CHAMBER (chamber, session->resumed->dropped)
        if (session->trials_to_skip == 0 ||
            session->trials >= session->resumed->dropped_after[chamber])
            session->dropped |= 1U << chamber;
}

static void log_resumption(struct station *station, const struct precedent *resumes)
{
    struct open_session *session = &station->session;
    session->resumed = resumes;
    session->trials_to_skip = resumes->trials;
    repeat_drops(session);
    log_value(station, session->origin, "resumed", (double)resumes->trials);
    FOR_EACH_CHAMBER (chamber, resumes->dropped)
        log_event(station, session->origin, (int)chamber, "dropped",
                  (double)resumes->dropped_after[chamber], (struct span){"", 0});
}

void trial_skipped(struct job *job)
{
    struct station *station = job->station;
    struct open_session *session = &station->session;
    session->trials_to_skip--;
    repeat_drops(session);
    if (session->trials_to_skip > 0)
        return;
    wake_job(job);
    FOR_EACH_LINE (line, &session->active_after_skip) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (served_by(&output->at) & active_chambers(station))
            rig_set_output(station->rig, line, !output->safe_on, station->time);
    }
}

void begin_session(struct job *job)
{
    struct station *station = job->station;
    make_safe(station);
    reset_responses(station);
    station->frozen = station->typed_active = (struct line_set){0};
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
    station->machine_since = station->time;
    atomic_store(&station->glance.paused, false);
}

/* ---- Parameters ---- */

static void log_parameter(struct station *station, const struct parameter *parameter, bool typed)
{
    char number[PARAMETER_TEXT_SIZE], text[PARAMETER_NAME_SIZE + PARAMETER_TEXT_SIZE];
    parameter_format(parameter_value(&station->parameters, parameter), number);
    snprintf(text, sizeof text, "%s=%s", parameter->name, number);
    /* A resumed session takes over what was typed, and works out the rest again. */
    log_text(station, typed ? "parameter" : "adjusted", text);
}

static void store_and_log(struct station *station, const struct parameter *parameter, double value,
                          bool typed)
{
    struct parameters *parameters = &station->parameters;
    parameter_store(parameters, parameter, value);
    for (const struct parameter *p = parameter; p < parameters->items + parameters->count; p++)
        if (p == parameter || p->leader == parameter->address)
            log_parameter(station, p, typed);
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
    bool typed = job_of(task)->typed;
    if (typed && station->trial.job) {
        station->changes[parameter - station->parameters.items] = (struct change){true, value};
        notify(station, "%s changes when this trial is over.", parameter->name);
    } else {
        store_and_log(station, parameter, value, typed);
    }
}
