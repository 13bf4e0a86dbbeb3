/* The stacks, as words written in C see them. */
#include <string.h>

#include "kernel/machine.h"

size_t task_depth(const struct task *task)
{
    return (size_t)(task->sp - task->stack);
}

size_t task_float_depth(const struct task *task)
{
    return (size_t)(task->fp - task->floats);
}

size_t task_double_numbers(const struct task *task)
{
    return task->double_numbers;
}

bool task_give(struct task *task, cell value)
{
    if (task_depth(task) >= STACK_CELLS)
        return false;
    *task->sp++ = (ucell)value;
    return true;
}

bool task_take(struct task *task, cell *value)
{
    if (task->sp == task->stack)
        return false;
    *value = (cell)(*--task->sp);
    return true;
}

/* A word written in C has no place of its own in the chain of calls, so the message names it. */
static _Noreturn void throw_underflow(struct task *task)
{
    const struct word *word = word_of(task->forth, task->ip->binding->xt);
    if (!word || word->name.length == 0 || (word->flags & WORD_INTERNAL))
        task_throw(task, THROW_STACK_UNDERFLOW);
    task_throw_message(task, THROW_STACK_UNDERFLOW,
                       "stack underflow: %.*s needs more numbers than it was given",
                       SPAN(word->name));
}

cell task_pop(struct task *task)
{
    cell value;
    if (!task_take(task, &value))
        throw_underflow(task);
    return value;
}

void task_push(struct task *task, cell value)
{
    if (!task_give(task, value))
        task_throw(task, THROW_STACK_OVERFLOW);
}

ucell *task_top(struct task *task, ucell count)
{
    if (count > task_depth(task))
        throw_underflow(task);
    return task->sp - count;
}

void task_push_flag(struct task *task, bool flag)
{
    task_push(task, flag ? -1 : 0);
}

double_ucell task_pop_double(struct task *task)
{
    double_ucell high = (ucell)task_pop(task);
    return high << 64 | (ucell)task_pop(task);
}

void task_push_double(struct task *task, double_ucell value)
{
    task_push(task, (cell)value);
    task_push(task, (cell)(value >> 64));
}

double task_pop_float(struct task *task)
{
    if (task->fp == task->floats)
        task_throw(task, THROW_FLOAT_UNDERFLOW);
    return *--task->fp;
}

void task_push_float(struct task *task, double value)
{
    if (task_float_depth(task) >= FLOAT_STACK_CELLS)
        task_throw(task, THROW_FLOAT_OVERFLOW);
    *task->fp++ = value;
}

struct span task_pop_text(struct task *task)
{
    size_t length = (size_t)task_pop(task);
    return (struct span){task_memory(task, task_pop(task), length), length};
}

void task_push_span(struct task *task, struct span text)
{
    task_push(task, forth_address(task->forth, text.start));
    task_push(task, (cell)text.length);
}

/* Room for a string that lasts while a few more are made. */
static char *task_transient(struct task *task, size_t length)
{
    if (length > LONGEST_STRING)
        task_throw_message(task, THROW_STRING_TOO_LONG,
                           "outside a definition, a string may have at most %d characters",
                           LONGEST_STRING);
    if (length > sizeof task->user->strings - task->strings_used)
        task->strings_used = 0;
    task_keep(task, task->user->strings + task->strings_used, length);
    task->strings_used += length;
    return task->user->strings + task->strings_used - length;
}

void task_push_text(struct task *task, struct span text)
{
    char *copy = task_transient(task, text.length);
    if (text.length > 0)
        memmove(copy, text.start, text.length);
    task_push_span(task, (struct span){copy, text.length});
}
