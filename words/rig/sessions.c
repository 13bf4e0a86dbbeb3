/* Beginning, steering and ending a session. */
#include "station/console/setup.h"
#include "words/rig/words.h"

void refuse_in_session(struct task *task, const struct station *station, const char *word)
{
    if (station->session.open)
        task_fail(task, "a session is running, and %s must come before one", word);
}

static void check_session_may_open(struct task *task, void *context)
{
    const struct station *station = context;
    refuse_in_session(task, station, "SESSION");
    if (station->trial.job)
        task_fail(task, "SESSION cannot begin within a trial");
    if (runs_a_protocol(station) && station->shared->mail.kind != ORDER_LINE)
        task_fail(task, "the file starts a session as it loads. Leave that to its word RUN.");
}

static void open_it(struct task *task, void *station)
{
    struct error error;
    task_check(task, open_session(station, task, &error), &error);
}

/* Even on a rig that has failed, since the session's record must be closed. */
static void begin_it(struct task *task, void *context)
{
    struct station *station = context;
    if (this_thread != TICK_THREAD)
        task_retry(task);
    begin_session(job_of(task));
    if (rig_failure(station->rig))
        task_fail(task, "%s", rig_failure(station->rig));
}

static void check_end_of_rehearsal(struct task *task, const struct station *station)
{
    size_t depth = task_depth(task) + task_float_depth(task);
    if (depth > station->session.depth)
        task_fail(
            task,
            "the stack is unbalanced: the session leaves %zu more on it than it found. " MISSING_MS,
            depth - station->session.depth);
}

/* Lights may stay on to the end, but a stimulus may not. */
static void check_stimuli_are_off(struct station *station)
{
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (output->role != ROLE_NONE && rig_output(station->rig, line) != output->safe_on &&
            !line_is_on(&station->pulses.lines, line) && !station->failure.text[0])
            error_set(&station->failure,
                      "%s: %s is left on when the session ends. Switch it off before END-SESSION, "
                      "or mark it IS-NEUTRAL in the rig file.",
                      station->switched_at[line], output->at.name);
    }
}

/* When the last of the pulses that are under way ends. */
static nanos end_of_pulses(const struct station *station)
{
    nanos end = 0;
    FOR_EACH_LINE (line, &station->pulses.lines)
        end = MAX(end, station->pulses.ends[line]);
    return end;
}

static void end_it(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_session(task, "END-SESSION");
    if (job != &station->jobs[MAIN_JOB])
        task_fail(task, "only RUN can reach END-SESSION. STOP ends a session from elsewhere.");
    if (station->trial.job == job)
        task_fail(task, "the last trial has not reached its ;TRIAL");
    if (is_skipping(job))
        task_fail(task, "the protocol has fewer trials than the session that it resumes had");
    cancel_jobs(station, FIRST_BACKGROUND_JOB);
    if (end_of_pulses(station) > station->time)
        retry_at(job, end_of_pulses(station));
    await_stored_trials(job);
    if (is_rehearsal(station)) {
        check_end_of_rehearsal(task, station);
        check_stimuli_are_off(station);
    }
    design_end_session(station);
    log_cut_short(station, &station->pulses.reinforcers);
    end_session(station, OUTCOME_FINISHED);
}

static void is_in_session(struct task *task, void *context)
{
    push_flag(task, ((struct station *)context)->session.open);
}

static void is_rehearsing(struct task *task, void *station)
{
    push_flag(task, is_rehearsal(station));
}

static void skip_rehearsal(struct task *task, void *context)
{
    struct station *station = context;
    refuse_in_session(task, station, "UNREHEARSED");
    station->order_is_rehearsed = true;
}

static void want_pause(struct task *task, struct station *station, bool pause)
{
    struct job *job = in_session(task, pause ? "PAUSE" : "RESUME");
    /* On the virtual clock nobody could answer a protocol's own pause. */
    bool unanswerable = station->lab->clock.is_virtual && is_pausable(job);
    if (is_skipping(job) || whole_reading(job, unanswerable))
        return;
    station->session.pause_wanted = pause;
    if (pause && station->trial.job)
        notify(station->shared, "The session pauses when this trial is over.");
    else if (pause && !is_aside(job))
        wait_until(job, rig_next_tick(station->rig, station->time));
}

static void pause_session(struct task *task, void *station)
{
    want_pause(task, station, true);
}

static void resume_session(struct task *task, void *station)
{
    want_pause(task, station, false);
}

static void stop(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_session(task, "STOP");
    station->session.stop_wanted = true;
    if (station->trial.job)
        notify(station->shared, "The session stops when this trial is over.");
    else if (!is_aside(job))
        wait_until(job, rig_next_tick(station->rig, station->time));
}

static const struct c_word words[] = {
    {"END-SESSION", "( -- )",
     "Ends the tasks, lets pulses finish, makes the outputs safe and closes the record.", end_it,
     WORD_FORESEEN},
    {"IN-SESSION?", "( -- flag )", "Whether a session is running.", is_in_session, WORD_FORESEEN},
    {"REHEARSING?", "( -- flag )", "True in a rehearsal, where a protocol should not write files.",
     is_rehearsing, WORD_FORESEEN},
    {"UNREHEARSED", "( -- )",
     "Before RUN, on the same line: starts the session without a rehearsal.", skip_rehearsal, 0},
    {"PAUSE", "( -- )", "Holds the session, with its outputs safe, once no trial is under way.",
     pause_session, WORD_FORESEEN},
    {"RESUME", "( -- )", "Carries on after PAUSE.", resume_session, 0},
    {"STOP", "( -- )", "Ends the session early, once no trial is under way.", stop, WORD_FORESEEN},
    {"(MAY-OPEN)", "( -- )", "", check_session_may_open, WORD_INTERNAL},
    {"(BEGIN-SESSION)", "( -- )", "", begin_it, WORD_INTERNAL},
    /* After (MAY-OPEN), this runs on the console's thread. */
    {"(OPEN-SESSION)", "( -- )", "", open_it, WORD_INTERNAL | WORD_BLOCKS},
};

WORD_SET(session_words, "Sessions", words);
