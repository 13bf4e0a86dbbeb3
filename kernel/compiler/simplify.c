/*
 * Makes the nodes of a graph. Constants are folded, and whatever can be written a + b * m + k is,
 * since one instruction computes that, or fetches from it, or stores to it.
 */
#include "kernel/compiler/optimiser.h"

struct node *node_new(struct workshop *shop, enum opcode op, enum stack stack)
{
    struct node *node = &shop->graph.nodes[shop->graph.count++];
    *node =
        (struct node){.op = op, .stack = stack, .place = NOWHERE, .home = NONE, .site = shop->site};
    return node;
}

struct node *node_constant(struct workshop *shop, enum stack stack, cell value)
{
    struct node *node = node_new(shop, OP_LITERAL, stack);
    node->place = IMMEDIATE;
    node->k = value;
    return node;
}

static bool is_constant(const struct node *node)
{
    return node->op == OP_LITERAL;
}

static bool equals(const struct node *node, cell value)
{
    return is_constant(node) && node->k == value;
}

/* ---- Folding ---- */

#define FOLD_CELLS(opcode, code)                                                                   \
    case OP_##opcode:                                                                              \
        *result = (cell)(code);                                                                    \
        return true;
#define FOLD_UNARY FOLD_CELLS
#define FOLD_BINARY FOLD_CELLS
#define FOLD_SYMMETRIC FOLD_CELLS
#define FOLD_RARE_BINARY FOLD_CELLS
#define FOLD_COMPARISON(opcode, code) FOLD_CELLS(opcode, -(cell)(code))
#define FOLD_DIVISION(opcode, code)                                                                \
    case OP_##opcode:                                                                              \
        *result = can_divide((cell)a, (cell)b) ? (code) : 0;                                       \
        return can_divide((cell)a, (cell)b);
#define FOLD_FETCH(opcode, code)
#define FOLD_RARE_FETCH FOLD_FETCH
#define FOLD_STORE FOLD_FETCH
#define FOLD_RARE_STORE FOLD_FETCH
#define FOLD_FLOAT_FETCH FOLD_FETCH
#define FOLD_FLOAT_STORE FOLD_FETCH
#define FOLD_FROM_FLOAT FOLD_FETCH
#define FOLD_TO_FLOAT FOLD_FETCH
#define FOLD_FLOAT_UNARY(opcode, code) FOLD_CELLS(opcode, float_bits(code))
#define FOLD_FLOAT_BINARY FOLD_FLOAT_UNARY
#define FOLD_FLOAT_COMPARISON FOLD_COMPARISON
#define PRIMITIVE(form, opcode, name, effect, help, code) FOLD_##form(opcode, code)

static bool fold_cells(enum opcode op, ucell a, ucell b, cell *result)
{
    switch (op) {
#include "kernel/primitives/integer.h"
    default:
        return false;
    }
}

static bool fold_floats(enum opcode op, double a, double b, cell *result)
{
    switch (op) {
#include "kernel/primitives/float.h"
    default:
        return false;
    }
}

/* ---- Sums ---- */

struct sum {
    int count;
    struct term {
        struct node *node;
        ucell scale;
    } terms[4];
    ucell k;
};

static void add_term(struct sum *sum, struct node *node, ucell scale)
{
    int i = 0;
    while (i < sum->count && sum->terms[i].node != node)
        i++;
    if (i == sum->count)
        sum->terms[sum->count++] = (struct term){node, 0};
    sum->terms[i].scale += scale;
    if (sum->terms[i].scale == 0)
        sum->terms[i] = sum->terms[--sum->count];
}

/* Adds node * scale: term by term if `open`, else as a whole. */
static void add_scaled(struct sum *sum, struct node *node, ucell scale, bool open)
{
    if (!is_constant(node) && !(open && node->op == OP_SUM)) {
        add_term(sum, node, scale);
        return;
    }
    sum->k += (ucell)node->k * scale;
    if (node->a)
        add_term(sum, node->a, scale);
    if (node->b)
        add_term(sum, node->b, (ucell)node->m * scale);
}

/* NULL if one instruction cannot compute it. */
static struct node *sum_node(struct workshop *shop, const struct sum *sum)
{
    struct node *a = NULL, *b = NULL;
    cell m = 0;
    for (const struct term *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (term->scale == 1 && !a) {
            a = term->node;
        } else if (!b && (cell)term->scale == (int32_t)term->scale) {
            b = term->node;
            m = (cell)term->scale;
        } else {
            return NULL;
        }
    }
    if (!b && (!a || sum->k == 0))
        return a ? a : node_constant(shop, DATA, (cell)sum->k);
    struct node *node = node_new(shop, OP_SUM, DATA);
    node->a = a;
    node->b = b;
    node->m = m;
    node->k = (cell)sum->k;
    return node;
}

/* x + y * scale, where x may be NULL. Opens as many of the two as will fit. */
static struct node *combine(struct workshop *shop, struct node *x, struct node *y, ucell scale)
{
    for (int opened = 3; opened >= 0; opened--) {
        struct sum sum = {0};
        if (x)
            add_scaled(&sum, x, 1, opened & 1);
        add_scaled(&sum, y, scale, opened & 2);
        struct node *node = sum_node(shop, &sum);
        if (node)
            return node;
    }
    return NULL;
}

struct node *node_access(struct workshop *shop, enum opcode op, struct node *address)
{
    struct node *node = node_new(shop, op, operations[op].gives[FLOATS] ? FLOATS : DATA);
    if (address->op == OP_SUM || is_constant(address)) {
        node->a = address->a;
        node->b = address->b;
        node->m = address->m;
        node->k = address->k;
    } else {
        node->a = address;
    }
    node->k = (cell)((ucell)node->k - ORIGIN);
    return node;
}

/* ---- Other rules ---- */

static struct node *plain_node(struct workshop *shop, enum opcode op, struct node *a,
                               struct node *b)
{
    struct node *node = node_new(shop, op, operations[op].gives[FLOATS] ? FLOATS : DATA);
    node->a = a;
    node->b = b;
    return node;
}

static enum opcode opposite(enum opcode comparison)
{
    return OP_EQUAL + ((comparison - OP_EQUAL) ^ 1);
}

static bool is_flag(const struct node *node)
{
    return is_comparison(node->op) || is_float_comparison(node->op);
}

/* a = 0 or a <> 0. */
static struct node *test_zero(struct workshop *shop, enum opcode op, struct node *a)
{
    if (op == OP_UNEQUAL && is_flag(a))
        return a;
    if (is_comparison(a->op))
        return plain_node(shop, opposite(a->op), a->a, a->b);
    if (a->op == OP_AND)
        return plain_node(shop, op == OP_EQUAL ? OP_DISJOINT : OP_OVERLAPPING, a->a, a->b);
    if (a->op == OP_XOR)
        return plain_node(shop, op, a->a, a->b);
    return NULL;
}

static struct node *with_constant(struct workshop *shop, enum opcode op, struct node *a, cell k)
{
    bool is_power = k > 0 && (k & (k - 1)) == 0;
    if (op == OP_MULTIPLY)
        return combine(shop, NULL, a, (ucell)k);
    if (op == OP_SHIFT_LEFT && (ucell)k < 31)
        return combine(shop, NULL, a, (ucell)1 << k);
    if (op == OP_DIVIDE && is_power)
        return plain_node(shop, OP_SHIFT_SIGNED, a,
                          node_constant(shop, DATA, __builtin_ctzll((ucell)k)));
    if (op == OP_MODULO && is_power)
        return plain_node(shop, OP_AND, a, node_constant(shop, DATA, k - 1));
    if ((op == OP_EQUAL || op == OP_UNEQUAL) && k == 0)
        return test_zero(shop, op, a);
    if (op == OP_XOR && k == -1 && is_comparison(a->op))
        return test_zero(shop, OP_EQUAL, a);
    if ((op == OP_AND && k == -1) || ((op == OP_OR || op == OP_XOR) && k == 0))
        return a;
    return NULL;
}

bool is_symmetric(enum opcode op)
{
    return op == OP_ADD || op == OP_MULTIPLY || op == OP_AND || op == OP_OR || op == OP_XOR ||
           op == OP_MINIMUM || op == OP_MAXIMUM || op == OP_EQUAL || op == OP_UNEQUAL ||
           op == OP_DISJOINT || op == OP_OVERLAPPING;
}

static struct node *simplified(struct workshop *shop, enum opcode op, struct node *a,
                               struct node *b)
{
    if (is_constant(a) && (!b || is_constant(b))) {
        cell result, second = b ? b->k : 0;
        if (op == OP_TO_FLOAT)
            return node_constant(shop, FLOATS, float_bits((double)a->k));
        if (fold_cells(op, (ucell)a->k, (ucell)second, &result) ||
            fold_floats(op, bits_float(a->k), bits_float(second), &result))
            return node_constant(shop, operations[op].gives[FLOATS] ? FLOATS : DATA, result);
        return NULL;
    }
    if (op == OP_ADD || op == OP_SUBTRACT)
        return combine(shop, a, b, op == OP_ADD ? 1 : (ucell)-1);
    if (is_constant(a) && is_symmetric(op))
        return node_apply(shop, op, b, a);
    /* k < b is b >= k + 1, so that a constant need only ever be the second operand. */
    if (is_constant(a) && is_comparison(op) && !equals(a, INT64_MAX) && !equals(a, -1))
        return plain_node(shop, opposite(op), b, node_constant(shop, DATA, a->k + 1));
    return b && is_constant(b) ? with_constant(shop, op, a, b->k) : NULL;
}

struct node *node_apply(struct workshop *shop, enum opcode op, struct node *a, struct node *b)
{
    struct node *node = shop->task->forth->optimise ? simplified(shop, op, a, b) : NULL;
    return node ? node : plain_node(shop, op, a, b);
}
