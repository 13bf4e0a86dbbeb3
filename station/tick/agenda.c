#include "station/tick/agenda.h"

#include <sys/param.h>

static bool is_sooner(const struct agenda *agenda, size_t a, size_t b)
{
    uint16_t x = agenda->heap[a], y = agenda->heap[b];
    return (ORDER(agenda->plans[x].due, agenda->plans[y].due) ?: ORDER(x, y)) < 0;
}

static void swap(struct agenda *agenda, size_t a, size_t b)
{
    uint16_t kept = agenda->heap[a];
    agenda->heap[a] = agenda->heap[b];
    agenda->heap[b] = kept;
}

void agenda_add(struct agenda *agenda, struct stimulus_plan plan)
{
    plan.on = true;
    plan.due = plan.onset;
    agenda->plans[agenda->planned] = plan;
    size_t at = agenda->pending++;
    agenda->heap[at] = (uint16_t)agenda->planned++;
    for (; at > 0 && is_sooner(agenda, at, (at - 1) / 2); at = (at - 1) / 2)
        swap(agenda, at, (at - 1) / 2);
}

const struct stimulus_plan *agenda_next(const struct agenda *agenda)
{
    return agenda->pending > 0 ? &agenda->plans[agenda->heap[0]] : NULL;
}

/* Each pulse counts from the onset, so that 30 Hz does not drift. False after the last edge. */
static bool move_on(struct stimulus_plan *plan)
{
    plan->on = !plan->on;
    if (!plan->on) {
        plan->due = MIN(plan->due + plan->width, plan->offset);
        return true;
    }
    plan->pulse++;
    plan->due =
        plan->hz > 0 ? plan->onset + (nanos)((double)(plan->pulse * SECOND) / plan->hz) : NEVER;
    return plan->due < plan->offset;
}

void agenda_advance(struct agenda *agenda)
{
    if (!move_on(&agenda->plans[agenda->heap[0]]))
        agenda->heap[0] = agenda->heap[--agenda->pending];
    for (size_t at = 0, child; (child = 2 * at + 1) < agenda->pending; at = child) {
        child += child + 1 < agenda->pending && is_sooner(agenda, child + 1, child);
        if (!is_sooner(agenda, child, at))
            break;
        swap(agenda, at, child);
    }
}
