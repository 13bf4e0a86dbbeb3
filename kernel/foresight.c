/*
 * Running tasks ahead of their time, and putting everything back.
 *
 * The inner interpreter's stores cannot be watched, so the dictionary's data is kept at the start,
 * and a task's bounds are narrowed to it. What C words change is kept as they come to it.
 */
#include <sys/param.h>

#include "kernel/compiler/optimiser.h"
#include "kernel/machine.h"

enum { MOST_DATA = 256 << 10, SPARE_BYTES = 256 };

cell foreseen_to(const struct forth *forth)
{
    return MAX(forth->here + SPARE_BYTES, forth->stored_to);
}

void note_variable(struct forth *forth, cell offset)
{
    forth->stores_astray |=
        offset < 0 || (offset + CELL > forth->lent_from && offset < forth->lent_to);
    forth->stored_to = MAX(forth->stored_to, offset + CELL);
}

bool forth_foresee(struct forth *forth, struct undo *undo)
{
    size_t below = (size_t)forth->lent_from, above = (size_t)(foreseen_to(forth) - forth->lent_to);
    /* A word that has yet to be run gets its code, and loses it again, so that it costs the same
     * steps in the end. */
    bool kept = !forth->stores_astray && below + above <= MOST_DATA &&
                undo_keep(undo, forth->memory, below) &&
                undo_keep(undo, forth->memory + forth->lent_to, above) &&
                UNDO_KEEP_FROM(undo, forth->stored_to, forth->undo) &&
                UNDO_KEEP_FROM(undo, forth->code, forth->store) &&
                UNDO_KEEP(undo, forth->dictionary.marks_used);
    if (kept)
        forth->undo = undo;
    return kept;
}

static bool keep_up_to(struct undo *undo, void *bottom, const void *top)
{
    return top <= bottom || undo_keep(undo, bottom, (size_t)((const char *)top - (char *)bottom));
}

bool task_foresee(struct task *task)
{
    struct undo *undo = task->forth->undo;
    if (task->is_foreseeing)
        return true;

    /* Only at a call do the pointers show the tops of the stacks. */
    size_t loose = task->after_call ? 0 : STACK_SLACK / 4;
    return task->is_foreseeing =
               !task_defining(task) && UNDO_KEEP(undo, *task) &&
               UNDO_KEEP_FROM(undo, task->user->base, task->user->picture) &&
               keep_up_to(undo, task->stack, task->sp + loose) &&
               keep_up_to(undo, task->floats, task->fp + loose) &&
               keep_up_to(undo, task->returns, task->rp + LARGEST_FRAME) &&
               keep_up_to(undo, task->calls, task->cp) &&
               keep_up_to(undo, task->side, task->side + task->side_depth) &&
               keep_up_to(undo, task->catches, task->catches + task->catch_depth) &&
               keep_up_to(undo, task->inputs, task->input + 1);
}

void task_refuse_forecast(struct task *task)
{
    if (task->is_foreseeing)
        task_throw(task, THROW_ABORT);
}

void task_keep(struct task *task, void *place, size_t size)
{
    if (task->is_foreseeing && !undo_keep(task->forth->undo, place, size))
        task_refuse_forecast(task);
}

void task_keep_other(struct task *task, struct task *other)
{
    if (task->is_foreseeing && !task_foresee(other))
        task_refuse_forecast(task);
}

void call_in_forecast(struct task *task, const struct binding *binding)
{
    if (!(binding->flags & WORD_FORESEEN))
        task_refuse_forecast(task);
    binding->run(task, binding->context);
}
