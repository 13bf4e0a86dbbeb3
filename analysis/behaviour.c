#include "analysis/behaviour.h"

#include <math.h>
#include <stdlib.h>

#include "support/array.h"

/* What FIRST logs of its own accord, and may log without a planned time. */
static bool is_own_event(const char *name)
{
    static const char *const own[] = {
        "session", "trial",   "reinforcer", "marker",   "parameter", "pause",        "dropped",
        "cut-off", "refused", "error",      "guardian", "postponed", "sample-period"};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        if (strcmp(own[i], name) == 0)
            return true;
    return false;
}

bool is_input(const struct event *event, const char *reinforcer)
{
    return event->planned == NEVER && !event->text[0] && !isnan(event->value) &&
           !is_own_event(event->name) && strcmp(event->name, reinforcer) != 0;
}

/* `event` is NULL for a response that is only expected. */
static struct series *series_of(struct behaviour *behaviour, const char *name,
                                const struct event *event)
{
    size_t index = names_add(&behaviour->names, name);
    if (index < behaviour->count)
        return &behaviour->series[index];
    struct series *series = APPEND(behaviour->series, behaviour->count);
    series->name = behaviour->names.items[index];
    series->is_response = behaviour->responses->count > 0
                              ? names_find(behaviour->responses, name) != NO_NAME
                              : !event || is_input(event, behaviour->reinforcer);
    return series;
}

void behaviour_expect(struct behaviour *behaviour, const char *response)
{
    series_of(behaviour, response, NULL);
}

/* From the log's clock to the one that stands still in a pause. */
static nanos running_time(const struct behaviour *behaviour, nanos time)
{
    time = (behaviour->paused ? behaviour->paused_since : time) - behaviour->paused_for;
    return time > 0 ? time : 0;
}

/* Its onset stays, as a mark of where the time was taken out. */
static void add_pause(struct behaviour *behaviour, struct series *series, const struct event *event)
{
    if (behaviour->paused == (event->value != 0))
        return;
    if (behaviour->paused) {
        behaviour->resumed_at = event->time;
        behaviour->paused_for +=
            event->time > behaviour->paused_since ? event->time - behaviour->paused_since : 0;
    } else {
        behaviour->paused_since = event->time;
        *APPEND(series->onsets.items, series->onsets.count) = running_time(behaviour, event->time);
    }
    behaviour->paused = !behaviour->paused;
}

/* A line that the pause put aside, and that came back with its end, is one stimulus. */
static void add_edge(struct behaviour *behaviour, struct series *series, const struct event *event)
{
    nanos time = running_time(behaviour, event->time);
    if (event->value == 0) {
        if (!series->is_response && (series->on || !behaviour->paused)) {
            *APPEND(series->offsets.items, series->offsets.count) = time;
            series->held = behaviour->paused;
        }
        series->on = false;
    } else if (!behaviour->paused || strcmp(series->name, behaviour->reinforcer) == 0) {
        if (series->held && event->planned <= behaviour->resumed_at &&
            series->offsets.items[series->offsets.count - 1] >=
                running_time(behaviour, behaviour->resumed_at))
            series->offsets.count--;
        else
            *APPEND(series->onsets.items, series->onsets.count) = time;
        series->on = true;
        series->held = false;
    }
}

void behaviour_add(struct behaviour *behaviour, const struct event *event)
{
    const nanos longest = INT64_MAX / 4; /* so that sums of times cannot overflow */
    if (event->time < 0 || event->time > longest)
        return;
    behaviour->length = event->time > behaviour->length ? event->time : behaviour->length;
    if (event->text[0])
        return;
    struct series *series = series_of(behaviour, event->name, event);
    if (behaviour->recorded && event->planned == NEVER && strcmp(event->name, "pause") == 0)
        add_pause(behaviour, series, event);
    else
        add_edge(behaviour, series, event);
}

static void put_in_order(struct times *times)
{
    for (size_t i = 1; i < times->count; i++) {
        if (times->items[i] < times->items[i - 1]) {
            qsort(times->items, times->count, sizeof *times->items, compare_times);
            return;
        }
    }
}

static int compare_series(const void *a, const void *b)
{
    return strverscmp(((const struct series *)a)->name, ((const struct series *)b)->name);
}

void behaviour_finish(struct behaviour *behaviour)
{
    behaviour->length = running_time(behaviour, behaviour->length);
    for (size_t i = 0; i < behaviour->responses->count; i++)
        behaviour_expect(behaviour, behaviour->responses->items[i]);
    for (size_t i = 0; i < behaviour->count; i++) {
        put_in_order(&behaviour->series[i].onsets);
        put_in_order(&behaviour->series[i].offsets);
    }
    if (behaviour->count > 0)
        qsort(behaviour->series, behaviour->count, sizeof *behaviour->series, compare_series);
}

void behaviour_free(struct behaviour *behaviour)
{
    for (size_t i = 0; i < behaviour->count; i++) {
        free(behaviour->series[i].onsets.items);
        free(behaviour->series[i].offsets.items);
    }
    free(behaviour->series);
    names_free(&behaviour->names);
}

const struct series *behaviour_find(const struct behaviour *behaviour, const char *name)
{
    static const struct series none = {.name = ""};
    for (size_t i = 0; i < behaviour->count; i++)
        if (strcmp(behaviour->series[i].name, name) == 0)
            return &behaviour->series[i];
    return &none;
}

const struct times *behaviour_reinforcers(const struct behaviour *behaviour)
{
    return &behaviour_find(behaviour, behaviour->reinforcer)->onsets;
}

nanos series_offset(const struct behaviour *behaviour, const struct series *series, size_t onset)
{
    size_t next = times_before(&series->offsets, series->onsets.items[onset] + 1);
    return next < series->offsets.count ? series->offsets.items[next] : behaviour->length;
}

size_t times_before(const struct times *times, nanos time)
{
    size_t low = 0, high = times->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (times->items[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

size_t times_within(const struct times *times, nanos from, nanos to)
{
    return to > from ? times_before(times, to) - times_before(times, from) : 0;
}

struct intervals inter_response_times(const struct times *responses)
{
    struct intervals irts = {allocate(responses->count, sizeof(double)), 0};
    for (size_t i = 1; i < responses->count; i++)
        irts.items[irts.count++] = to_ms(responses->items[i] - responses->items[i - 1]);
    return irts;
}

/* The response that earns a reinforcer may have the same time as it. */
struct intervals reinforcement_pauses(const struct times *responses,
                                      const struct times *reinforcers)
{
    struct intervals pauses = {allocate(reinforcers->count, sizeof(double)), reinforcers->count};
    for (size_t i = 0; i < reinforcers->count; i++) {
        size_t next = times_before(responses, reinforcers->items[i] + 1);
        nanos limit = i + 1 < reinforcers->count ? reinforcers->items[i + 1] : NEVER;
        pauses.items[i] = next < responses->count && responses->items[next] <= limit
                              ? to_ms(responses->items[next] - reinforcers->items[i])
                              : NAN;
    }
    return pauses;
}

size_t count_bins(const struct behaviour *behaviour, nanos width)
{
    return behaviour->length > 0 ? (size_t)((behaviour->length - 1) / width) + 1 : 1;
}

struct bin bin_of(const struct behaviour *behaviour, const struct times *times, nanos width,
                  size_t index)
{
    bool last = index + 1 == count_bins(behaviour, width);
    struct bin bin = {.start = (nanos)index * width};
    bin.end = last ? behaviour->length : bin.start + width;
    bin.count = times_within(times, bin.start, last ? NEVER : bin.end);
    bin.per_minute = (double)bin.count * 60000 / to_ms(bin.end - bin.start);
    return bin;
}

size_t *histogram_of(const struct intervals *intervals, double width_ms, size_t bins)
{
    size_t *counts = allocate(bins, sizeof *counts);
    for (size_t i = 0; i < intervals->count; i++)
        if (!isnan(intervals->items[i]))
            counts[(size_t)fmin(intervals->items[i] / width_ms + 1e-9, (double)bins - 1)]++;
    return counts;
}
