/*
 * Cuts the steps into blocks and decides which must check a stack. A check asks for all that every
 * path from it is bound to need, so that most blocks, and most loops, need none of their own.
 */
#include <sys/param.h>

#include "kernel/compiler/optimiser.h"

/* These bound how far a stack's top can be from its pointer, and past its limit. */
enum { MOST_KNOWN = 2 * LONGEST_BLOCK, MOST_GROWTH = LONGEST_BLOCK };

static struct block *new_block(struct workshop *shop, int first)
{
    struct block *block = &shop->blocks[shop->block_count++];
    *block = (struct block){.first = first, .target = NONE, .falls_through = true, .waiting = NONE};
    block->stacks[DATA].deepest = block->stacks[FLOATS].deepest = shop->steps[first].site;
    return block;
}

static int reach_of(const struct step *step, enum stack stack)
{
    bool shuffles = stack == DATA ? step->op == OP_PICK || step->op == OP_ROLL
                                  : step->op == OP_FLOAT_PICK || step->op == OP_FLOAT_ROLL;
    return shuffles ? (int)step->value + 1 : operations[step->op].takes[stack];
}

static void add_step(struct block *block, const struct step *step)
{
    const struct operation *operation = &operations[step->op];
    for (enum stack stack = 0; stack < STACKS; stack++) {
        struct stack_flow *flow = &block->stacks[stack];
        int need = reach_of(step, stack) - flow->change;
        if (need > flow->need) {
            flow->want = flow->need = (int16_t)need;
            flow->deepest = step->site;
        }
        flow->change = (int16_t)(flow->change + operation->gives[stack] - operation->takes[stack]);
    }
    block->count++;
    block->ends_in_call = step->op >= OP_CALL && step->op <= OP_EXECUTE;
    block->falls_through = step->op != OP_BRANCH && step->op < OP_EXIT;
}

static void cut_blocks(struct workshop *shop)
{
    int longest = shop->task->forth->optimise ? LONGEST_BLOCK : 1;
    shop->block_count = 0;
    struct block *block = NULL;
    for (int i = 0; i < shop->step_count; i++) {
        const struct step *step = &shop->steps[i];
        bool is_target = step->op == OP_LABEL && shop->labels[step->value].uses > 0;
        if (!block || is_target || block->count == longest)
            block = new_block(shop, i);
        if (is_target)
            shop->labels[step->value].position = shop->block_count - 1;
        add_step(block, step);
        if (step->op > OP_LABEL)
            block = NULL;
    }
    for (block = shop->blocks; block < shop->blocks + shop->block_count; block++) {
        const struct step *last = &shop->steps[block->first + block->count - 1];
        if (!is_branch(last->op))
            continue;
        block->target = shop->labels[last->value].position;
        shop->blocks[block->target].is_loop |= &shop->blocks[block->target] <= block;
    }
    /* The last block falls through only after a word that never returns. */
    shop->blocks[shop->block_count - 1].falls_through = false;
}

static void find_wants(struct workshop *shop, enum stack stack)
{
    for (struct block *block = shop->blocks + shop->block_count; block-- > shop->blocks;) {
        const struct stack_flow *least = NULL;
        if (block->falls_through && !block->ends_in_call)
            least = &block[1].stacks[stack];
        if (block->target != NONE) {
            const struct stack_flow *other = &shop->blocks[block->target].stacks[stack];
            least = least && least->want <= other->want ? least : other;
        }
        struct stack_flow *flow = &block->stacks[stack];
        if (least && MIN(least->want - flow->change, MOST_KNOWN) > flow->want) {
            flow->want = (int16_t)MIN(least->want - flow->change, MOST_KNOWN);
            flow->deepest = least->deepest;
        }
    }
}

/* Merges a path into a block. Returns whether that is news to it. */
static bool arrive(struct block *block, const struct stack_flow leaving[STACKS], bool give_up)
{
    bool changed = !block->reached;
    for (enum stack stack = 0; stack < STACKS; stack++) {
        struct stack_flow *flow = &block->stacks[stack];
        const struct stack_flow *path = &leaving[stack];
        if (!block->reached || path->known < flow->known) {
            flow->known = (int16_t)(give_up ? 0 : path->known);
            changed = true;
        }
        if (!block->reached || (path->growth > flow->growth && !flow->checked)) {
            flow->growth = path->growth;
            flow->checked |= give_up;
            changed = true;
        }
    }
    block->reached = true;
    return changed;
}

static void pass_through(struct block *block, struct stack_flow leaving[STACKS])
{
    for (enum stack stack = 0; stack < STACKS; stack++) {
        struct stack_flow *flow = &block->stacks[stack];
        flow->checked |= flow->known < flow->want || flow->growth > MOST_GROWTH;
        int known = MIN(MAX(flow->known, flow->want) + flow->change, MOST_KNOWN);
        int growth = MAX((flow->checked ? 0 : flow->growth) + flow->change, -MOST_KNOWN);
        leaving[stack].known = (int16_t)(block->ends_in_call ? 0 : known);
        leaving[stack].growth = (int16_t)(block->ends_in_call ? 0 : growth);
    }
    /* The return from a call checks the data stack for what follows. */
    if (block->ends_in_call && block->falls_through)
        leaving[DATA].known = block[1].stacks[DATA].want;
}

/* Returns whether a loop brought news, so that another pass is needed. */
static bool find_checks(struct workshop *shop, bool give_up)
{
    bool again = false;
    for (struct block *block = shop->blocks; block < shop->blocks + shop->block_count; block++) {
        if (!block->reached)
            continue;
        struct stack_flow leaving[STACKS];
        pass_through(block, leaving);
        if (block->falls_through)
            arrive(block + 1, leaving, false);
        if (block->target != NONE) {
            struct block *target = &shop->blocks[block->target];
            again |= arrive(target, leaving, give_up && target <= block) && target <= block;
        }
    }
    return again;
}

/* Ends the search for a word whose loops are too tangled: every loop checks for itself. */
static void check_every_loop(struct workshop *shop)
{
    for (struct block *block = shop->blocks; block < shop->blocks + shop->block_count; block++) {
        if (!block->is_loop)
            continue;
        block->reached = true;
        for (enum stack stack = 0; stack < STACKS; stack++) {
            block->stacks[stack].known = 0;
            block->stacks[stack].checked = true;
        }
    }
}

void find_flow(struct workshop *shop)
{
    enum { PATIENT_PASSES = 3, MOST_PASSES = 8 };
    cut_blocks(shop);
    for (int pass = 0; pass < 2 && shop->task->forth->optimise; pass++) {
        find_wants(shop, DATA);
        find_wants(shop, FLOATS);
    }
    shop->blocks[0].reached = true;
    shop->blocks[0].stacks[DATA].known = shop->blocks[0].stacks[DATA].want;
    for (int pass = 1; find_checks(shop, pass >= PATIENT_PASSES); pass++)
        if (pass == MOST_PASSES)
            check_every_loop(shop);
}
