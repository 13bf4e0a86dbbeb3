/* The background tasks of a session. screens/tasks.fs builds handlers on them. */
#include "words/rig/words.h"

static struct job *idle_job(struct task *task, struct station *station)
{
    for (size_t i = FIRST_BACKGROUND_JOB; i < station->job_count; i++)
        if (station->jobs[i].state == JOB_IDLE)
            return &station->jobs[i];
    task_fail(task, "at most %d tasks and handlers can run at once",
              MOST_JOBS - FIRST_BACKGROUND_JOB);
}

/* ( x1 x2 x3 xt hears-all -- ) The new task finds x1 x2 x3 on its stack. */
static void spawn(struct task *task, void *context)
{
    struct station *station = context;
    struct job *parent = in_session(task, "A task or handler");
    struct job *job = idle_job(task, station);
    task_keep_other(task, job->task);
    job->hears_all = task_pop(task);
    cell xt = task_pop(task), arguments[3];
    while (task_take(job->task, &arguments[0]))
        continue;
    for (size_t i = COUNT_OF(arguments); i-- > 0;)
        arguments[i] = task_pop(task);
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        task_give(job->task, arguments[i]);
    task_execute(job->task, xt);
    wake_job(job);
    job->chosen = parent->chosen;
    job->typed = parent->typed;
    job->has_sensed = parent->has_sensed;
    job->priority = 0;
    job->next_edge = station->responses.count;
    parent->last_spawned = job;
}

WORD(priority)
{
    struct job *job = job_of(task)->last_spawned;
    if (!job)
        task_fail(task, "PRIORITY belongs after WHENEVER or BACKGROUND");
    job->priority = task_pop(task);
}

static void end_tasks(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    for (size_t i = FIRST_BACKGROUND_JOB; i < station->job_count; i++)
        if (&station->jobs[i] != job)
            cancel_job(&station->jobs[i]);
}

static const struct c_word words[] = {
    {"PRIORITY", "( n -- )",
     "Of tasks due together the highest runs first. Sets that of the one just started; 0 is usual.",
     priority, WORD_FORESEEN},
    {"END-TASKS", "( -- )", "Ends every other background task and handler.", end_tasks,
     WORD_FORESEEN},
    {"(SPAWN)", "( x1 x2 x3 xt flag -- )", "", spawn, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(task_words, "Tasks", words);
