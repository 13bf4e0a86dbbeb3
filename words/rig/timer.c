/* Waiting, the time, and the station's 8253. */
#include <inttypes.h>

#include "station/tick/sampling.h"
#include "words/rig/words.h"

WORD(wait_ms)
{
    struct job *job = on_rig(task);
    wait_until(job, job->planned + pop_ms(task));
}

WORD(wait_microseconds)
{
    struct job *job = on_rig(task);
    cell count = task_pop(task);
    if (count < 100 || count > 1000000000)
        task_fail(task, "MICROSECONDS waits from 100 to 1000000000, not %" PRId64, count);
    wait_until(job, job->planned + count * MICROSECOND);
}

static void elapsed(struct task *task, void *context)
{
    const struct open_session *session = &((struct station *)context)->session;
    struct job *job = in_session(task, "ELAPSED");
    look_at_rig(job);
    nanos time = session->paused ? session->paused_since : job->planned;
    task_push(task, (time - session->paused_for - session->origin) / MILLISECOND);
}

/* ---- The 8253 ---- */

bool counter_output(struct job *job, cell counter)
{
    struct error error;
    bool high = false;
    task_check(job->task, timer_output(timer_of(job), job->station->time, counter, &high, &error),
               &error);
    return high;
}

WORD(set_mode)
{
    struct job *job = on_rig(task);
    struct error error;
    cell counter = task_pop(task), mode = task_pop(task);
    task_check(task, timer_set_mode(timer_of(job), job->station->time, counter, mode, &error),
               &error);
}

WORD(load)
{
    struct job *job = on_rig(task);
    struct error error;
    cell counter = task_pop(task), count = task_pop(task);
    task_check(task, timer_load(timer_of(job), job->station->time, counter, count, &error), &error);
    job->station->period_typed |= job->typed && counter == SAMPLING_COUNTER;
}

WORD(latch)
{
    struct job *job = on_rig(task);
    struct error error;
    task_check(task, timer_latch(timer_of(job), job->station->time, task_pop(task), &error),
               &error);
}

WORD(read_count)
{
    struct job *job = on_rig(task);
    look_at_rig(job);
    struct error error;
    uint16_t count = 0;
    task_check(task, timer_read(timer_of(job), job->station->time, task_pop(task), &count, &error),
               &error);
    task_push(task, whole_reading(job, count));
}

WORD(read_output)
{
    struct job *job = on_rig(task);
    look_at_rig(job);
    push_flag(task, whole_reading(job, counter_output(job, task_pop(task))));
}

WORD(sample_period)
{
    struct job *job = on_rig(task);
    task_push(task, whole_reading(job, (use_sampling_period(job, false) + MICROSECOND / 2) /
                                           MICROSECOND));
}

WORD(insist_on_period)
{
    struct job *job = on_rig(task);
    /* The last trial's scans may still be on their way. */
    if (job->station->wiring->is_paced && has_revision(job->station, REVISION_FACTORS) &&
        !job->station->trial.job)
        await_stored_trials(job);
    use_sampling_period(job, true);
}

static const struct c_word words[] = {
    {"(USE-PERIOD)", "( -- )", "", insist_on_period, WORD_INTERNAL},
    {"MS", "( ms -- )", "Waits. Each wait counts from the planned end of the last, so none drifts.",
     wait_ms, WORD_FORESEEN},
    {"MICROSECONDS", "( n -- )", "Waits as MS does, for 100 microseconds or more.",
     wait_microseconds, WORD_FORESEEN},
    {"ELAPSED", "( -- ms )", "The time since SESSION, less any pauses.", elapsed, WORD_FORESEEN},
    {"COUNTER-MODE", "( mode counter -- )",
     "Sets an 8253 counter to mode 0, 2 or 3. It then stands still until COUNTER!.", set_mode, 0},
    {"COUNTER!", "( count counter -- )", "Loads an 8253 counter. 0 stands for 65536.", load, 0},
    {"COUNTER@", "( counter -- count )", "Reads an 8253 counter, or what it has latched.",
     read_count, 0},
    {"COUNTER-LATCH", "( counter -- )", "Holds an 8253 counter's count for the next COUNTER@.",
     latch, 0},
    {"COUNTER-HIGH?", "( counter -- flag )", "Whether an 8253 counter's output is high.",
     read_output, 0},
    {"SAMPLE-PERIOD", "( -- microseconds )", "The time between the samples of a trial.",
     sample_period, WORD_FORESEEN},
};

WORD_SET(timer_words, "Time", words);
