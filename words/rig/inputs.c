/* Waiting for inputs, counting them and masking them. */
#include "words/rig/words.h"

static void release(struct task *task, void *context)
{
    struct station *station = context;
    const struct line_handle *input = pop_source(task, station);
    if (lines_empty(&input->edges[EDGE_MAKE]))
        task_fail(task, "RELEASE needs an input");
    /* Each name first, so that AWAIT can say which of a link's parts was released. */
    struct line_handle released = {.kind = HANDLE_SOURCE};
    FOR_EACH_LINE (line, &input->edges[EDGE_MAKE]) {
        cell part = handle_with_edge(&station->handles, EDGE_MAKE, line);
        released.edges[EDGE_BREAK] = handle_numbered(&station->handles, part)->edges[EDGE_MAKE];
        handle_intern(task, &station->handles, &released);
    }
    released.edges[EDGE_BREAK] = input->edges[EDGE_MAKE];
    task_push(task, handle_intern(task, &station->handles, &released));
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
    if (!job->awaited)
        begin_awaiting(job);
    const struct edge *edge = awaited_edge(job);
    if (edge && edge->time < job->timeout) {
        job->awaited = NULL;
        job->next_edge++;
        job->asked = MAX(job->asked, edge->time);
        job->planned = job_time(job);
        task_push(task, handle_with_edge(&station->handles, edge->kind, edge->line));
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
    sense(on_rig(task));
    const struct line_handle *source = pop_source(task, station);
    cell count = 0;
    for (enum edge_kind kind = EDGE_BREAK; kind <= EDGE_MAKE; kind++)
        FOR_EACH_LINE (line, &source->edges[kind])
            count += station->responses.inputs[line].counts[kind];
    task_push(task, count);
}

static void last_response(struct task *task, void *context)
{
    struct station *station = context;
    sense(in_session(task, "LAST-RESPONSE"));
    const struct line_handle *source = pop_source(task, station);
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
    look_at_rig(job);
    const struct line_handle *handle = handle_numbered(&station->handles, task_pop(task));
    if (!handle || handle->kind == HANDLE_LEVEL)
        task_fail(task, "ON? needs an input or an output");
    sense(job);
    bool on = false;
    FOR_EACH_LINE (line, &handle->lines)
        on |= rig_output(station->rig, line);
    FOR_EACH_LINE (line, &handle->edges[EDGE_MAKE])
        on |= rig_input(station->rig, line);
    push_flag(task, whole_reading(job, on));
}

static struct line_set pop_input_lines(struct task *task, struct station *station)
{
    const struct line_handle *source = pop_source(task, station);
    return lines_in_either(source->edges[EDGE_MAKE], &source->edges[EDGE_BREAK]);
}

static void ignore(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    nanos until = job->planned + pop_ms(task);
    const struct line_set lines = pop_input_lines(task, station);
    FOR_EACH_LINE (line, &lines)
        station->responses.inputs[line].masked_until = until;
}

static void debounce(struct task *task, void *context)
{
    struct station *station = context;
    in_session(task, "DEBOUNCE");
    nanos time = pop_ms(task);
    const struct line_set lines = pop_input_lines(task, station);
    FOR_EACH_LINE (line, &lines)
        rig_set_debounce(station->rig, line, time);
}

static void become_operant(struct task *task, void *context)
{
    struct station *station = context;
    station->declared.operant = true;
    if (!station->session.open && this_thread == CONSOLE_THREAD)
        refill_roster(task, station);
}

WORD(mark_operant)
{
    forth_mark_latest(task_forth(task), MARK_OPERANT);
}

static const struct c_word words[] = {
    {"AWAIT-FOR", "( input ms -- input|0 )",
     "Waits for a response or a count-down's end, and says which came; 0 if the time ran out.",
     await, WORD_FORESEEN},
    {"RELEASE", "( input1 -- input2 )", "The opening of a contact, as an input of its own.",
     release, WORD_FORESEEN},
    {"COUNTED", "( input -- n )", "How many responses the session has had on an input.",
     count_responses, WORD_FORESEEN},
    {"LAST-RESPONSE", "( input -- ms )", "The ELAPSED time of the last response, or -1 if none.",
     last_response, WORD_FORESEEN},
    {"ON?", "( line -- flag )", "Whether an input is closed, or an output on.", is_on,
     WORD_FORESEEN},
    {"IGNORE", "( input ms -- )", "Masks an input for a time. Its edges are still logged.", ignore,
     WORD_FORESEEN},
    {"DEBOUNCE", "( input ms -- )", "Changes an input's debounce time for this session.", debounce,
     WORD_FORESEEN},
    {"(MARK-OPERANT)", "( -- )", "", mark_operant, WORD_INTERNAL},
    {"(OPERANT)", "( -- )", "", become_operant, WORD_INTERNAL},
};

WORD_SET(input_words, "Inputs", words);
