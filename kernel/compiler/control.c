/*
 * Joins the blocks with checks, branches and calls. A stack pointer lags behind the top of its
 * stack by an offset that is known here, until a branch or a call brings it into step.
 */
#include <stdlib.h>

#include "kernel/compiler/optimiser.h"

enum { INSTRUCTIONS_A_STEP = 6, STEPS_A_C_CALL = 1, LARGEST_OFFSET = LONGEST_BLOCK };

static uint16_t cost_of(ptrdiff_t instructions)
{
    return (uint16_t)(1 + instructions / INSTRUCTIONS_A_STEP);
}

static struct instruction *emit_bare(struct workshop *shop, enum opcode op)
{
    return emit(shop, op, PLAIN, NULL, NULL);
}

/* Moves a stack's pointer to `offset` below the top, and checks that `want` items are there. */
static void emit_check(struct workshop *shop, enum stack stack, int offset, int want)
{
    int adjust = shop->offset[stack] - offset;
    struct instruction *check = emit_bare(shop, stack == DATA ? OP_CHECK : OP_FLOAT_CHECK);
    check->adjust = (int16_t)adjust;
    check->b = (want - offset) * CELL;
    shop->offset[stack] = offset;
    shop->base[stack] -= adjust;
}

static void align_floats(struct workshop *shop, int offset)
{
    if (shop->offset[FLOATS] != offset)
        emit_check(shop, FLOATS, offset, 0);
}

/* The first path into a block decides where the float pointer is there. */
static void align_floats_for(struct workshop *shop, struct block *block)
{
    if (!block->has_float_offset)
        block->offset[FLOATS] = shop->offset[FLOATS];
    block->has_float_offset = true;
    align_floats(shop, block->offset[FLOATS]);
}

static void aim(struct instruction *branch, const struct block *block)
{
    branch->target = (int32_t)((const char *)block->start - (const char *)branch);
    branch->adjust = (int16_t)(branch->adjust - block->offset[DATA]);
    branch->cost = block->start <= branch ? cost_of(branch - block->start) : 0;
}

static void enter(struct workshop *shop, struct block *block, bool from_above)
{
    if (from_above)
        align_floats_for(shop, block);
    block->has_float_offset = true;
    shop->offset[FLOATS] = block->offset[FLOATS];
    shop->offset[DATA] = block->offset[DATA] = from_above ? shop->offset[DATA] : 0;
    shop->joinable = NULL;
    block->start = shop->next;
    while (block->waiting != NONE) {
        struct instruction *branch = shop->entry + block->waiting;
        block->waiting = branch->target;
        aim(branch, block);
    }
    for (enum stack stack = 0; stack < STACKS; stack++) {
        const struct stack_flow *flow = &block->stacks[stack];
        bool has_drifted = abs(shop->offset[stack]) > LARGEST_OFFSET;
        shop->site = flow->deepest;
        if (flow->checked || has_drifted)
            emit_check(shop, stack, has_drifted ? 0 : shop->offset[stack], flow->want);
        shop->base[stack] = shop->offset[stack] - flow->need;
    }
}

/* Returns whether control can also go on past the branch. */
static bool emit_branch(struct workshop *shop, const struct step *step, struct block *target)
{
    struct node **operands = shop->graph.operands;
    const struct node *condition = shop->graph.operand;
    enum opcode op = step->op;
    enum mode mode = PLAIN;
    if (op == OP_IF && condition->op == OP_LITERAL) {
        if (condition->k != 0)
            return true;
        op = OP_BRANCH;
        operands[0] = NULL;
    } else if (op == OP_IF) {
        op = condition->op;
        mode = ALTERNATE;
    }
    make_operands_fit(shop, op, mode, &operands[0], &operands[1]);
    align_floats_for(shop, target);
    struct instruction *branch = emit(shop, op, mode, operands[0], operands[1]);
    branch->adjust = (int16_t)shop->offset[DATA];
    if (op == OP_LOOP || op == OP_PLUS_LOOP)
        branch->b = step->frame - 1;
    if (target->start) {
        aim(branch, target);
    } else {
        branch->target = target->waiting;
        target->waiting = (int32_t)(branch - shop->entry);
    }
    return op != OP_BRANCH;
}

/* Emits a step after which the stack pointers must be at the tops. */
static struct instruction *emit_departure(struct workshop *shop, const struct step *step,
                                          enum mode mode)
{
    align_floats(shop, 0);
    struct instruction *instruction = emit(shop, step->op, mode, shop->graph.operands[0], NULL);
    instruction->adjust = (int16_t)shop->offset[DATA];
    shop->offset[DATA] = 0;
    return instruction;
}

static void emit_call(struct workshop *shop, const struct step *step, const struct block *block)
{
    const struct word *callee = word_of(shop->task->forth, step->value);
    bool blocks = step->op == OP_CALL_C && (callee->binding->flags & WORD_BLOCKS);
    struct instruction *call = emit_departure(shop, step, blocks ? ALTERNATE : PLAIN);
    call->frame = step->frame + 1;
    call->b = block->falls_through ? block[1].stacks[DATA].want * CELL : 0;
    call->cost = STEPS_A_C_CALL;
    if (step->op == OP_CALL_C)
        call->binding = callee->binding;
    else if (step->op == OP_CALL)
        call->callee = callee == shop->word ? shop->entry : callee->entry;
}

/* Returns whether control can go on to the next block. */
static bool emit_block(struct workshop *shop, struct block *block)
{
    const struct step *last = &shop->steps[block->first + block->count - 1];
    build_graph(shop, block);
    emit_graph(shop, last->frame);
    for (enum stack stack = 0; stack < STACKS; stack++)
        shop->offset[stack] += block->stacks[stack].change;
    shop->site = last->site;
    if (is_branch(last->op))
        return emit_branch(shop, last, &shop->blocks[block->target]);
    if (block->ends_in_call)
        emit_call(shop, last, block);
    else if (last->op > OP_LABEL)
        emit_departure(shop, last, PLAIN)->k = last->value;
    return block->falls_through;
}

void emit_blocks(struct workshop *shop)
{
    shop->offset[DATA] = shop->offset[FLOATS] = 0;
    shop->site = shop->blocks[0].stacks[DATA].deepest;
    emit_check(shop, DATA, 0, shop->blocks[0].stacks[DATA].want);
    bool from_above = true;
    for (struct block *block = shop->blocks; block < shop->blocks + shop->block_count; block++) {
        if (!block->reached || (!from_above && block->waiting == NONE && !block->is_loop))
            continue;
        enter(shop, block, from_above);
        from_above = emit_block(shop, block);
    }
    shop->entry->cost = cost_of(shop->next - shop->entry);
}
