/*
 * Saves jumps, by copying the few steps that a jump leads to. That puts a WHILE loop's test at its
 * foot, and takes a TRUE or FALSE straight to where the IF after it would send it.
 */
#include <string.h>

#include "kernel/compiler/optimiser.h"

enum { LONGEST_TAIL = 12 };

static void put(struct workshop *shop, const struct step *like, enum opcode op, cell value)
{
    if (is_branch(op))
        shop->labels[value].uses++;
    shop->steps[shop->step_count++] = (struct step){op, like->frame, value, like->site};
}

/* Branches to `unless_zero` or else to `if_zero`. The latter is the one that may need no jump. */
static void put_inverted_test(struct workshop *shop, const struct step *test, cell unless_zero)
{
    put(shop, test, OP_LITERAL, 0);
    put(shop, test, OP_EQUAL, 0);
    put(shop, test, OP_IF, unless_zero);
}

static bool leads_to(const struct step *step, const struct step *end, cell label)
{
    for (; step < end && step->op == OP_LABEL; step++)
        if (step->value == label)
            return true;
    return false;
}

/* The IF, EXIT or branch that ends a short, straight run of steps; or NULL. */
static const struct step *tail_end(const struct step *step, const struct step *end)
{
    for (int count = 0; step < end && count < LONGEST_TAIL; step++, count++)
        if (step->op > OP_LABEL)
            return step->op == OP_IF || step->op == OP_EXIT || step->op == OP_BRANCH ? step : NULL;
    return NULL;
}

/* Stands in for a jump from `from` to a label, if that is a gain. */
static bool copy_tail(struct workshop *shop, const struct step *from, const struct step *end)
{
    const struct step *start = &shop->old_steps[shop->labels[from->value].position];
    const struct step *last = tail_end(start, end);
    bool has_literal = shop->step_count > 0 && shop->steps[shop->step_count - 1].op == OP_LITERAL;
    if (!last || last == from)
        return false;
    if (last->op == OP_IF ? !has_literal && start >= from : from->op == OP_LABEL)
        return false;
    for (const struct step *step = start; step < last; step++)
        if (step->op != OP_LABEL)
            put(shop, step, step->op, step->value);
    /* A label follows every IF. */
    if (last->op == OP_IF)
        put_inverted_test(shop, last, last[1].value);
    if (last->op == OP_EXIT)
        put(shop, last, OP_EXIT, 0);
    else if (from->op == OP_LABEL || !leads_to(from + 1, end, last->value))
        put(shop, last, OP_BRANCH, last->value);
    return true;
}

static bool is_dup(const struct step *step)
{
    return step->op == OP_PICK && step->value == 0;
}

/* ?DUP IF is DUP IF DUP THEN IF, which needs only one test. */
static bool is_dup_if(const struct step *step, const struct step *end)
{
    return end - step > 5 && is_dup(step) && step[1].op == OP_IF && is_dup(step + 3) &&
           step[4].op == OP_LABEL && step[4].value == step[1].value && step[5].op == OP_IF;
}

void save_jumps(struct workshop *shop)
{
    const struct step *end = shop->old_steps + shop->step_count;
    memcpy(shop->old_steps, shop->steps, (size_t)shop->step_count * sizeof *end);
    for (int i = 0; i < shop->step_count; i++)
        if (shop->steps[i].op == OP_LABEL)
            shop->labels[shop->steps[i].value].position = i;
    shop->step_count = 0;
    for (const struct step *step = shop->old_steps; step < end; step++) {
        bool has_room = shop->step_count + (end - step) + 2L * LONGEST_TAIL < MOST_STEPS;
        if (has_room && is_dup_if(step, end)) {
            put(shop, step, OP_PICK, 0);
            put_inverted_test(shop, step, step[6].value);
            put(shop, step, OP_DROP, 0);
            put(shop, step, OP_BRANCH, step[5].value);
            shop->labels[(++step)->value].uses--;
        } else if (step->op == OP_BRANCH && (leads_to(step + 1, end, step->value) ||
                                             (has_room && copy_tail(shop, step, end)))) {
            shop->labels[step->value].uses--;
        } else {
            if (has_room && step->op == OP_LABEL && shop->labels[step->value].uses > 0)
                copy_tail(shop, step, end);
            shop->steps[shop->step_count++] = *step;
        }
    }
}
