/* Every instruction, for vm.c: the primitives, and those that move values and control. */
#include "kernel/primitives/all.h"

/* clang-format off */
EACH_SUM(ONE_SUM, SUM, ON_STACK)
EACH_SUM(ONE_SUM, SUM_TO_FRAME, IN_FRAME)
EACH_SUM(ONE_SUM, SUM_TO_VARIABLE, IN_VARIABLE)
FLOAT_MOVER(FLOAT_MOVE, ON_STACK)
FLOAT_MOVER(FLOAT_TO_VARIABLE, IN_VARIABLE)

INSTRUCTION(MOVE_TWO, MOVE(0); MOVE(1); return next(vm))
INSTRUCTION(MOVE_THREE, MOVE(0); MOVE(1); MOVE(2); return next(vm))

INSTRUCTION(CHECK,
    vm->sp += vm->ip->adjust;
    return next_if_deep_enough(vm))

INSTRUCTION(FLOAT_CHECK,
    vm->fp += vm->ip->adjust;
    const cell spare = (vm->fp - vm->task->floats) * CELL - vm->ip->b;
    if (UNLIKELY((ucell)spare > FLOAT_STACK_BYTES))
        THROW(spare < 0 ? THROW_FLOAT_UNDERFLOW : THROW_FLOAT_OVERFLOW);
    return next(vm))

INSTRUCTION(BRANCH, return jump(vm))

/* Slot b holds the index, and the one below it the limit. */
INSTRUCTION(LOOP,
    ucell *const index = vm->rp + vm->ip->b;
    return UNLIKELY(++*index == index[-1]) ? next(vm) : repeat_loop(vm))

CONSUMER(PLUS_LOOP,
    ucell *const index = vm->rp + vm->ip->b;
    const ucell before = *index - index[-1];
    *index += a;
    return UNLIKELY((cell)((before ^ (before + a)) & (before ^ a)) < 0) ? next(vm) : repeat_loop(vm))

INSTRUCTION(CALL, return enter(vm, vm->ip->callee))

CONSUMER(EXECUTE,
    struct task *const task = vm->task;
    struct word *const word = &task->words[a & task->word_mask];
    if (UNLIKELY(word->xt != (cell)a))
        THROW_WITH(throw_invalid_token, a);
    if (UNLIKELY(!word->entry)) {
        save(vm);
        generate(task, word);
        load(vm, task);
        return false;
    }
    return enter(vm, word->entry))

INSTRUCTION(EXIT,
    vm->sp += vm->ip->adjust;
    vm->ip = (--vm->cp)->ip;
    vm->rp = vm->cp->rp;
    next_if_deep_enough(vm);
    return false)

INSTRUCTION(CALL_C,
    struct task *const task = vm->task;
    vm->sp += vm->ip->adjust;
    vm->budget -= vm->ip->cost;
    save(vm);
    if (UNLIKELY(task->is_foreseeing))
        call_in_forecast(task, vm->ip->binding);
    else
        vm->ip->binding->run(task, vm->ip->binding->context);
    load(vm, task);
    if (UNLIKELY(task->state != TASK_PREEMPTED || vm->budget <= 0)) {
        task->after_call = true;
        return stop(vm);
    }
    return next_if_deep_enough(vm))

VARIANT(CALL_C, ALTERNATE, IMMEDIATE, IMMEDIATE,
    vm->sp += vm->ip->adjust;
    vm->budget -= vm->ip->cost;
    vm->task->after_call = true;
    vm->task->state = TASK_BLOCKED;
    return stop(vm))

INSTRUCTION(FAULT, THROW(vm->ip->k))

INSTRUCTION(HALT,
    vm->sp += vm->ip->adjust;
    vm->task->state = TASK_DONE;
    return stop(vm))
/* clang-format on */
