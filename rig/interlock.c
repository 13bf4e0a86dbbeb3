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

/* What is left of a line's total, not counting the time since it became active. */
static nanos total_left(const struct interlock *lock, size_t line)
{
    nanos total = lock->wiring->outputs[line].longest_total;
    return total > 0 ? total - lock->doses[line].time : NEVER;
}

/* How long an active line may stay so, or NEVER. */
static nanos allowance(const struct interlock *lock, size_t line)
{
    nanos longest = lock->wiring->outputs[line].longest_on;
    return MIN(longest > 0 ? longest : NEVER, total_left(lock, line));
}

/* A line that a stall has kept active has had its actual time. */
static nanos time_between(const struct interlock *lock, struct last_edge from, struct last_edge to)
{
    nanos actual = to.actual - from.actual;
    if (from.planned == NEVER || to.planned == NEVER)
        return actual;
    nanos planned = MAX(to.planned - from.planned, 0);
    return actual - planned > lock->wiring->late ? actual : planned;
}

static void change(struct interlock *lock, size_t line, struct last_edge edge,
                   struct interlock_result *result)
{
    bool on = !line_is_on(&lock->on, line), active = on != lock->wiring->outputs[line].safe_on;
    if (active)
        lock->doses[line].times++;
    else
        lock->doses[line].time += time_between(lock, lock->edges[line], edge);
    line_put(&lock->on, line, on);
    line_put(&lock->timed, line, active && allowance(lock, line) != NEVER);
    line_put(&result->changed, line, true);
    lock->edges[line] = edge;
}

static bool may_activate(struct interlock *lock, size_t line, nanos now)
{
    int64_t most = lock->wiring->outputs[line].most_times;
    if (most > 0 && lock->doses[line].times >= most)
        lock->blocked_by[line] = LIMIT_MOST_TIMES;
    else if (total_left(lock, line) <= 0)
        lock->blocked_by[line] = LIMIT_LONGEST_TOTAL;
    else if (!has_rested(lock, line, now))
        lock->blocked_by[line] = LIMIT_SHORTEST_OFF;
    else
        return true;
    return false;
}

static void settle(struct interlock *lock, size_t line, nanos now, struct interlock_result *result)
{
    bool on = line_is_on(&lock->asked_on, line);
    if (on == line_is_on(&lock->on, line) || line_is_on(&lock->blocked, line))
        return;
    if (on == lock->wiring->outputs[line].safe_on || may_activate(lock, line, now)) {
        change(lock, line, (struct last_edge){lock->asked_for[line], now}, result);
    } else {
        line_put(&lock->blocked, line, true);
        line_put(&result->refused, line, true);
    }
}

static nanos cut_off_time(const struct interlock *lock, size_t line)
{
    return lock->edges[line].planned + allowance(lock, line);
}

static bool has_run_out(const struct interlock *lock, size_t line, nanos time, nanos now)
{
    return time >= cut_off_time(lock, line) ||
           (!line_is_on(&lock->guarded, line) &&
            now - lock->edges[line].actual >= allowance(lock, line) + lock->wiring->late);
}

struct interlock_result interlock_apply(struct interlock *lock, nanos time, nanos now)
{
    struct interlock_result result = {0};
    /* Lines that come on in this call are left for the next, so that each changes only once. */
    const struct line_set timed = lock->timed;
    FOR_EACH_LINE (line, &lock->pending)
        settle(lock, line,
               line_is_on(&lock->punctual, line) ? MIN(lock->asked_for[line], now) : now, &result);
    lock->pending = (struct line_set){0};

    FOR_EACH_LINE (line, &timed) {
        if (!line_is_on(&lock->timed, line) || !has_run_out(lock, line, time, now))
            continue;
        bool used_up = allowance(lock, line) == total_left(lock, line);
        lock->blocked_by[line] = used_up ? LIMIT_LONGEST_TOTAL : LIMIT_LONGEST_ON;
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

void interlock_postpone_rest(struct interlock *lock, size_t line, nanos since, nanos now)
{
    struct last_edge *last = &lock->edges[line];
    bool safe = line_is_on(&lock->on, line) == lock->wiring->outputs[line].safe_on;
    if (safe && last->actual != NEVER && last->actual >= since)
        last->actual = now;
}
