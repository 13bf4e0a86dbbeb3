/*
 * PAUSE and STOP. Both halt the protocol and make the outputs safe, but let the pulse of a
 * reinforcer finish. A pause puts the other outputs aside, and the protocol's time stands still.
 */
#include <string.h>

#include "station/tick/journal.h"

static bool is_delivering(const struct station *station, size_t line)
{
    const struct output_line *output = &station->wiring->outputs[line];
    const struct pulses *pulses = &station->pulses;
    if (line_is_on(&pulses->lines, line))
        return line_is_on(&pulses->on_after, line) == output->safe_on;
    bool limited = output->longest_on > 0 && output->role == ROLE_NONE && !output->role_declared;
    return rig_output(station->rig, line) != output->safe_on &&
           (output->role == ROLE_US || limited || line_is_on(&pulses->reinforcers, line));
}

void log_cut_short(struct station *station, const struct line_set *lines)
{
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct connection *at = &station->wiring->outputs[line].at;
        if (at->station == station->plan.station && (!lines || line_is_on(lines, line)) &&
            is_delivering(station, line))
            log_event(station, NEVER, at->chamber, "cut-short", NAN, span_of(at->name));
    }
}

/* Makes all lines safe but those of the reinforcers under way, which are safe once they end. */
static void wind_down(struct station *station, nanos planned)
{
    struct pulses *pulses = &station->pulses;
    const struct line_set finishing = lines_in_both(pulses->lines, &pulses->reinforcers);
    struct line_set others = {0};
    for (size_t line = 0; line < station->wiring->output_count; line++)
        line_put(&others, line, !line_is_on(&finishing, line));
    log_cut_short(station, &others);
    release_lines(station, &others, planned);
    FOR_EACH_LINE (line, &finishing) {
        const struct output_line *output = &station->wiring->outputs[line];
        line_put(&pulses->on_after, line, output->safe_on);
        notify(station->shared, "%s first finishes its reinforcer. Ctrl-C would end it now.",
               output->at.name);
    }
}

void settle_stop(struct station *station)
{
    struct open_session *session = &station->session;
    if (!session->stop_wanted || station->trial.job || station->changes.awaits_verdict)
        return;
    const struct line_set finishing =
        lines_in_both(station->pulses.lines, &station->pulses.reinforcers);
    if (lines_empty(&finishing))
        return break_off(station, OUTCOME_STOPPED, NULL);
    if (!session->stopping)
        wind_down(station, NEVER);
    session->stopping = true;
}

static void begin_pause(struct station *station)
{
    const struct wiring *wiring = station->wiring;
    struct held_outputs *held = &station->session.held;
    station->session.paused_since = station->time;
    *held = (struct held_outputs){.pulses = station->pulses};
    for (size_t line = 0; line < wiring->output_count; line++) {
        bool finishes = line_is_on(&held->pulses.reinforcers, line);
        bool on = finishes ? lasting_level(station, line) : rig_output(station->rig, line);
        line_put(&held->active, line,
                 on != wiring->outputs[line].safe_on && !wiring->outputs[line].sync_mean);
        if (finishes)
            line_put(&held->pulses.lines, line, false);
    }
    wind_down(station, station->time);
    for (size_t level = 0; level < wiring->level_count; level++) {
        held->levels[level] = rig_level(station->rig, level);
        rig_set_level(station->rig, level, wiring->levels[level].safe, station->time);
    }
    notify(station->shared, "Paused. RESUME carries on.");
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
    notify(station->shared, "Resumed.");
}

void settle_pause(struct station *station)
{
    struct open_session *session = &station->session;
    if (session->pause_wanted == session->paused || station->trial.job || session->stopping)
        return;
    session->paused = session->pause_wanted;
    if (!station->undo)
        atomic_store(&station->shared->tick_status.paused, session->paused);
    log_value(station, NEVER, "pause", session->paused);
    if (session->paused)
        begin_pause(station);
    else
        end_pause(station);
}
