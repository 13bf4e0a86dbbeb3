#include "scoring/trace_words.h"

#include "analysis/vector.h"
#include "kernel/task_strings.h"
#include "library/samples.h"
#include "scoring/vector_words.h"
#include "support/number.h"
#include "support/score.h"

void trace_load(struct trace *trace, const struct trial *trial)
{
    static const struct trial none = {.subject = "",
                                      .group = "",
                                      .label = "",
                                      .type = "",
                                      .inputs = "[]",
                                      .extra = "",
                                      .signal = {.name = "", .units = ""},
                                      .cs_ms = NAN,
                                      .us_ms = NAN,
                                      .planned_us_ms = NAN};
    struct trial *own = &trace->trial;
    *own = trial ? *trial : none;
    if (!(own->signal.period_ms > 0) || !isfinite(own->signal.first_ms) ||
        own->signal.count > TRIAL_MOST_SAMPLES)
        own->signal.count = 0;
    own->cs_ms = tidy_ms(own->cs_ms);
    own->us_ms = tidy_ms(own->us_ms);
    for (size_t i = 0; i < trace->reading_count; i++)
        trace->readings[i].loaded = false;
    trace->room_used = 0;
    trace->per_ms = 1 / own->signal.period_ms;
    trace->zero_ms = trial_zero_ms(own);
    trace->end_ms = own->signal.first_ms + (double)own->signal.count * own->signal.period_ms;
    vector_calibrate(trace->samples, own->signal.raw, own->signal.count, own->signal.gain,
                     own->signal.offset);
    if (own->signal.flags & TRIAL_UNEVEN)
        samples_join(trace->samples, own->signal.count);
}

/* The first sample at or after a time, allowing for times that were rounded. */
static size_t index_at(const struct trace *trace, double ms)
{
    double place = (ms - trace->trial.signal.first_ms) * trace->per_ms - 1e-5;
    cell count = (cell)trace->trial.signal.count;
    if (!(place > 0))
        return 0;
    return (size_t)(place < (double)(count - 1) ? (cell)place + 1 : count);
}

static cell place_of(const struct trace *trace, size_t index)
{
    return trace->address + (cell)(index * sizeof(double));
}

static size_t index_of(struct task *task, const struct trace *trace, cell place)
{
    uint64_t index = ((uint64_t)place - (uint64_t)trace->address) / sizeof(double);
    if (index >= trace->trial.signal.count)
        task_fail(task, "that is not the place of a sample in the trace");
    return index;
}

static void push_samples(struct task *task, const struct trace *trace, size_t first, size_t end)
{
    task_push(task, place_of(trace, first));
    task_push(task, end > first ? (cell)(end - first) : 0);
}

static void whole_trace(struct task *task, void *context)
{
    const struct trace *trace = context;
    push_samples(task, trace, 0, trace->trial.signal.count);
}

static void window(struct task *task, void *context)
{
    double to = task_pop_float(task), from = task_pop_float(task);
    push_samples(task, context, index_at(context, from), isnan(from) ? 0 : index_at(context, to));
}

static void observed(struct task *task, void *context)
{
    const struct trace *trace = context;
    push_samples(task, trace, index_at(trace, trace->zero_ms), index_at(trace, trace->end_ms));
}

static void stretch(struct task *task, void *context)
{
    size_t last = index_of(task, context, task_pop(task));
    push_samples(task, context, index_of(task, context, task_pop(task)), last + 1);
}

static void time_of(struct task *task, void *context)
{
    const struct trial *trial = &((const struct trace *)context)->trial;
    cell place = task_pop(task);
    double in_other = reading_time_of(context, place);
    if (!isnan(in_other))
        return task_push_float(task, in_other);
    double index = place ? (double)index_of(task, context, place) : NAN;
    task_push_float(task, tidy_ms(trial->signal.first_ms + index * trial->signal.period_ms));
}

static void peak(struct task *task, void *context)
{
    const struct vector v = task_pop_vector(task);
    size_t index = vector_peak(v.samples, v.count);
    task_push_float(task, index < v.count ? v.samples[index] : NAN);
    task_push(task, index < v.count ? v.address + (cell)(index * sizeof(double)) : 0);
    time_of(task, context);
}

static void area(struct task *task, void *context)
{
    const struct trace *trace = context;
    const struct vector v = task_pop_vector(task);
    task_push_float(task, vector_sum(v.samples, v.count) * trace->trial.signal.period_ms);
}

static void back_to_foot(struct task *task, void *context)
{
    const struct trace *trace = context;
    double level = task_pop_float(task);
    size_t earliest = index_at(trace, task_pop_float(task));
    size_t start = index_of(task, trace, task_pop(task)), index = start;
    while (index > earliest &&
           vector_around(trace->samples, trace->trial.signal.count, index) > level)
        index--;
    task_charge(task, (cell)(start - index));
    task_push(task, place_of(trace, index));
}

static void down_to_trough(struct task *task, void *context)
{
    const struct trace *trace = context;
    size_t end = index_at(trace, task_pop_float(task)), count = trace->trial.signal.count;
    size_t start = index_of(task, trace, task_pop(task)), index = start;
    while (index + 1 < end && vector_around(trace->samples, count, index + 1) <
                                  vector_around(trace->samples, count, index))
        index++;
    task_charge(task, (cell)(index - start));
    task_push(task, place_of(trace, index));
}

static void ms_to_samples(struct task *task, void *context)
{
    double count = task_pop_float(task) / ((const struct trace *)context)->trial.signal.period_ms;
    task_push(task, (cell)fmin(fmax(rint(count), 1), TRIAL_MOST_SAMPLES));
}

#define TRIAL_WORD(name, push, value)                                                              \
    static void name(struct task *task, void *context)                                             \
    {                                                                                              \
        const struct trace *trace = context;                                                       \
        push(task, value);                                                                         \
    }

TRIAL_WORD(cs_ms, task_push_float, trace->trial.cs_ms)
TRIAL_WORD(us_ms, task_push_float, trace->trial.us_ms)
TRIAL_WORD(planned_us_ms, task_push_float, trace->trial.planned_us_ms)
TRIAL_WORD(zero_ms, task_push_float, trace->zero_ms)
TRIAL_WORD(end_ms, task_push_float, trace->end_ms)
TRIAL_WORD(cr_end_ms, task_push_float,
           isnan(trace->trial.us_ms) ? trace->end_ms : trace->trial.us_ms)
TRIAL_WORD(period_ms, task_push_float, trace->trial.signal.period_ms)
TRIAL_WORD(has_cs, task_push, isnan(trace->trial.cs_ms) ? 0 : -1)
TRIAL_WORD(has_us, task_push, isnan(trace->trial.us_ms) ? 0 : -1)
TRIAL_WORD(number, task_push, trace->trial.number)
TRIAL_WORD(subject, task_push_string, trace->trial.subject)
TRIAL_WORD(group, task_push_string, trace->trial.group)
TRIAL_WORD(type, task_push_string, trace->trial.type)
TRIAL_WORD(units, task_push_string, trace->trial.signal.units)

static const struct c_word words[] = {
    {"TRACE", "( -- v )", "All the samples of the trial at hand.", whole_trace, 0},
    {"WINDOW", "( -- v ) ( F: from to -- )",
     "The samples from one time in ms up to, but without, another. None if a time is MISSING.",
     window, 0},
    {"OBSERVED", "( -- v )", "The observation interval: from ZERO-MS to the last sample.", observed,
     0},
    {"STRETCH", "( first last -- v )", "The samples from one place to another, with both.", stretch,
     0},
    {"TIME-OF", "( place -- ) ( F: -- ms )", "When a sample was taken; MISSING for the place 0.",
     time_of, 0},
    {"PEAK", "( v -- ) ( F: -- r ms )",
     "The highest sample of some of the trace, and when it was taken.", peak, 0},
    {"AREA", "( v -- ) ( F: -- r )", "The area under some of the trace, in its units times ms.",
     area, 0},
    {"BACK-TO-FOOT", "( place -- place' ) ( F: earliest level -- )",
     "Steps back while the mean of a sample and its neighbours is above a level, but not before a "
     "time.",
     back_to_foot, 0},
    {"DOWN-TO-TROUGH", "( place -- place' ) ( F: end -- )",
     "Steps forward while the mean of a sample and its neighbours falls, but stops before a time.",
     down_to_trough, 0},
    {"MS>SAMPLES", "( -- n ) ( F: ms -- )", "How many samples last this long; at least 1.",
     ms_to_samples, 0},
    {"CS-MS", "( F: -- ms )", "The trial's CS onset, or MISSING.", cs_ms, 0},
    {"US-MS", "( F: -- ms )", "The trial's US onset, or MISSING.", us_ms, 0},
    {"PLANNED-US-MS", "( F: -- ms )", "When the US would have come on a probe, or MISSING.",
     planned_us_ms, 0},
    {"ZERO-MS", "( F: -- ms )", "CS onset, or US onset on a trial without a CS.", zero_ms, 0},
    {"END-MS", "( F: -- ms )", "The end of the trace, just after its last sample.", end_ms, 0},
    {"CR-END-MS", "( F: -- ms )", "Where a CR's time ends: at US onset, or with the trace.",
     cr_end_ms, 0},
    {"PERIOD-MS", "( F: -- ms )", "The time from one sample to the next.", period_ms, 0},
    {"CS?", "( -- flag )", "Whether the trial had a CS.", has_cs, 0},
    {"US?", "( -- flag )", "Whether the trial had a US.", has_us, 0},
    {"TRIAL-NUMBER", "( -- n )", "The number of the trial at hand, for its subject and session.",
     number, 0},
    {"TRIAL-SUBJECT", "( -- c-addr u )", "Whose trial it is.", subject, 0},
    {"TRIAL-GROUP", "( -- c-addr u )", "That subject's group.", group, 0},
    {"TRIAL-TYPE", "( -- c-addr u )", "The type of the trial, such as paired.", type, 0},
    {"TRIAL-UNITS", "( -- c-addr u )", "What its samples were recorded in.", units, 0},
};

bool trace_install(struct trace *trace, struct forth *forth, struct error *error)
{
    /* Room for the longest trial costs nothing until it is used. */
    enum { ROOM = TRIAL_MOST_SAMPLES * sizeof(double) };
    trace->address = forth_allot(forth, ROOM);
    if (!trace->address)
        return FAIL(error, "the Forth machine has no room for a trace");
    trace->samples = forth_memory(forth, trace->address, ROOM);
    trace_load(trace, NULL);
    vectors_install(forth);
    readings_install(trace, forth);
    forth_define(forth, "The trial at hand", words, COUNT_OF(words), trace);
    return true;
}
