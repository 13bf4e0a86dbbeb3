/* A trial's other signals, its inputs and its values, for a rule. screens/scoring.fs names them. */
#include <string.h>
#include <strings.h>

#include "analysis/vector.h"
#include "library/facts.h"
#include "library/signal_set.h"
#include "scoring/trace_words.h"
#include "support/number.h"
#include "support/score.h"

/* ( c-addr u kind -- n ) */
static void declare(struct task *task, void *context)
{
    struct trace *trace = context;
    struct reading reading = {.kind = (enum reading_kind)task_pop(task)};
    const struct span name = task_pop_text(task);
    if (trace->reading_count == MOST_READINGS || name.length >= sizeof reading.name)
        task_fail(task,
                  "a rule can read at most %d signals, events and values, with names of up to %zu "
                  "letters",
                  MOST_READINGS, sizeof reading.name - 1);
    memcpy(reading.name, name.start, name.length);
    if (!trace->room &&
        !(trace->room = forth_allot(task_forth(task), TRIAL_MOST_SAMPLES * sizeof(double))))
        task_fail(task, "the Forth machine has no room for another signal");
    trace->readings[trace->reading_count] = reading;
    task_push(task, (cell)trace->reading_count++);
}

static struct reading *pop_reading(struct task *task, struct trace *trace)
{
    cell index = task_pop(task);
    if (index < 0 || (size_t)index >= trace->reading_count)
        task_fail(task, "this is nothing that the rule has said it reads");
    return &trace->readings[index];
}

/* Makes a reading longer by so many numbers, and returns where they go. */
static double *extend(struct task *task, struct trace *trace, struct reading *reading, size_t count)
{
    if (count > TRIAL_MOST_SAMPLES - trace->room_used)
        task_fail(task, "the other signals of a trial can have %d samples between them",
                  TRIAL_MOST_SAMPLES);
    cell address = trace->room + (cell)(trace->room_used * sizeof(double));
    trace->room_used += count;
    reading->count += count;
    return task_memory(task, address, count * sizeof(double));
}

static void load_events(struct task *task, struct trace *trace, struct reading *reading)
{
    struct stimulus press;
    if (!trace->trial.inputs[0])
        task_fail(task,
                  "this trial was imported, or recorded by FIRST 0.1, so it has no %s of its own. "
                  "`first analyze --around` counts events from the log.",
                  reading->name);
    for (const char *rest = trace->trial.inputs; facts_next_stimulus(&rest, &press);)
        if (strcasecmp(press.line, reading->name) == 0 && !isnan(press.on_ms))
            *extend(task, trace, reading, 1) = press.on_ms;
}

static void load(struct task *task, struct trace *trace, struct reading *reading)
{
    const struct signal *signal = trial_find_signal(&trace->trial, reading->name);
    reading->address = trace->room + (cell)(trace->room_used * sizeof(double));
    reading->count = 0;
    if (reading->kind == READS_EVENT) {
        load_events(task, trace, reading);
    } else if (signal && signal->period_ms > 0) {
        vector_calibrate(extend(task, trace, reading, signal->count), signal->raw, signal->count,
                         signal->gain, signal->offset);
        reading->first_ms = signal->first_ms;
        reading->period_ms = signal->period_ms;
    }
    reading->loaded = true;
}

/* How many of its samples or events come before a time. */
static size_t count_before(struct task *task, const struct reading *reading, double ms)
{
    if (reading->kind == READS_SIGNAL)
        return (size_t)fmin(fmax(ceil((ms - reading->first_ms) / reading->period_ms - 1e-5), 0),
                            (double)reading->count);
    const double *times = task_memory(task, reading->address, reading->count * sizeof(double));
    size_t count = 0;
    while (count < reading->count && times[count] < ms)
        count++;
    return count;
}

/* ( n -- v ) ( F: from to -- ) */
static void window_of(struct task *task, void *context)
{
    struct trace *trace = context;
    struct reading *reading = pop_reading(task, trace);
    double to = task_pop_float(task), from = task_pop_float(task);
    if (!reading->loaded)
        load(task, trace, reading);
    size_t first = count_before(task, reading, from),
           end = isnan(from) ? 0 : count_before(task, reading, to);
    task_push(task, reading->address + (cell)(first * sizeof(double)));
    task_push(task, end > first ? (cell)(end - first) : 0);
}

/* ( n -- ) ( F: -- r ) */
static void value_of(struct task *task, void *context)
{
    struct trace *trace = context;
    const char *wanted = pop_reading(task, trace)->name;
    struct buffer name = {0}, text = {0};
    double value = NAN;
    for (const char *rest = trace->trial.extra; (rest = facts_next(rest, &name, &text));)
        if (same_column(buffer_text(&name), wanted))
            value = number_in(buffer_text(&text));
    buffer_free(&name);
    buffer_free(&text);
    task_push_float(task, value);
}

double reading_time_of(const struct trace *trace, cell place)
{
    for (const struct reading *each = trace->readings;
         each < trace->readings + trace->reading_count; each++) {
        uint64_t index = ((uint64_t)place - (uint64_t)each->address) / sizeof(double);
        if (each->loaded && each->kind == READS_SIGNAL && index < each->count)
            return tidy_ms(each->first_ms + (double)index * each->period_ms);
    }
    return NAN;
}

static const struct c_word words[] = {
    {"(READS)", "( c-addr u kind -- n )", "", declare, WORD_INTERNAL},
    {"(WINDOW-OF)", "( n -- v ) ( F: from to -- )", "", window_of, WORD_INTERNAL | WORD_BLOCKS},
    {"(VALUE-OF)", "( n -- ) ( F: -- r )", "", value_of, WORD_INTERNAL | WORD_BLOCKS},
};

void readings_install(struct trace *trace, struct forth *forth)
{
    forth_define(forth, "The trial at hand", words, COUNT_OF(words), trace);
}
