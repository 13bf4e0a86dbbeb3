/*
 * A session that resumes another. It goes through the trials that it already has, without waits or
 * stimuli, and then takes over what the other had counted.
 */
#include <string.h>

#include "recorder/pairs.h"
#include "station/tick/journal.h"
#include "station/tick/sampling.h"

/* Each subject leaves where it did before, so that the protocol takes the same path. */
static void repeat_drops(struct open_session *session)
{
    FOR_EACH_CHAMBER (chamber, session->resumed->dropped)
        if (session->trials_to_skip == 0 ||
            session->trials >= session->resumed->dropped_after[chamber])
            session->dropped |= 1U << chamber;
}

static void take_over_outcomes(struct job *job)
{
    struct station *station = job->station;
    for (struct pair had = {0}; pairs_next(&station->session.resumed->outcomes, &had);)
        for (size_t chamber = 0; chamber < station->roster.count; chamber++)
            if (!had.name[0] || strcmp(had.name, station->roster.members[chamber].name) == 0)
                count_outcome(station, 1U << chamber, had.text);
    for (size_t i = 0; i < station->declared.outcomes; i++) {
        int64_t *counts = station->design.outcomes[i].counts;
        for (size_t chamber = 0; chamber < station->roster.count; chamber++)
            counts[chamber] = whole_reading(job, counts[chamber]);
    }
}

/* These are readings, so that a replay needs no other session. */
static void take_over_counts(struct job *job)
{
    struct station *station = job->station;
    const struct precedent *resumed = station->session.resumed;
    if (!has_revision(station, REVISION_CAREFUL))
        return;
    station->earned = whole_reading(job, resumed->reinforcers);
    station->session.paused_for -= whole_reading(job, resumed->elapsed);
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (output->longest_total == 0 && output->most_times == 0)
            continue;
        struct dose dose = {whole_reading(job, resumed->doses[line].times), 0};
        dose.time = whole_reading(job, resumed->doses[line].time);
        rig_set_dose(station->rig, line, dose);
    }
    take_over_outcomes(job);
    nanos period = whole_reading(job, resumed->sample_period);
    if (period > 0 && period < SECOND)
        set_sampling_period(job, period);
}

void begin_resumption(struct job *job, const struct precedent *resumed)
{
    struct station *station = job->station;
    struct open_session *session = &station->session;
    session->resumed = resumed;
    session->trials_to_skip = resumed->trials;
    repeat_drops(session);
    log_value(station, session->origin, "resumed", (double)resumed->trials);
    FOR_EACH_CHAMBER (chamber, resumed->dropped)
        log_event(station, session->origin, (int)chamber, "dropped",
                  (double)resumed->dropped_after[chamber], span_of(""));
    if (session->trials_to_skip == 0)
        take_over_counts(job);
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
    take_over_counts(job);
    FOR_EACH_LINE (line, &session->active_after_skip) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (served_by(&output->at) & active_chambers(station))
            rig_set_output(station->rig, line, !output->safe_on, station->time);
    }
}
