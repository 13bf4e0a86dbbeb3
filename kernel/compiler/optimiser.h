/*
 * From a definition's tokens to instructions, in six passes (generate.c):
 *
 *   frames.c  finds the depth of the return stack at each token, so that >R, loop indices and
 *             locals become numbered slots, which need no checks;
 *   expand.c  makes steps of the tokens, copying short words in line;
 *   jumps.c   shortens the paths between them;
 *   flow.c    cuts the steps into blocks, and decides where the stacks are checked;
 *   values.c  runs a block on symbols, which leaves a graph of what it computes, simplified;
 *   emit.c    gives each value a place and writes the instructions; control.c joins the blocks.
 *
 * With the optimiser off nothing is inlined or simplified, and each step is a block.
 */
#ifndef FIRST_KERNEL_COMPILER_OPTIMISER_H
#define FIRST_KERNEL_COMPILER_OPTIMISER_H

#include "kernel/compiler/compiler.h"

enum {
    MOST_STEPS = 3 * MOST_TOKENS,
    LONGEST_INLINED = 64,
    LONGEST_BLOCK = 128, /* in steps */
    DEEPEST_PICK = 32,
    LARGEST_FRAME = 512,
    BLOCK_SLOTS = 6 * LONGEST_BLOCK, /* what a block can reach, push and hold aside */
    NONE = -1,
};

enum stack { DATA, FLOATS, STACKS };

enum shape {
    SHAPE_SPECIAL, /* not a primitive */
    SHAPE_PURE,
    SHAPE_GUARDED, /* it may throw, so it happens even if its result is dropped */
    SHAPE_FETCH,
    SHAPE_STORE,
};

struct operation {
    enum shape shape;
    uint8_t takes[STACKS], gives[STACKS];
};
extern const struct operation operations[OPCODES];

struct step {
    enum opcode op;
    int32_t frame; /* the slots in use after it */
    cell value;
    const struct site *site;
};

struct stack_flow {
    int16_t need, change;  /* how deep the block reaches, and what it adds */
    int16_t want;          /* the depth that every path from here will need */
    int16_t known, growth; /* on entry: a depth that is certain, and the most pushed unchecked */
    bool checked;
    const struct site *deepest;
};

struct block {
    int32_t first, count; /* of its steps; only the last can pass control */
    int32_t target;       /* the block that it may branch to */
    bool falls_through, ends_in_call, reached, is_loop;
    struct stack_flow stacks[STACKS];
    /* For control.c: its first instruction, the branches that await that, and the distance from
     * each stack pointer to the top of its stack. */
    struct instruction *start;
    int32_t waiting;
    int offset[STACKS];
    bool has_float_offset;
};

/* A value, or a store. For OP_SUM and for addresses it is a + b * m + k. */
struct node {
    enum opcode op;
    enum stack stack;
    enum place place;
    int32_t at;   /* the slot, or the variable's offset */
    int32_t home; /* the slot in which the block must leave it, or NONE */
    int32_t uses; /* that are still to come */
    struct node *a, *b, *stored;
    cell m, k;
    const struct site *site;
};

/* What one block does. Slots on the stacks count from the deepest that it reaches. */
struct graph {
    struct node nodes[6 * LONGEST_BLOCK];
    int count;
    struct node *stacks[STACKS][BLOCK_SLOTS], *occupants[STACKS][BLOCK_SLOTS];
    int height[STACKS], slots_used[STACKS];
    struct node *frame[LARGEST_FRAME], *frame_occupants[LARGEST_FRAME];
    int frame_used;
    struct node *operand;     /* of the step that passes control */
    struct node *operands[2]; /* of its instruction */
};

/* A machine compiles one word at a time, so its tasks share this. */
struct workshop {
    struct task *task;
    struct word *word;

    const struct site *site;
    int step_count, label_count, block_count;
    struct instruction *entry, *next; /* the code so far */
    struct instruction *joinable;     /* the last instruction, if a move can be added to it */
    int offset[STACKS];               /* from each stack pointer to the top */
    int base[STACKS];                 /* from each stack pointer to the graph's slot 0 */
    struct graph graph;
    struct {
        int32_t position, uses;
    } labels[MOST_STEPS];
    int32_t pending[MOST_TOKENS];
    struct step steps[MOST_STEPS], old_steps[MOST_STEPS];
    struct block blocks[MOST_STEPS];
};

static inline bool is_branch(enum opcode op)
{
    return op >= OP_BRANCH && op <= OP_PLUS_LOOP;
}

static inline bool is_comparison(enum opcode op)
{
    return op >= OP_EQUAL && op <= OP_OVERLAPPING;
}

static inline bool is_float_comparison(enum opcode op)
{
    return op >= OP_FLOAT_LESS && op <= OP_FLOAT_EQUAL;
}

void find_frames(struct workshop *shop);
/* How far a token moves the return stack. */
int frame_change(const struct word *word, enum opcode op);
/* The code to throw in place of a token that would reach outside the frame, or 0. */
cell frame_fault(const struct word *word, const struct token *token);
/* Whether it is worth inlining. */
bool is_short(const struct word *word);
void expand(struct workshop *shop);
void save_jumps(struct workshop *shop);
void find_flow(struct workshop *shop);
void build_graph(struct workshop *shop, const struct block *block);
/* Whether a node must be computed in its turn, even if nothing uses it. */
bool has_effect(const struct node *node);
void emit_graph(struct workshop *shop, int frame);
void emit_blocks(struct workshop *shop);

/* simplify.c: these give the simplest node that they can. */
struct node *node_new(struct workshop *shop, enum opcode op, enum stack stack);
struct node *node_constant(struct workshop *shop, enum stack stack, cell value);
struct node *node_apply(struct workshop *shop, enum opcode op, struct node *a, struct node *b);
bool is_symmetric(enum opcode op);
/* A node for `op` whose a, b, m and k add up to `address`. */
struct node *node_access(struct workshop *shop, enum opcode op, struct node *address);

/* emit.c, for control.c. An operand may be NULL. */
struct instruction *emit(struct workshop *shop, enum opcode op, enum mode mode, struct node *a,
                         struct node *b);
void make_operands_fit(struct workshop *shop, enum opcode op, enum mode mode, struct node **a,
                       struct node **b);

#endif
