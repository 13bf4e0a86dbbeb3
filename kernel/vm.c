/*
 * The inner interpreter: direct-threaded code, whose instructions are in primitives/.
 *
 * The stack pointers move only when control does. The optimiser has worked out how deep each
 * stretch of code reaches, and that is checked on the way in: by the call or return that leads
 * there, or else by an instruction of its own. The stacks have room past their limits for what can
 * be pushed between two checks.
 */
#include "kernel/compiler/compiler.h"
#include "kernel/primitives/forms.h"

#define UNLIKELY(condition) __builtin_expect((condition), 0)

#define SAVE                                                                                       \
    (task->ip = ip, task->sp = sp, task->rp = rp, task->fp = fp, task->cp = cp,                    \
     task->budget = budget)
#define LOAD                                                                                       \
    (ip = task->ip, sp = task->sp, rp = task->rp, fp = task->fp, cp = task->cp,                    \
     budget = task->budget, memory = task->memory, loop_start = NULL)
#define LEAVE(why) return (SAVE, task->state = (why), (struct code_table){0})
#define THROW(number)                                                                              \
    do {                                                                                           \
        offset = (ucell)(number);                                                                  \
        goto fault;                                                                                \
    } while (0)

#define NEXT goto *(++ip)->code
#define MOVE(n) sp[ip->moves[n].to] = sp[ip->moves[n].from]
#define STACK_FAILS(check)                                                                         \
    ((uintptr_t)sp - (uintptr_t)task->stack - (ucell)(check)->b > STACK_BYTES)
#define GO_ON_CHECKED                                                                              \
    if (UNLIKELY(STACK_FAILS(ip)))                                                                 \
        goto stack_fault;                                                                          \
    NEXT

#define JUMP                                                                                       \
    sp += ip->adjust;                                                                              \
    budget -= ip->cost;                                                                            \
    ip = (const struct instruction *)((const char *)ip + ip->target);                              \
    if (UNLIKELY(budget < 0))                                                                      \
        goto preempted;                                                                            \
    goto * ip->code

/* The same, but it guesses that the loop is the one that ran last, so that the processor need not
 * wait for the target to be read. The empty asm keeps the compiler from seeing through that. */
#define REPEAT_LOOP                                                                                \
    sp += ip->adjust;                                                                              \
    budget -= ip->cost;                                                                            \
    ip = (const struct instruction *)((const char *)ip + ip->target);                              \
    if (UNLIKELY(ip != loop_start || budget < 0)) {                                                \
        loop_start = ip;                                                                           \
        if (budget < 0)                                                                            \
            goto preempted;                                                                        \
        goto * ip->code;                                                                           \
    }                                                                                              \
    __asm__("" : "+r"(loop_start));                                                                \
    ip = loop_start;                                                                               \
    goto * ip->code

/* A word begins with a check, which the call does in passing. Every call takes some of the return
 * stack, so the limit of that is the limit of calls too. */
#define ENTER(entry)                                                                               \
    if (UNLIKELY(rp >= task->return_limit))                                                        \
        THROW(THROW_RETURN_OVERFLOW);                                                              \
    sp += ip->adjust;                                                                              \
    *cp++ = (struct call){ip, rp};                                                                 \
    rp += ip->frame;                                                                               \
    ip = (entry);                                                                                  \
    budget -= ip->cost;                                                                            \
    if (UNLIKELY(budget < 0))                                                                      \
        goto preempted;                                                                            \
    GO_ON_CHECKED

#define PRIMITIVE(form, opcode, name, effect, help, code) FORM_##form(opcode, code)

/* Offsets, unlike addresses, need no work when the program starts. */
struct code_table {
    const struct variants {
        int32_t code[MODES][PLACES][PLACES];
    } * variants;
    const char *base;
};

/* Labels are visible only in here, so without a task this returns the table of them. */
/* NOLINTNEXTLINE(readability-function-size): the statements are those of primitives/ */
static __attribute__((noinline)) struct code_table interpret(struct task *task)
{
#define VARIANT(op, mode, A, B, ...)                                                               \
    [OP_##op].code[mode][A][B] = (int32_t)(&&op##_##mode##_##A##_##B - &&preempted),
    static const struct variants variants[OPCODES] = {
#include "kernel/primitives/all.h"
#include "kernel/primitives/control.h"
    };
#undef VARIANT
    if (!task)
        return (struct code_table){variants, &&preempted};

    const struct instruction *ip;
    ucell *sp;
    ucell *rp;
    struct call *cp;
    double *fp;
    uint8_t *memory;
    int64_t budget;
    const struct instruction *loop_start;
    ucell offset; /* from the origin of the data space; also tells a fault's handler what failed */
    LOAD;
    if (task->after_call) {
        task->after_call = false;
        GO_ON_CHECKED;
    }
    goto * ip->code;

#define VARIANT(op, mode, A, B, ...)                                                               \
    op##_##mode##_##A##_##B:                                                                       \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
    }
#include "kernel/primitives/all.h"     /* NOLINT(readability-duplicate-include) */
#include "kernel/primitives/control.h" /* NOLINT(readability-duplicate-include) */

needs_code:
    SAVE;
    generate(task, word_of(task->forth, (cell)offset));
    LOAD;
    goto * ip->code;
preempted:
    LEAVE(TASK_PREEMPTED);
invalid_address:
    SAVE;
    throw_invalid_address(task, (cell)(offset + ORIGIN));
invalid_token:
    SAVE;
    throw_invalid_token(task, (cell)offset);
stack_fault:
    THROW((sp - task->stack) * CELL < ip->b ? THROW_STACK_UNDERFLOW : THROW_STACK_OVERFLOW);
fault:
    SAVE;
    task_throw(task, (cell)offset);
}

const void *vm_code(enum opcode op, enum mode mode, enum place a, enum place b)
{
    struct code_table table = interpret(NULL);
    int32_t offset = table.variants[op].code[mode][a][b];
    return offset ? table.base + offset : NULL;
}

void vm_run(struct task *task)
{
    interpret(task);
}
