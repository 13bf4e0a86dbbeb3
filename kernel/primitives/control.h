/* The instructions that move values and control, for vm.c. */

/* clang-format off */
EACH_SUM(ONE_SUM, SUM, ON_STACK)
EACH_SUM(ONE_SUM, SUM_TO_FRAME, IN_FRAME)
EACH_SUM(ONE_SUM, SUM_TO_VARIABLE, IN_VARIABLE)
FLOAT_MOVER(FLOAT_MOVE, ON_STACK)
FLOAT_MOVER(FLOAT_TO_VARIABLE, IN_VARIABLE)

INSTRUCTION(MOVE_TWO, MOVE(0); MOVE(1); NEXT)
INSTRUCTION(MOVE_THREE, MOVE(0); MOVE(1); MOVE(2); NEXT)

INSTRUCTION(CHECK,
    sp += ip->adjust;
    GO_ON_CHECKED)

INSTRUCTION(FLOAT_CHECK,
    fp += ip->adjust;
    if (UNLIKELY((uintptr_t)fp - (uintptr_t)task->floats - (ucell)ip->b > FLOAT_STACK_BYTES))
        THROW((fp - task->floats) * CELL < ip->b ? THROW_FLOAT_UNDERFLOW : THROW_FLOAT_OVERFLOW);
    NEXT)

INSTRUCTION(BRANCH, JUMP)

/* Slot b holds the index, and the one below it the limit. */
INSTRUCTION(LOOP,
    ucell *const index = rp + ip->b;
    if (UNLIKELY(++*index == index[-1]))
        NEXT;
    REPEAT_LOOP)

CONSUMER(PLUS_LOOP,
    ucell *const index = rp + ip->b;
    const ucell before = *index - index[-1];
    *index += a;
    if (UNLIKELY((cell)((before ^ (before + a)) & (before ^ a)) < 0))
        NEXT;
    REPEAT_LOOP)

INSTRUCTION(CALL, ENTER(ip->callee))

CONSUMER(EXECUTE,
    const struct word *const word = &task->words[a & task->word_mask];
    if (UNLIKELY(word->xt != (cell)a)) {
        offset = a;
        goto invalid_token;
    }
    if (UNLIKELY(!word->entry)) {
        offset = a;
        goto needs_code;
    }
    ENTER(word->entry))

INSTRUCTION(EXIT,
    sp += ip->adjust;
    ip = (--cp)->ip;
    rp = cp->rp;
    GO_ON_CHECKED)

INSTRUCTION(CALL_C,
    sp += ip->adjust;
    budget -= ip->cost;
    SAVE;
    ip->binding->run(task, ip->binding->context);
    LOAD;
    if (UNLIKELY(task->state != TASK_PREEMPTED || budget <= 0)) {
        task->after_call = true;
        LEAVE(task->state);
    }
    GO_ON_CHECKED)

VARIANT(CALL_C, ALTERNATE, IMMEDIATE, IMMEDIATE,
    sp += ip->adjust;
    budget -= ip->cost;
    task->after_call = true;
    LEAVE(TASK_BLOCKED))

INSTRUCTION(FAULT, THROW(ip->k))

INSTRUCTION(HALT,
    sp += ip->adjust;
    LEAVE(TASK_DONE))
/* clang-format on */
