/* What came of a trial, as the protocol sees it. */
#include <string.h>

#include "words/rig/words.h"

/* ( c-addr u -- xt ) After the outcome's word has been made. */
static void declare_outcome(struct task *task, void *context)
{
    struct station *station = context;
    struct trial_outcome outcome = {.xt = forth_mark_latest(task_forth(task), 0)};
    const struct span name = task_pop_text(task);
    struct error error;
    refuse_in_session(task, station, "OUTCOMES:");
    task_check(task, column_spell(name.start, name.length, '-', outcome.name, &error), &error);
    size_t index = 0;
    while (index < station->declared.outcomes &&
           strcmp(station->design.outcomes[index].name, outcome.name) != 0)
        index++;
    if (index == MOST_OUTCOMES_DECLARED)
        task_fail(task, "there can be at most %d outcomes", MOST_OUTCOMES_DECLARED);
    station->declared.outcomes = MAX(station->declared.outcomes, index + 1);
    station->design.outcomes[index] = outcome;
    task_push(task, outcome.xt);
}

static const struct trial_outcome *pop_outcome(struct task *task, const struct station *station)
{
    cell xt = task_pop(task);
    for (size_t i = 0; i < station->declared.outcomes; i++)
        if (station->design.outcomes[i].xt == xt)
            return &station->design.outcomes[i];
    task_fail(task, "this needs one of the words that OUTCOMES: has declared");
}

/* A trial keeps the first outcome that it gets. */
static void give_outcome(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    const char *name = pop_outcome(task, station)->name;
    struct open_trial *trial = &station->trial;
    chambers who = job->chosen & active_chambers(station) &
                   (trial->job ? trial->who & ~trial->has_outcome : UINT32_MAX);
    if (is_skipping(job))
        return;
    task_charge(task, 50);
    if (!trial->job && station->trials_ended > 0 && is_rehearsal(station) &&
        !station->design.warned_of_outcome)
        notify(station->shared,
               WARNING "the outcome %s comes between trials, and so is in no trial's row.", name);
    station->design.warned_of_outcome |= !trial->job && station->trials_ended > 0;
    trial->has_outcome |= who;
    count_outcome(station, who, name);
    record_value(station, who, "outcome", NAN, name);
    log_for(job, who, "outcome", NAN, name);
}

static void how_many(struct task *task, void *context)
{
    const struct station *station = context;
    const struct job *job = job_of(task);
    const struct trial_outcome *outcome = pop_outcome(task, station);
    int64_t count = outcome->counts[first_chosen(job)];
    FOR_EACH_CHAMBER (chamber, job->chosen & active_chambers(station))
        if (outcome->counts[chamber] != count)
            task_fail(task,
                      "the subjects differ in how often they had %s. Ask for one at a time, with "
                      "SUBJECT# and GIVE.",
                      outcome->name);
    task_push(task, count);
}

static const struct c_word words[] = {
    {"(OUTCOME)", "( c-addr u -- xt )", "", declare_outcome, WORD_INTERNAL},
    {"(HAD)", "( xt -- )", "", give_outcome, WORD_INTERNAL | WORD_FORESEEN},
    {"(HOW-MANY)", "( xt -- n )", "", how_many, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(outcome_words, "Factors, outcomes and stages", words);
