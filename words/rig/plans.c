/* Stimuli that a trial plans, and gives as it ends. screens/conditioning.fs builds FROM-TO on it.
 */

#include "words/rig/words.h"

enum { HIGHEST_HZ = 500 };

/* ( output onset offset width -- ) ( F: hz -- ) */
static void plan_stimulus(struct task *task, void *context)
{
    struct station *station = context;
    struct stimulus_plan plan = {.who = job_of(task)->chosen & active_chambers(station)};
    plan.width = pop_ms(task);
    plan.hz = task_pop_float(task);
    plan.offset = pop_trial_ms(task);
    plan.onset = pop_trial_ms(task);
    plan.output = pop_handle(task, &station->handles, HANDLE_OUTPUT)->number;
    if (plan.hz != 0 && !(plan.hz >= 0.001 && plan.hz <= HIGHEST_HZ))
        task_fail(task, "a train has from 0.001 to %d pulses a second, not %g", HIGHEST_HZ,
                  plan.hz);
    if (plan.hz > 0 && (plan.width == 0 || to_ms(plan.width) >= 1000 / plan.hz))
        task_fail(task, "at %g Hz a pulse lasts from 1 ms to less than %g ms, not %g", plan.hz,
                  1000 / plan.hz, to_ms(plan.width));
    if (!station->trial.job)
        return notify(station->shared,
                      WARNING "FROM-TO and PULSE-TRAIN give nothing outside a trial.");
    if (station->agenda.planned == MOST_PLANS)
        task_fail(task,
                  "a trial can have at most %d FROM-TO. PULSE-TRAIN gives any number of pulses.",
                  MOST_PLANS);
    if (plan.onset < plan.offset)
        agenda_add(&station->agenda, plan);
}

static void await_edge(struct task *task, void *context)
{
    const struct station *station = context;
    const struct stimulus_plan *next = agenda_next(&station->agenda);
    if (next && station->trial.job == job_of(task))
        wait_in_trial(job_of(task), next->due,
                      "FROM-TO acts at ;TRIAL, and this trial has waited past its onset");
    push_flag(task, next && station->trial.job == job_of(task));
}

static void give_edge(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_stage(task);
    const struct stimulus_plan *next = agenda_next(&station->agenda);
    if (!next)
        return;
    chambers chosen = job->chosen;
    job->chosen = next->who;
    follow_plan(job, handle_numbered(&station->handles, next->output), next->on);
    job->chosen = chosen;
    agenda_advance(&station->agenda);
}

static const struct c_word words[] = {
    {"(PLAN)", "( output onset offset width -- ) ( F: hz -- )", "", plan_stimulus,
     WORD_INTERNAL | WORD_FORESEEN},
    {"(AWAIT-EDGE)", "( -- flag )", "", await_edge, WORD_INTERNAL | WORD_FORESEEN},
    {"(GIVE-EDGE)", "( -- )", "", give_edge, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(plan_words, "Trials", words);
