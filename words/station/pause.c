/* A pause: the outputs are put aside and made safe, and the protocol's time stands still. */
#include "words/station/state.h"

static void begin_pause(struct station *station)
{
    const struct wiring *wiring = station->wiring;
    struct held_outputs *held = &station->session.held;
    station->session.paused_since = station->time;
    *held = (struct held_outputs){.pulses = station->pulses};
    station->pulses.lines = (struct line_set){0};
    for (size_t line = 0; line < wiring->output_count; line++) {
        bool safe_on = wiring->outputs[line].safe_on;
        line_put(&held->active, line, rig_output(station->rig, line) != safe_on);
        rig_set_output(station->rig, line, safe_on, station->time);
    }
    for (size_t level = 0; level < wiring->level_count; level++) {
        held->levels[level] = rig_level(station->rig, level);
        rig_set_level(station->rig, level, wiring->levels[level].safe, station->time);
    }
    notify(station, "Paused. RESUME carries on.");
}

/* A US is not taken up again half-way, and a subject that has been dropped gets nothing. */
static void restore_line(struct station *station, size_t line, nanos delay)
{
    const struct output_line *output = &station->wiring->outputs[line];
    const struct held_outputs *held = &station->session.held;
    bool pulsing = line_is_on(&held->pulses.lines, line), active = line_is_on(&held->active, line);
    if ((!active && !pulsing) || output->role == ROLE_US ||
        !(served_by(&output->at) & active_chambers(station)))
        return;
    rig_set_output(station->rig, line, active != output->safe_on, station->time);
    line_put(&station->pulses.lines, line, pulsing);
    line_put(&station->pulses.on_after, line, line_is_on(&held->pulses.on_after, line));
    station->pulses.ends[line] = held->pulses.ends[line] + delay;
}

/* A level that was set during the pause stays so. */
static void restore_level(struct station *station, size_t index)
{
    const struct level *level = &station->wiring->levels[index];
    if (!line_is_on(&station->session.held.set_levels, index) &&
        served_by(&level->at) & active_chambers(station))
        rig_set_level(station->rig, index, station->session.held.levels[index], station->time);
}

static void end_pause(struct station *station)
{
    nanos length = station->time - station->session.paused_since;
    station->session.paused_for += length;
    delay_clockwork(station, length);
    for (struct job *job = station->jobs; job < station->jobs + station->job_count; job++) {
        nanos *times[] = {&job->planned, &job->asked, &job->busy_since, &job->timeout, &job->wake};
        for (size_t i = 0; i < COUNT_OF(times) && is_pausable(job); i++)
            if (*times[i] != NEVER)
                *times[i] += length;
    }
    for (size_t line = 0; line < station->wiring->output_count; line++)
        if (station->wiring->outputs[line].at.station == station->plan.station)
            restore_line(station, line, length);
    for (size_t level = 0; level < station->wiring->level_count; level++)
        restore_level(station, level);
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
