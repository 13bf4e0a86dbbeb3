#include <stdio.h>
#include <string.h>

#include "station/tick/journal.h"

static void log_parameter(struct station *station, const struct parameter *parameter, bool typed)
{
    char number[PARAMETER_TEXT_SIZE], text[PARAMETER_NAME_SIZE + PARAMETER_TEXT_SIZE];
    parameter_format(parameter_value(&station->parameters, parameter), number);
    snprintf(text, sizeof text, "%s=%s", parameter->name, number);
    /* A resumed session takes over what was typed, and works out the rest again. */
    log_text(station, typed ? "parameter" : "adjusted", text);
}

static void set_and_log(struct station *station, struct parameter *parameter, double value,
                        bool typed)
{
    struct parameters *parameters = &station->parameters;
    parameter_set(parameters, parameter, value);
    for (const struct parameter *p = parameter; p < parameters->items + parameters->count; p++)
        if (p == parameter || p->leader == parameter->address)
            log_parameter(station, p, typed);
}

void apply_changes(struct station *station)
{
    struct change *accepted = station->changes.accepted;
    for (size_t i = 0; i < station->parameters.count; i++) {
        if (accepted[i].due)
            set_and_log(station, &station->parameters.items[i], accepted[i].value, true);
        accepted[i].due = false;
    }
}

/* So that the rest of the line reads the new value. */
static void try_out(struct station *station, const struct parameter *parameter, double value)
{
    struct parameters *parameters = &station->parameters;
    for (size_t i = 0; i < parameters->count && !station->changes.on_trial; i++)
        station->changes.before[i] = parameter_value(parameters, &parameters->items[i]);
    station->changes.on_trial = true;
    parameter_store(parameters, parameter, value);
}

static void take_back(struct station *station)
{
    struct parameters *parameters = &station->parameters;
    for (size_t i = 0; i < parameters->count && station->changes.on_trial; i++)
        parameter_store(parameters, &parameters->items[i], station->changes.before[i]);
    station->changes.on_trial = false;
}

void change_parameter(void *context, struct task *task, struct parameter *parameter, double value)
{
    struct station *station = context;
    struct changes *changes = &station->changes;
    size_t index = (size_t)(parameter - station->parameters.items);
    bool typed = job_of(task)->typed, vetted = has_revision(station, REVISION_CAREFUL);
    if (typed && changes->of_rule[index])
        notify(station->shared,
               "The rule keeps the %s that the session began with. `first analyze --set` can score "
               "it with another.",
               parameter->name);
    if (!typed || (!vetted && !station->trial.job))
        return set_and_log(station, parameter, value, typed);
    (vetted ? changes->typed : changes->accepted)[index] = (struct change){true, value};
    changes->has_typed |= vetted;
    if (station->trial.job)
        notify(station->shared, "%s changes when this trial is over.", parameter->name);
    else
        try_out(station, parameter, value);
}

static void submit(struct station *station)
{
    struct changes *changes = &station->changes;
    if (!changes->has_typed || changes->awaits_verdict)
        return;
    memcpy(changes->submitted, changes->typed, sizeof changes->typed);
    memset(changes->typed, 0, sizeof changes->typed);
    changes->has_typed = false;
    changes->awaits_verdict = true;
    if (!station->plan.playback)
        post(station->shared, MESSAGE_CHANGES, changes->submitted, sizeof changes->submitted);
}

void hand_in_changes(struct job *job)
{
    if (!job->typed)
        return;
    take_back(job->station);
    if (job->state != JOB_READY)
        submit(job->station);
}

void take_verdict(struct station *station, bool accepted)
{
    struct changes *changes = &station->changes;
    log_cue(station, CUE_VERDICT, station->time, accepted ? "1" : "0");
    for (size_t i = 0; i < MOST_PARAMETERS && accepted; i++)
        if (changes->submitted[i].due)
            changes->accepted[i] = changes->submitted[i];
    changes->awaits_verdict = false;
    if (!station->trial.job)
        apply_changes(station);
    submit(station);
}
