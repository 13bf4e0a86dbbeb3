/* Timers that halt and resume, and whose ends are awaited like responses. */
#include "words/rig/words.h"

/* One of the same name is taken again, so that loading a protocol twice uses no more. */
static void define_countdown(struct task *task, void *context)
{
    struct line_handles *handles = &((struct station *)context)->handles;
    const struct span name = task_parse_name(task);
    const struct line_handle *old = handle_named(handles, HANDLE_SOURCE, name);
    if (old && !lines_empty(&old->edges[EDGE_COUNTDOWN]))
        return task_define_constant(task, name, old->number);
    if (handles->countdowns == MOST_COUNTDOWNS)
        task_fail(task, "there can be at most %d count-downs", MOST_COUNTDOWNS);
    struct line_handle countdown = {.kind = HANDLE_SOURCE};
    copy_name(task, name, countdown.name, sizeof countdown.name);
    line_put(&countdown.edges[EDGE_COUNTDOWN], handles->countdowns++, true);
    task_define_constant(task, name, handle_intern(task, handles, &countdown));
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
    nanos end = job->planned + pop_ms(task);
    const struct line_set *set = pop_countdowns(task, station);
    FOR_EACH_LINE (i, set)
        station->responses.countdowns[i] = (struct countdown){end, 0};
}

static void halt_or_continue(struct task *task, struct station *station, bool run)
{
    struct job *job = on_rig(task);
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
    look_at_rig(job);
    const struct line_set *set = pop_countdowns(task, station);
    nanos left = 0;
    FOR_EACH_LINE (i, set)
        left = MAX(left, time_left(&station->responses.countdowns[i], job->planned));
    task_push(task, (left + MILLISECOND - 1) / MILLISECOND);
}

static const struct c_word words[] = {
    {"COUNTDOWN", "( \"name\" -- )", "Defines a timer, whose end can be awaited like a response.",
     define_countdown, 0},
    {"START", "( countdown ms -- )", "Sets a count-down running.", start, WORD_FORESEEN},
    {"HALT", "( countdown -- )", "Stops a count-down, which keeps the time it has left.", halt,
     WORD_FORESEEN},
    {"CONTINUE", "( countdown -- )", "Sets a halted count-down running again.", carry_on,
     WORD_FORESEEN},
    {"REMAINING", "( countdown -- ms )", "The time that a count-down has left.", remaining,
     WORD_FORESEEN},
};

WORD_SET(countdown_words, "Count-downs", words);
