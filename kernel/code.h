/*
 * What definitions are made of. The compiler turns words into tokens, which mirror the source. At
 * the semicolon the optimiser (compiler/) turns tokens into instructions for the inner interpreter.
 *
 * An instruction names its operands where they lie, so stack shuffles, literals, variables and
 * loop indices need no instructions of their own. Forth can address neither tokens nor
 * instructions.
 */
#ifndef FIRST_KERNEL_CODE_H
#define FIRST_KERNEL_CODE_H

#include "kernel/forth.h"

typedef uint64_t ucell;
typedef __int128 double_cell;
typedef unsigned __int128 double_ucell;
/* Forth addresses need not be aligned, and may be read as any type. */
typedef uint16_t any_16 __attribute__((aligned(1), may_alias));
typedef uint32_t any_32 __attribute__((aligned(1), may_alias));
typedef ucell any_cell __attribute__((aligned(1), may_alias));
typedef double any_float __attribute__((aligned(1), may_alias));

enum opcode {
#define PRIMITIVE(form, opcode, name, effect, help, code) OP_##opcode,
#include "kernel/primitives/all.h"
#undef PRIMITIVE

    /* Tokens that only rearrange values. The value of each is given. */
    OP_LITERAL,       /* the cell */
    OP_FLOAT_LITERAL, /* its bits */
    OP_PICK,          /* the depth, as for the next three */
    OP_ROLL,
    OP_FLOAT_PICK,
    OP_FLOAT_ROLL,
    OP_DROP,
    OP_FLOAT_DROP,
    OP_LOCAL,    /* the slot in the frame */
    OP_TO_LOCAL, /* the same */

    /* Tokens for the return stack, which become slots in the frame. */
    OP_TO_R,
    OP_R_FROM,
    OP_R_FETCH,
    OP_TO_LOOP,
    OP_LOOP_PICK, /* the depth */
    OP_UNLOOP,

    /* Control. */
    OP_LABEL, /* its number, as for the next four */
    OP_BRANCH,
    OP_IF, /* branches on zero */
    OP_LOOP,
    OP_PLUS_LOOP,
    OP_CALL, /* the execution token */
    OP_CALL_C,
    OP_EXECUTE,
    OP_EXIT,
    OP_FAULT, /* the code to throw */
    OP_HALT,

    /* Instructions that no token names. */
    OP_SUM, /* a + b * m + k; one opcode for each place that the result may go */
    OP_SUM_TO_FRAME,
    OP_SUM_TO_VARIABLE,
    OP_FLOAT_MOVE,
    OP_FLOAT_TO_VARIABLE,
    OP_MOVE_TWO,
    OP_MOVE_THREE,
    OP_CHECK,
    OP_FLOAT_CHECK,
    OPCODES
};

struct token {
    uint16_t op;
    int16_t depth; /* of the return stack before it, or UNREACHED */
    uint32_t line;
    cell value;
};
enum { UNREACHED = -1 };

/* Where an operand lies. A float's stack is the float stack. */
enum place { ON_STACK, IN_FRAME, IN_VARIABLE, IMMEDIATE, PLACES, NOWHERE = PLACES };

struct binding;

struct instruction {
    const void *code;
    union {
        cell k; /* an immediate operand */
        double real;
        const struct instruction *callee;
        const struct binding *binding;
    };
    union {
        struct {
            int32_t a, b; /* operands. In calls and checks, b is the bytes of stack needed next */
            union {
                int32_t m;      /* what b is multiplied by */
                int32_t target; /* of a branch, in bytes from here */
                int32_t frame;  /* of a call: the slots that it keeps, and one more */
            };
        };
        struct {
            int16_t to, from;
        } moves[3];
    };
    union {
        int32_t d; /* the result, or the value to store */
        struct {
            int16_t adjust; /* moves the stack pointer when control leaves */
            uint16_t cost;  /* in steps */
        };
    };
};

/* A call in progress. The return stack proper holds only frames: loop indices, locals and >R. */
struct call {
    const struct instruction *ip;
    ucell *rp;
};

/* The alternate of a comparison branches unless it holds; that of a store takes d as its value. */
enum mode { PLAIN, ALTERNATE, MODES };

/* The code for an opcode whose operands lie in these places, or NULL if there is none. */
const void *vm_code(enum opcode op, enum mode mode, enum place a, enum place b);
enum { LONGEST_SEQUENCE = 3 };
/* Makes each instruction that begins a common sequence run all of it. The rest stay as they are,
 * so a branch into the middle still works. */
void vm_join(struct instruction *code, const struct instruction *end);
/* Runs until the task's state changes, or leaves by THROW. */
void vm_run(struct task *task);

static inline bool can_divide(cell a, cell b)
{
    return b != 0 && (b != -1 || a != INT64_MIN);
}

static inline cell floored_quotient(cell a, cell b)
{
    return a / b - (a % b != 0 && (a ^ b) < 0);
}

static inline cell floored_remainder(cell a, cell b)
{
    cell remainder = a % b;
    return remainder != 0 && (a ^ b) < 0 ? remainder + b : remainder;
}

static inline cell float_bits(double real)
{
    return (struct instruction){.real = real}.k;
}

static inline double bits_float(cell bits)
{
    return (struct instruction){.k = bits}.real;
}

#endif
