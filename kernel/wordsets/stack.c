/* Stack words whose effect is not known until they run. */
#include <string.h>

#include "kernel/wordsets/wordsets.h"

enum { CELLS_A_STEP = 16 };

/* ( xu ... x0 u -- xu ... x0 ) Returns where xu is. */
static ucell *pop_item(struct task *task)
{
    ucell depth = (ucell)task_pop(task);
    if (depth >= task_depth(task))
        task_throw(task, THROW_STACK_UNDERFLOW);
    return task->sp - depth - 1;
}

WORD(pick)
{
    task_push(task, (cell)*pop_item(task));
}

WORD(roll)
{
    ucell *item = pop_item(task), value = *item;
    memmove(item, item + 1, (size_t)(task->sp - item - 1) * CELL);
    task->sp[-1] = value;
    task_charge(task, (task->sp - item) / CELLS_A_STEP);
}

WORD(depth)
{
    task_push(task, (cell)task_depth(task));
}

WORD(to_side)
{
    if (task->side_depth == SIDE_STACK_CELLS)
        task_throw(task, THROW_RETURN_OVERFLOW);
    task->side[task->side_depth] = task_pop(task);
    task->side_depth++;
}

WORD(side_top)
{
    if (task->side_depth == 0)
        task_throw(task, THROW_RETURN_UNDERFLOW);
    task_push(task, task->side[task->side_depth - 1]);
}

WORD(from_side)
{
    side_top(task, NULL);
    task->side_depth--;
}

static const struct c_word words[] = {
    {"PICK", "( xu ... x0 u -- xu ... x0 xu )", "Copies item u to the top; 0 PICK is DUP.", pick,
     WORD_FORESEEN},
    {"ROLL", "( xu ... x0 u -- ... x0 xu )", "Moves item u to the top; 1 ROLL is SWAP.", roll,
     WORD_FORESEEN},
    {"DEPTH", "( -- n )", "The number of items on the stack.", depth, WORD_FORESEEN},
    INTERNAL("(>SIDE)", to_side, WORD_FORESEEN),
    INTERNAL("(SIDE@)", side_top, WORD_FORESEEN),
    INTERNAL("(SIDE>)", from_side, WORD_FORESEEN),
};
WORD_SET(stack_words, "The stacks", words);
