/* Waiting, the time, and the station's 8253. */
#include <inttypes.h>

#include "station/tick/sampling.h"
#include "words/rig/words.h"

static void wait_ms(struct task *task, void *context)
{
    (void)context;
    struct job *job = on_rig(task);
    if (job)
        wait_until(job, job->planned + pop_ms(task));
}

static void wait_microseconds(struct task *task, void *context)
{
    (void)context;
    struct job *job = on_rig(task);
    if (!job)
        return;
    cell count = task_pop(task);
    if (count < 100 || count > 1000000000)
        task_fail(task, "MICROSECONDS waits from 100 to 1000000000, not %" PRId64, count);
    wait_until(job, job->planned + count * MICROSECOND);
}

static void elapsed(struct task *task, void *context)
{
    const struct open_session *session = &((struct station *)context)->session;
    struct job *job = in_session(task, "ELAPSED");
    if (!job || !may_look(job))
        return;
    nanos time = session->paused ? session->paused_since : job->planned;
    task_push(task, (time - session->paused_for - session->origin) / MILLISECOND);
}

/* ---- The 8253 ---- */

static void check(struct job *job, bool worked, const struct error *error)
{
    if (!worked)
        task_fail(job->task, "%s", error->text);
}

bool counter_output(struct job *job, cell counter)
{
    struct error error;
    bool high = false;
    check(job, timer_output(timer_of(job), job->station->time, counter, &high, &error), &error);
    return high;
}

static void set_mode(struct task *task, void *context)
{
    struct job *job = on_rig(task);
    if (!job)
        return;
    struct error error;
    cell counter = task_pop(task), mode = task_pop(task);
    check(job,
          timer_set_mode(timer_of(job), ((struct station *)context)->time, counter, mode, &error),
          &error);
}

static void load(struct task *task, void *context)
{
    struct job *job = on_rig(task);
    if (!job)
        return;
    struct error error;
    cell counter = task_pop(task), count = task_pop(task);
    check(job, timer_load(timer_of(job), ((struct station *)context)->time, counter, count, &error),
          &error);
    job->station->period_typed |= job->typed && counter == SAMPLING_COUNTER;
}

static void latch(struct task *task, void *context)
{
    struct job *job = on_rig(task);
    struct error error;
    if (job)
        check(job,
              timer_latch(timer_of(job), ((struct station *)context)->time, task_pop(task), &error),
              &error);
}

static void read_count(struct task *task, void *context)
{
    struct job *job = on_rig(task);
    if (!job || !may_look(job))
        return;
    struct error error;
    uint16_t count = 0;
    check(job,
          timer_read(timer_of(job), ((struct station *)context)->time, task_pop(task), &count,
                     &error),
          &error);
    task_push(task, whole_reading(job, count));
}

static void read_output(struct task *task, void *context)
{
    (void)context;
    struct job *job = on_rig(task);
    if (job && may_look(job))
        push_flag(task, whole_reading(job, counter_output(job, task_pop(task))));
}

static void sample_period(struct task *task, void *context)
{
    (void)context;
    struct job *job = on_rig(task);
    if (job)
        task_push(task, whole_reading(job, (use_sampling_period(job, false) + MICROSECOND / 2) /
                                               MICROSECOND));
}

static void insist_on_period(struct task *task, void *context)
{
    (void)context;
    struct job *job = on_rig(task);
    if (job)
        use_sampling_period(job, true);
}

static const struct c_word words[] = {
    {"(USE-PERIOD)", "( -- )", "", insist_on_period, WORD_INTERNAL},
    {"MS", "( ms -- )", "Waits. Each wait counts from the planned end of the last, so none drifts.",
     wait_ms, 0},
    {"MICROSECONDS", "( n -- )", "Waits as MS does, for 100 microseconds or more.",
     wait_microseconds, 0},
    {"ELAPSED", "( -- ms )", "The time since SESSION, less any pauses.", elapsed, 0},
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
     sample_period, 0},
};

const struct word_table timer_words = {"Time", words, COUNT_OF(words)};
