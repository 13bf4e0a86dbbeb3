#include "station/machine.h"

#include <string.h>

struct shared *shared_of(const struct station *station)
{
    return station->shared;
}

const char *describe_stacks(const struct task *task, char text[STACKS_SIZE])
{
    task_format_stacks(task, text, STACKS_SIZE - 1);
    return task_defining(task) ? NULL : text;
}

void abort_task(struct task *task)
{
    int64_t budget = 1;
    task_abort(task, "cancelled");
    task_run(task, &budget);
}

void seed_streams(struct station *station, uint64_t seed)
{
    for (size_t i = 0; i < STREAMS; i++)
        station->streams[i] = random_stream(seed, i);
}

void add_job(struct station *station)
{
    struct job *job = &station->jobs[station->job_count++];
    job->station = station;
    job->started_at = job->reinforced_at = NEVER;
    job->task = task_new(station->forth, job);
}

void start_order(struct job *job, const struct order *order)
{
    if (order->kind == ORDER_FILE)
        task_include(job->task, order->text);
    else if (order->kind == ORDER_BUNDLED)
        task_include_bundled(job->task, order->text);
    else
        task_interpret(job->task, order->source, order->line, span_of(order->text));
    job->state = JOB_READY;
    job->chosen = UINT32_MAX;
    job->typed = is_aside(job);
    job->reports = order == &job->station->shared->mail;
}

struct task *station_task(struct station *station)
{
    return station->jobs[MAIN_JOB].task;
}

struct parameters *station_parameters(struct station *station)
{
    return &station->parameters;
}

const struct roster *station_roster(const struct station *station)
{
    return &station->roster;
}
