/* The mechanism of a trial. screens/conditioning.fs builds TRIAL: on it. */
#include <string.h>

#include "station/tick/sampling.h"
#include "words/rig/words.h"

enum { MOST_SAMPLES = 1000000 };

static size_t stack_depth(const struct task *task)
{
    return task_depth(task) + task_float_depth(task);
}

static void await_turn(struct job *job)
{
    struct station *station = job->station;
    if (job->typed)
        task_fail(job->task, "a session is running, and only it can give trials");
    if (station->trial.job)
        task_fail(
            job->task,
            "the last trial has not reached a ;TRIAL. Does it end in ; or hold another trial?");
    if (station->session.stop_wanted || station->session.pause_wanted != station->session.paused ||
        station->changes.awaits_verdict)
        retry_at(job, rig_next_tick(station->rig, station->time));
    await_stored_trials(job);
}

static nanos start_recording(struct job *job, struct trial_begin_record *record, nanos before)
{
    struct station *station = job->station;
    nanos start = job_time(job), period = use_sampling_period(job, is_rehearsal(station));
    if (start - job->planned > station->wiring->late)
        log_value(station, start, "postponed", to_ms(start - job->planned));
    log_value(station, start, "trial", (double)station->session.trials);
    station->trial.latest_end = start + MOST_SAMPLES * period;
    /* How a card rounds its period must not move a replay's stimuli, so it is a reading. */
    nanos baseline = rig_begin_sweep(station->rig, start, before) - start;
    baseline = whole_reading(job, baseline);
    record->origin = start + MAX(baseline, 0);
    record->session_trial = station->session.trials;
    rig_record(station->rig, RECORD_TRIAL_BEGIN, record, sizeof *record, false);
    if (station->session.restless)
        mark_trial(station, station->session.restless, TRIAL_RESTLESS, NEVER);
    return record->origin;
}

/* With other tasks at work, one that ran ahead of its zero could see or change what they share. */
static bool may_run_ahead(const struct station *station, const struct job *job)
{
    bool alone = true;
    for (size_t i = FIRST_BACKGROUND_JOB; i < station->jobs_used; i++)
        alone &= station->jobs[i].state == JOB_IDLE;
    return has_revision(station, REVISION_FACTORS) &&
           (station->declared.early_trials || (alone && job == &station->jobs[MAIN_JOB]));
}

static void begin_trial(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_stage(task);
    await_turn(job);
    struct open_session *session = &station->session;
    struct trial_begin_record record = {.who = job->chosen & active_chambers(station)};
    nanos before = pop_ms(task);
    copy_in_lower_case(task, task_pop_text(task), record.type, sizeof record.type);
    session->trials++;
    FOR_EACH_CHAMBER (chamber, record.who)
        record.numbers[chamber] = ++session->numbers[chamber];

    struct open_trial *trial = &station->trial;
    *trial =
        (struct open_trial){.who = record.who, .depth = stack_depth(task), .latest_end = NEVER};
    for (size_t level = 0; level < station->wiring->level_count; level++)
        trial->levels[level] = rig_level(station->rig, level);
    trial->origin = is_skipping(job) ? job->planned : start_recording(job, &record, before);
    trial->job = job;
    trial->earliest = trial->origin - before;
    trial->has_yet_to_act = may_run_ahead(station, job);
    session->restless = 0;
    station->agenda.planned = station->agenda.pending = 0;
    design_begin_trial(job, record.type);
    if (!trial->has_yet_to_act)
        wait_until(job, trial->origin);
}

static struct job *in_trial(struct task *task, const char *word)
{
    struct job *job = job_of(task);
    if (job->station->trial.job != job)
        task_fail(task, "%s belongs between TRIAL: and ;TRIAL", word);
    return on_rig(task);
}

static void check_before_zero(struct job *job, nanos time)
{
    const struct station *station = job->station;
    const struct open_trial *trial = &station->trial;
    if (time < trial->earliest)
        task_fail(job->task,
                  "%g ms is before the trial's record begins. Make BEFORE-MS at least %g.",
                  to_ms(time - trial->origin), to_ms(trial->origin - time));
    if (job->asked == trial->origin && !trial->has_yet_to_act)
        task_fail(
            job->task,
            "time runs backward: the trial has come to its zero, so it is too late for %g ms. %s",
            to_ms(time - trial->origin),
            may_run_ahead(station, job)
                ? "Begin it with its earliest time, as in -200 AT."
                : "Tasks or handlers are running, so say EARLY-TRIALS before RUN.");
}

void wait_in_trial(struct job *job, nanos time, const char *backward)
{
    const struct open_trial *trial = &job->station->trial;
    if (time < 0)
        check_before_zero(job, trial->origin + time);
    act_from(job, trial->origin + MIN(time, 0));
    on_rig(job->task);
    if (trial->origin + time < job->asked && backward)
        task_fail(job->task, "time runs backward: %s", backward);
    if (trial->origin + time < job->asked)
        task_fail(job->task, "time runs backward: %g AT comes after %g ms", to_ms(time),
                  to_ms(job->asked - trial->origin));
    wait_until(job, trial->origin + time);
}

/* The time stays on the stack for as long as the word may be run again. */
static void at(struct task *task, void *context)
{
    struct job *job = job_of(task);
    if (((struct station *)context)->trial.job != job)
        task_fail(task, "AT belongs between TRIAL: and ;TRIAL");
    nanos time = pop_trial_ms(task);
    task_push(task, time / MILLISECOND);
    wait_in_trial(job, time, NULL);
    task_pop(task);
}

static void trial_time(struct task *task, void *context)
{
    struct job *job = in_trial(task, "TRIAL-TIME");
    look_at_rig(job);
    task_push(task, (job->planned - ((struct station *)context)->trial.origin) / MILLISECOND);
}

/* Within a trial, waits for its next sample, but not beyond a time. */
static void next_sample_before(struct task *task, void *context)
{
    const struct open_trial *trial = &((struct station *)context)->trial;
    struct job *job = in_trial(task, "Watching the signal");
    nanos limit = trial->origin + pop_ms(task);
    cell microseconds = task_pop(task);
    nanos period = MAX(microseconds, 100) * MICROSECOND;
    nanos past = (job_time(job) - trial->origin) % period;
    nanos next = job_time(job) + (past < 0 ? -past : period - past);
    push_flag(task, next < limit);
    wait_until(job, MAX(MIN(next, limit), job->asked));
}

static void us_due(struct task *task, void *station)
{
    struct job *job = in_trial(task, "US-DUE");
    if (!is_skipping(job))
        mark_trial(station, job->chosen, 0, job->planned);
}

static void mark_restless(struct task *task, void *context)
{
    ((struct station *)context)->session.restless = (chambers)task_pop(task);
}

/* No trial inherits anything from the last. */
static void put_back_outputs(struct job *job)
{
    struct station *station = job->station;
    const char *told = "";
    FOR_EACH_LINE (line, &station->trial.switched) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (lasting_level(station, line) == output->safe_on)
            continue;
        if (is_rehearsal(station) && !station->failure.text[0])
            error_set(&station->failure, "%s: %s is left %s when its trial ends%s",
                      station->switched_at[line], output->at.name, output->safe_on ? "off" : "on",
                      output->safe_on ? ". PULSE-OFF makes a gap in it" : "");
        if (strcmp(told, output->at.name) != 0)
            notify(station->shared, "The trial left %s %s, so it has been switched %s.",
                   output->at.name, output->safe_on ? "off" : "on", output->safe_on ? "on" : "off");
        told = output->at.name;
        line_put(&station->pulses.lines, line, false);
        rig_set_output(station->rig, line, output->safe_on, job->planned);
    }
    for (size_t level = 0; level < station->wiring->level_count; level++)
        rig_set_level(station->rig, level, station->trial.levels[level], job->planned);
}

static void end_trial(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_trial(task, ";TRIAL");
    if (is_rehearsal(station) && stack_depth(task) > station->trial.depth)
        task_fail(
            task,
            "the stack is unbalanced: this trial leaves %zu more on it than it found. " MISSING_MS,
            stack_depth(task) - station->trial.depth);
    put_back_outputs(job);
    design_end_trial(station);
    station->trial.job = NULL;
    if (!is_skipping(job)) {
        rig_end_sweep(station->rig, job_time(job));
        station->trials_ended++;
    } else {
        trial_skipped(job);
    }
    apply_changes(station);
}

/* A card's last scans may still be on their way. */
WORD(settle)
{
    await_stored_trials(on_rig(task));
}

static void trial_number(struct task *task, void *context)
{
    task_push(task, ((struct station *)context)->session.trials);
}

static void allow_early_trials(UNUSED struct task *task, void *context)
{
    ((struct station *)context)->declared.early_trials = true;
}

static void note_trials(UNUSED struct task *task, void *context)
{
    ((struct station *)context)->declared.has_trials = true;
}

static void runs_carry_over(struct task *task, void *station)
{
    push_flag(task, has_revision(station, REVISION_FACTORS));
}

static void warn(struct task *task, void *station)
{
    char place[PLACE_SIZE];
    const struct span text = task_pop_text(task);
    task_place(task, place, sizeof place);
    notify(shared_of(station), WARNING "%s: %.*s", place, (int)text.length, text.start);
}

static void refuse_line_name(struct task *task, void *context)
{
    struct line_handles *handles = &((struct station *)context)->handles;
    const struct span name = task_pop_text(task);
    for (enum handle_kind kind = HANDLE_OUTPUT; kind <= HANDLE_SOURCE; kind++)
        if (handle_named(handles, kind, name))
            task_fail(task,
                      "%.*s is a line of the rig, which this would hide. Choose another name.",
                      (int)name.length, name.start);
}

static const struct c_word words[] = {
    {"EARLY-TRIALS", "( -- )",
     "Lets trials act before their zero although tasks or handlers are running.",
     allow_early_trials, 0},
    {"(HAS-TRIALS)", "( -- )", "", note_trials, WORD_INTERNAL},
    {"(RUNS-CARRY-OVER?)", "( -- flag )", "", runs_carry_over, WORD_INTERNAL},
    {"(WARN)", "( c-addr u -- )", "", warn, WORD_INTERNAL | WORD_FORESEEN},
    {"(NO-LINE)", "( c-addr u -- )", "", refuse_line_name, WORD_INTERNAL},
    {"AT", "( ms -- )",
     "Within a trial, waits until this time from its zero, or before it if negative.", at,
     WORD_FORESEEN},
    {"TRIAL-TIME", "( -- ms )", "The time since this trial's zero.", trial_time, WORD_FORESEEN},
    {"US-DUE", "( -- )", "Records that the US would come now, for subjects who do not get it.",
     us_due, WORD_FORESEEN},
    {"TRIAL#", "( -- n )", "How many trials the session has begun.", trial_number, WORD_FORESEEN},
    {"(BEGIN-TRIAL)", "( c-addr u ms -- )", "", begin_trial, WORD_INTERNAL | WORD_FORESEEN},
    {"(END-TRIAL)", "( -- )", "", end_trial, WORD_INTERNAL | WORD_FORESEEN},
    {"(NEXT-SAMPLE)", "( microseconds ms -- flag )", "", next_sample_before,
     WORD_INTERNAL | WORD_FORESEEN},
    {"(RESTLESS)", "( subjects -- )", "", mark_restless, WORD_INTERNAL | WORD_FORESEEN},
    {"(SETTLE)", "( -- )", "", settle, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(trial_words, "Trials", words);
