/* A station's part in a forecast of its edges: keeping its state, and imagining responses. */
#include "station/tick/step.h"

static bool has_loan(const struct station *station)
{
    for (const struct job *job = station->jobs; job < station->jobs + station->job_count; job++)
        if (job->state == JOB_BLOCKED)
            return true;
    return false;
}

/* A deck is kept as it is drawn from. */
static bool keep_design(struct station *station, struct undo *undo)
{
    struct design *design = &station->design;
    bool kept =
        UNDO_KEEP(undo, design->warned_of_outcome) &&
        undo_keep(undo, design->outcomes, station->declared.outcomes * sizeof design->outcomes[0]);
    for (size_t i = 0; i < station->declared.factors; i++)
        kept &= UNDO_KEEP(undo, design->factors[i].level);
    for (size_t i = 0; i < station->parameters.count; i++)
        kept &= UNDO_KEEP(undo, station->parameters.items[i].leader);
    return kept;
}

/* Handles are only ever added, and plans are added until the next trial begins. */
static bool keep_what_runs(struct station *station, struct undo *undo)
{
    struct agenda *agenda = &station->agenda;
    return UNDO_KEEP_FROM(undo, station->undo, station->jobs_used) &&
           UNDO_KEEP(undo, station->handles.count) &&
           UNDO_KEEP_FROM(undo, station->session, station->agenda.pending) &&
           undo_keep(undo, agenda->plans, agenda->planned * sizeof agenda->plans[0]) &&
           undo_keep(undo, agenda->heap, agenda->pending * sizeof agenda->heap[0]) &&
           UNDO_KEEP_FROM(undo, station->trials_ended, station->changes);
}

bool keep_station(void *context, struct undo *undo, bool stirred)
{
    struct stepper *stepper = context;
    struct station *station = stepper->station;
    if (!stepper->has_machine || station->plan.purpose >= PURPOSE_REHEARSAL || has_loan(station) ||
        !UNDO_KEEP(undo, *stepper) || !keep_what_runs(station, undo) || !keep_design(station, undo))
        return false;
    station->undo = undo;
    station->is_stirred = stirred;
    return forth_foresee(station->forth, undo);
}

void imagine_responses(struct station *station, nanos time)
{
    struct line_set awaited = {0};
    for (const struct job *job = station->jobs; job < station->jobs + station->jobs_used; job++)
        for (enum edge_kind kind = EDGE_BREAK; job->awaited && kind <= EDGE_MAKE; kind++)
            awaited = lines_in_either(awaited, &job->awaited->edges[kind]);
    awaited = rig_imagined_inputs(station->rig, &awaited);
    if (lines_empty(&awaited))
        return;
    station->time = MAX(station->time, time - 1);
    FOR_EACH_LINE (line, &awaited) {
        take_input(station, line, true, station->time);
        take_input(station, line, false, station->time);
    }
    run_jobs(station);
}
