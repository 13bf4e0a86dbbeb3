#include "rig/interlock.h"

#include <sys/param.h>

void interlock_init(struct interlock *lock, const struct wiring *wiring)
{
    *lock = (struct interlock){.wiring = wiring};
    for (size_t line = 0; line < wiring->output_count; line++) {
        line_put(&lock->on, line, wiring->outputs[line].safe_on);
        lock->edges[line] = (struct last_edge){NEVER, NEVER};
    }
    lock->asked_on = lock->on;
}

void interlock_ask(struct interlock *lock, size_t line, bool on, nanos planned)
{
    line_put(&lock->asked_on, line, on);
    line_put(&lock->pending, line, true);
    lock->asked_for[line] = planned;
    if (on == lock->wiring->outputs[line].safe_on)
        line_put(&lock->blocked, line, false);
}

static bool has_rested(const struct interlock *lock, size_t line, nanos now)
{
    const struct last_edge *last = &lock->edges[line];
    nanos rest = lock->wiring->outputs[line].shortest_off;
    if (rest == 0 || last->actual == NEVER)
        return true;
    bool as_planned = last->planned == NEVER || lock->asked_for[line] - last->planned >= rest;
    return as_planned && now - last->actual >= rest - lock->wiring->late;
}

static void change(struct interlock *lock, size_t line, struct last_edge edge,
                   struct interlock_result *result)
{
    const struct output_line *output = &lock->wiring->outputs[line];
    bool on = !line_is_on(&lock->on, line);
    line_put(&lock->on, line, on);
    line_put(&lock->timed, line, on != output->safe_on && output->longest_on > 0);
    line_put(&result->changed, line, true);
    lock->edges[line] = edge;
}

static void settle(struct interlock *lock, size_t line, nanos now, struct interlock_result *result)
{
    bool on = line_is_on(&lock->asked_on, line);
    if (on == line_is_on(&lock->on, line) || line_is_on(&lock->blocked, line))
        return;
    if (on == lock->wiring->outputs[line].safe_on || has_rested(lock, line, now)) {
        change(lock, line, (struct last_edge){lock->asked_for[line], now}, result);
    } else {
        line_put(&lock->blocked, line, true);
        line_put(&result->refused, line, true);
    }
}

static nanos cut_off_time(const struct interlock *lock, size_t line)
{
    return lock->edges[line].planned + lock->wiring->outputs[line].longest_on;
}

struct interlock_result interlock_apply(struct interlock *lock, nanos time, nanos now)
{
    struct interlock_result result = {0};
    /* Lines that come on in this call are left for the next, so that each changes only once. */
    const struct line_set timed = lock->timed;
    FOR_EACH_LINE (line, &lock->pending)
        settle(lock, line, now, &result);
    lock->pending = (struct line_set){0};

    FOR_EACH_LINE (line, &timed) {
        nanos longest = lock->wiring->outputs[line].longest_on + lock->wiring->late;
        if (!line_is_on(&lock->timed, line) ||
            (time < cut_off_time(lock, line) && now - lock->edges[line].actual < longest))
            continue;
        change(lock, line, (struct last_edge){cut_off_time(lock, line), now}, &result);
        line_put(&lock->blocked, line, true);
        line_put(&result.cut_off, line, true);
    }
    return result;
}

nanos interlock_deadline(const struct interlock *lock)
{
    nanos deadline = NEVER;
    FOR_EACH_LINE (line, &lock->timed)
        deadline = MIN(deadline, cut_off_time(lock, line));
    return deadline;
}
