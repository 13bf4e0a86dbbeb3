/* Inputs, count-downs, and the tasks that wait for them. */
#include <string.h>

#include "words/rig/vocabularies.h"

static const struct thing *pop_source(struct task *task, struct station *station)
{
    return pop_thing(task, &station->things, THING_SOURCE);
}

static void release(struct task *task, void *context)
{
    struct station *station = context;
    const struct thing *input = pop_source(task, station);
    if (lines_empty(&input->edges[EDGE_MAKE]))
        task_fail(task, "RELEASE needs an input");
    /* Each name first, so that AWAIT can say which of a link's parts was released. */
    struct thing released = {.kind = THING_SOURCE};
    FOR_EACH_LINE (line, &input->edges[EDGE_MAKE]) {
        cell part = thing_with_edge(&station->things, EDGE_MAKE, line);
        released.edges[EDGE_BREAK] = thing_of(&station->things, part)->edges[EDGE_MAKE];
        thing_intern(task, &station->things, &released);
    }
    released.edges[EDGE_BREAK] = input->edges[EDGE_MAKE];
    task_push(task, thing_intern(task, &station->things, &released));
}

static void begin_awaiting(struct job *job)
{
    cell limit = task_pop(job->task);
    task_push(job->task, MAX(limit, 0));
    nanos patience = pop_ms(job->task);
    job->awaited = pop_source(job->task, job->station);
    job->timeout = limit < 0 ? NEVER : job->planned + patience;
}

/* Runs again until an edge or the time-out comes; its arguments are in the job meanwhile. */
static void await(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_stage(task);
    if (!job)
        return;
    if (!job->awaited)
        begin_awaiting(job);
    const struct edge *edge = awaited_edge(job);
    if (edge && edge->time < job->timeout) {
        job->awaited = NULL;
        job->next_edge++;
        job->asked = MAX(job->asked, edge->time);
        job->planned = job_time(job);
        task_push(task, thing_with_edge(&station->things, edge->kind, edge->line));
    } else if (job->timeout <= station->time || (is_skipping(job) && job->timeout != NEVER)) {
        job->awaited = NULL;
        job->planned = job->asked = job->timeout;
        task_push(task, 0);
    } else {
        retry_at(job, job->timeout);
    }
}

static void count_responses(struct task *task, void *context)
{
    struct station *station = context;
    if (!on_rig(task))
        return;
    const struct thing *source = pop_source(task, station);
    cell count = 0;
    for (enum edge_kind kind = EDGE_BREAK; kind <= EDGE_MAKE; kind++)
        FOR_EACH_LINE (line, &source->edges[kind])
            count += station->responses.inputs[line].counts[kind];
    task_push(task, count);
}

static void last_response(struct task *task, void *context)
{
    struct station *station = context;
    if (!in_session(task, "LAST-RESPONSE"))
        return;
    const struct thing *source = pop_source(task, station);
    nanos last = -MILLISECOND;
    for (enum edge_kind kind = EDGE_BREAK; kind <= EDGE_MAKE; kind++)
        FOR_EACH_LINE (line, &source->edges[kind])
            if (station->responses.inputs[line].counts[kind] > 0)
                last =
                    MAX(last, station->responses.inputs[line].last[kind] - station->session.origin);
    task_push(task, last / MILLISECOND);
}

static void is_on(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    if (!job || !may_look(job))
        return;
    const struct thing *thing = thing_of(&station->things, task_pop(task));
    if (!thing || thing->kind == THING_LEVEL)
        task_fail(task, "ON? needs an input or an output");
    bool on = false;
    FOR_EACH_LINE (line, &thing->lines)
        on |= rig_output(station->rig, line);
    FOR_EACH_LINE (line, &thing->edges[EDGE_MAKE])
        on |= rig_input(station->rig, line);
    push_flag(task, whole_reading(job, on));
}

static struct line_set pop_input_lines(struct task *task, struct station *station)
{
    const struct thing *source = pop_source(task, station);
    return lines_in_either(source->edges[EDGE_MAKE], &source->edges[EDGE_BREAK]);
}

static void ignore(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    if (!job)
        return;
    nanos until = job->planned + pop_ms(task);
    const struct line_set lines = pop_input_lines(task, station);
    FOR_EACH_LINE (line, &lines)
        station->responses.inputs[line].masked_until = until;
}

static void debounce(struct task *task, void *context)
{
    struct station *station = context;
    if (!in_session(task, "DEBOUNCE"))
        return;
    nanos time = pop_ms(task);
    const struct line_set lines = pop_input_lines(task, station);
    FOR_EACH_LINE (line, &lines)
        rig_set_debounce(station->rig, line, time);
}

/* ---- Count-downs ---- */

/* One of the same name is taken again, so that loading a protocol twice uses no more. */
static void define_countdown(struct task *task, void *context)
{
    struct things *things = &((struct station *)context)->things;
    const struct span name = task_parse_name(task);
    const struct thing *old = thing_named(things, THING_SOURCE, name);
    if (old && !lines_empty(&old->edges[EDGE_COUNTDOWN]))
        return task_define_constant(task, name, old->handle);
    if (things->countdowns == MOST_COUNTDOWNS)
        task_fail(task, "there can be at most %d count-downs", MOST_COUNTDOWNS);
    struct thing countdown = {.kind = THING_SOURCE};
    copy_name(task, name, countdown.name, sizeof countdown.name);
    line_put(&countdown.edges[EDGE_COUNTDOWN], things->countdowns++, true);
    task_define_constant(task, name, thing_intern(task, things, &countdown));
}

static const struct line_set *pop_countdowns(struct task *task, struct station *station)
{
    const struct line_set *set = &pop_source(task, station)->edges[EDGE_COUNTDOWN];
    if (lines_empty(set))
        task_fail(task, "this needs a count-down, not an input");
    return set;
}

static nanos time_left(const struct countdown *countdown, nanos time)
{
    return countdown->end == NEVER ? countdown->left : MAX(countdown->end - time, 0);
}

static void start(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    if (!job)
        return;
    nanos end = job->planned + pop_ms(task);
    const struct line_set *set = pop_countdowns(task, station);
    FOR_EACH_LINE (i, set)
        station->responses.countdowns[i] = (struct countdown){end, 0};
}

static void halt_or_continue(struct task *task, struct station *station, bool run)
{
    struct job *job = on_rig(task);
    if (!job)
        return;
    const struct line_set *set = pop_countdowns(task, station);
    FOR_EACH_LINE (i, set) {
        struct countdown *countdown = &station->responses.countdowns[i];
        nanos left = time_left(countdown, job->planned);
        if (left > 0)
            *countdown = (struct countdown){run ? job->planned + left : NEVER, left};
    }
}

static void halt(struct task *task, void *station)
{
    halt_or_continue(task, station, false);
}

static void carry_on(struct task *task, void *station)
{
    halt_or_continue(task, station, true);
}

static void remaining(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    if (!job || !may_look(job))
        return;
    const struct line_set *set = pop_countdowns(task, station);
    nanos left = 0;
    FOR_EACH_LINE (i, set)
        left = MAX(left, time_left(&station->responses.countdowns[i], job->planned));
    task_push(task, (left + MILLISECOND - 1) / MILLISECOND);
}

/* ---- Tasks ---- */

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
    if (!parent)
        return;
    struct job *job = idle_job(task, station);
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
    job->priority = 0;
    job->next_edge = station->responses.count;
    parent->last_spawned = job;
}

static void priority(struct task *task, void *context)
{
    (void)context;
    struct job *job = job_of(task)->last_spawned;
    if (!job)
        task_fail(task, "PRIORITY belongs after WHENEVER or BACKGROUND");
    job->priority = task_pop(task);
}

static void end_tasks(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    for (size_t i = FIRST_BACKGROUND_JOB; job && i < station->job_count; i++)
        if (&station->jobs[i] != job)
            cancel_job(&station->jobs[i]);
}

static void become_operant(struct task *task, void *context)
{
    struct station *station = context;
    struct error error;
    station->operant = true;
    if (!station->session.open && this_thread == CONSOLE_THREAD && !fill_roster(station, &error))
        task_fail(task, "%s", error.text);
}

static const struct c_word words[] = {
    {"AWAIT-FOR", "( input ms -- input|0 )",
     "Waits for a response or a count-down's end, and says which came; 0 if the time ran out.",
     await, 0},
    {"RELEASE", "( input1 -- input2 )", "The opening of a contact, as an input of its own.",
     release, 0},
    {"COUNTED", "( input -- n )", "How many responses the session has had on an input.",
     count_responses, 0},
    {"LAST-RESPONSE", "( input -- ms )", "The ELAPSED time of the last response, or -1 if none.",
     last_response, 0},
    {"ON?", "( line -- flag )", "Whether an input is closed, or an output on.", is_on, 0},
    {"IGNORE", "( input ms -- )", "Masks an input for a time. Its edges are still logged.", ignore,
     0},
    {"DEBOUNCE", "( input ms -- )", "Changes an input's debounce time for this session.", debounce,
     0},
    {"COUNTDOWN", "( \"name\" -- )", "Defines a timer, whose end can be awaited like a response.",
     define_countdown, 0},
    {"START", "( countdown ms -- )", "Sets a count-down running.", start, 0},
    {"HALT", "( countdown -- )", "Stops a count-down, which keeps the time it has left.", halt, 0},
    {"CONTINUE", "( countdown -- )", "Sets a halted count-down running again.", carry_on, 0},
    {"REMAINING", "( countdown -- ms )", "The time that a count-down has left.", remaining, 0},
    {"PRIORITY", "( n -- )",
     "Of tasks due together the highest runs first. Sets that of the one just started; 0 is usual.",
     priority, 0},
    {"END-TASKS", "( -- )", "Ends every other background task and handler.", end_tasks, 0},
    {"(SPAWN)", "( x1 x2 x3 xt flag -- )", "", spawn, WORD_INTERNAL},
    {"(OPERANT)", "( -- )", "", become_operant, WORD_INTERNAL},
};

void install_input_words(struct station *station)
{
    forth_define(station->forth, "Inputs, count-downs and tasks", words, COUNT_OF(words), station);
}
