/*
 * The inner interpreter: direct-threaded code, whose instructions are in primitives/. Each variant
 * of each is a small function, inlined at a label of its own and into the sequences that hold it.
 *
 * The stack pointers move only when control does. The optimiser has worked out how deep each
 * stretch of code reaches, and that is checked on the way in: by the call or return that leads
 * there, or else by an instruction of its own. The stacks have room past their limits for what can
 * be pushed between two checks.
 */
#include "kernel/compiler/compiler.h"
#include "kernel/primitives/forms.h"

#define UNLIKELY(condition) __builtin_expect((condition), 0)
#ifdef VM_WITHOUT_INLINING
#define INLINE static __attribute__((noinline))
#else
#define INLINE static inline __attribute__((always_inline))
#endif

/* These live in the processor's registers. */
struct vm {
    struct task *task;
    const struct instruction *ip, *loop_start;

    ucell *sp, *rp;
    double *fp;
    struct call *cp;
    uint8_t *memory;
    int64_t budget;
};

INLINE void save(const struct vm *vm)
{
    struct task *task = vm->task;
    task->ip = vm->ip;
    task->sp = vm->sp;
    task->rp = vm->rp;
    task->fp = vm->fp;
    task->cp = vm->cp;
    task->budget = vm->budget;
}

INLINE void load(struct vm *vm, struct task *task)
{
    *vm = (struct vm){task,     task->ip, task->ip,     task->sp,    task->rp,
                      task->fp, task->cp, task->memory, task->budget};
}

/* A THROW sets the other registers anew. */
static _Noreturn __attribute__((cold, noinline)) void
fault(struct task *task, const struct instruction *ip, struct call *cp, int64_t budget,
      void (*throw)(struct task *, cell), cell what)
{
    task->ip = ip;
    task->cp = cp;
    task->budget = budget;
    throw(task, what);
    __builtin_unreachable();
}
#define THROW_WITH(throw, what) fault(vm->task, vm->ip, vm->cp, vm->budget, throw, (cell)(what))
#define THROW(code) THROW_WITH(task_throw, code)

/* An instruction ends by returning one of these: whether it went on to the very next one. */

INLINE bool next(struct vm *vm)
{
    vm->ip++;
    return true;
}

INLINE bool stop(struct vm *vm)
{
    save(vm);
    vm->ip = vm->task->stop;
    return false;
}

INLINE bool next_if_deep_enough(struct vm *vm)
{
    cell spare = (vm->sp - vm->task->stack) * CELL - vm->ip->b;
    if (UNLIKELY((ucell)spare > STACK_BYTES))
        THROW(spare < 0 ? THROW_STACK_UNDERFLOW : THROW_STACK_OVERFLOW);
    return next(vm);
}

INLINE bool jump(struct vm *vm)
{
    vm->sp += vm->ip->adjust;
    vm->budget -= vm->ip->cost;
    vm->ip = (const struct instruction *)((const char *)vm->ip + vm->ip->target);
    return UNLIKELY(vm->budget < 0) && stop(vm);
}

/* Guesses that the loop is the one that ran last, so that the processor need not wait for the
 * target to be read. The empty asm statements keep the compiler from seeing through that. */
INLINE bool repeat_loop(struct vm *vm)
{
    const struct instruction *guess = vm->loop_start;
    __asm__("" : "+r"(guess));
    jump(vm);
    if (UNLIKELY(vm->ip != guess)) {
        vm->loop_start = vm->ip;
        __asm__ volatile("");
    }
    vm->ip = vm->loop_start;
    return false;
}

/* A word begins with a check, which the call does in passing. Every call takes some of the return
 * stack, so the limit of that is the limit of calls too. */
INLINE bool enter(struct vm *vm, const struct instruction *entry)
{
    if (UNLIKELY(vm->rp >= vm->task->return_limit))
        THROW(THROW_RETURN_OVERFLOW);
    vm->sp += vm->ip->adjust;
    *vm->cp++ = (struct call){vm->ip, vm->rp};
    vm->rp += vm->ip->frame;
    vm->ip = entry;
    vm->budget -= entry->cost;
    if (UNLIKELY(vm->budget < 0))
        return stop(vm);
    next_if_deep_enough(vm);
    return false;
}

#define PRIMITIVE(form, opcode, name, effect, help, code) FORM_##form(opcode, code)
#define NAME(op, mode, A, B) op##_##mode##_##A##_##B

#define VARIANT(op, mode, A, B, ...)                                                               \
    INLINE bool NAME(op, mode, A, B)(struct vm * vm)                                               \
    {                                                                                              \
        __VA_ARGS__;                                                                               \
    }
#include "kernel/primitives/instructions.h"
#undef VARIANT

/* Offsets from `base`, which unlike addresses need no work when the program starts. */
struct labels {
    const struct variants {
        int32_t code[MODES][PLACES][PLACES];
    } * variants;
    const struct sequence {
        int32_t code, parts[LONGEST_SEQUENCE];
    } * sequences;
    const char *base;
};

/* Labels are visible only in here, so without a task this returns them. */
/* NOLINTNEXTLINE(readability-function-size): there is a statement for each variant */
static __attribute__((noinline)) struct labels interpret(struct task *task)
{
#define OFFSET(label) (int32_t)(&&label - &&leave) /* NOLINT(bugprone-macro-parentheses) */
#define VARIANT(op, mode, A, B, ...) [OP_##op].code[mode][A][B] = OFFSET(NAME(op, mode, A, B)),
    static const struct variants variants[OPCODES] = {
#include "kernel/primitives/instructions.h" /* NOLINT(readability-duplicate-include) */
    };
#undef VARIANT
#define PAIR(first, second) {OFFSET(JOIN(first, second)), {OFFSET(first), OFFSET(second)}},
#define TRIPLE(first, second, third)                                                               \
    {OFFSET(JOIN(JOIN(first, second), third)), {OFFSET(first), OFFSET(second), OFFSET(third)}},
    static const struct sequence sequences[] = {
#include "kernel/primitives/sequences.h"
        {0}};
#undef PAIR
#undef TRIPLE
    static const struct instruction last = {.code = &&leave};
    if (!task)
        return (struct labels){variants, sequences, &&leave};

    struct vm vm;
    task->stop = &last;
    load(&vm, task);
    if (task->after_call) {
        task->after_call = false;
        next_if_deep_enough(&vm);
    }
    goto *vm.ip->code;

/* Two jumps are predicted better than one that is shared. */
#define RUN(label, steps)                                                                          \
    label:                                                                                         \
    if (steps)                                                                                     \
        goto *vm.ip->code;                                                                         \
    goto *vm.ip->code;
#define VARIANT(op, mode, A, B, ...) RUN(NAME(op, mode, A, B), NAME(op, mode, A, B)(&vm))
#define PAIR(first, second) RUN(JOIN(first, second), first(&vm) && second(&vm))
#define TRIPLE(first, second, third)                                                               \
    RUN(JOIN(JOIN(first, second), third), first(&vm) && second(&vm) && third(&vm))
#include "kernel/primitives/instructions.h" /* NOLINT(readability-duplicate-include) */
#include "kernel/primitives/sequences.h"    /* NOLINT(readability-duplicate-include) */
leave:
    return (struct labels){0};
}

const void *vm_code(enum opcode op, enum mode mode, enum place a, enum place b)
{
    struct labels labels = interpret(NULL);
    int32_t offset = labels.variants[op].code[mode][a][b];
    return offset ? labels.base + offset : NULL;
}

void vm_join(struct instruction *code, const struct instruction *end)
{
    struct labels labels = interpret(NULL);
    for (; code < end; code++) {
        int32_t parts[LONGEST_SEQUENCE] = {0};
        for (int i = 0; i < LONGEST_SEQUENCE && code + i < end; i++)
            parts[i] = (int32_t)((const char *)code[i].code - labels.base);
        const struct sequence *each = labels.sequences;
        while (each->code && (each->parts[0] != parts[0] || each->parts[1] != parts[1] ||
                              (each->parts[2] && each->parts[2] != parts[2])))
            each++;
        if (each->code)
            code->code = labels.base + each->code;
    }
}

void vm_run(struct task *task)
{
    interpret(task);
}
