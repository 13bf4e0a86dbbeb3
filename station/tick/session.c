#include "station/tick/journal.h"
#include "station/tick/sampling.h"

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
        line_put(&station->pulses.reinforcers, line, false);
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
    if (station->trial.job)
        design_end_trial(station);
    station->trial.job = NULL;
    rig_break_off_sweep(station->rig);
}

static void renew_allowances(struct station *station)
{
    for (size_t line = 0; line < station->wiring->output_count; line++)
        rig_set_dose(station->rig, line, (struct dose){0});
}

void begin_session(struct job *job)
{
    struct station *station = job->station;
    make_safe(station);
    reset_responses(station);
    renew_allowances(station);
    station->earned = 0;
    station->frozen = station->typed_active = (struct line_set){0};
    for (size_t line = 0; line < station->wiring->input_count; line++)
        rig_set_debounce(station->rig, line, station->wiring->inputs[line].debounce);
    forth_protect(station->forth, true);
    device_list_begin_session(&station->lab->devices, station->time, station->plan.station);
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
    atomic_store(&station->shared->tick_status.origin, session->origin);

    const struct session_begin_record record = {session->origin, station->store};
    station->store = NULL;
    station->starting = false;
    rig_record(station->rig, RECORD_SESSION_BEGIN, &record, sizeof record, false);
    log_value(station, session->origin, "session", 1);
    /* Its period may have been typed before it, and a resumption would not repeat that. */
    if (station->plan.purpose == PURPOSE_CONSOLE && station->timer_started &&
        station->count != timer_count_for(station->wiring->sample_period))
        log_sampling_period(station);
    design_begin_session(station);
    begin_sync(job);
    if ((station->declared.continuous || station->plan.continuous) &&
        station->plan.purpose < PURPOSE_REHEARSAL)
        rig_record_continuously(station->rig, true);
    const struct precedent *resumed = station->plan.resumes;
    station->plan.resumes = NULL;
    if (resumed)
        begin_resumption(job, resumed);
}

void end_session(struct station *station, enum outcome outcome)
{
    make_safe(station);
    abandon_trial(station);
    if (!station->session.open)
        return;
    cancel_jobs(station, ASIDE_JOB);
    rig_record_continuously(station->rig, false);

    /* A replay has no verdict that came after the end. */
    station->changes.awaits_verdict &= !station->plan.playback;
    apply_changes(station);
    reset_responses(station);
    renew_allowances(station);
    log_value(station, outcome == OUTCOME_FINISHED ? station->time : NEVER, "session", 0);
    const struct session_end_record record = {rig_now(station->rig), outcome,
                                              *rig_timing(station->rig)};
    rig_record(station->rig, RECORD_SESSION_END, &record, sizeof record, true);
    station->session = (struct open_session){0};
    station->machine_since = station->time;
    if (station->undo)
        return;
    forth_protect(station->forth, false);
    atomic_store(&station->shared->tick_status.paused, false);
}
