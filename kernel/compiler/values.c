/* Runs a block's steps on stacks of nodes, and counts the uses of each node. */
#include <string.h>

#include "kernel/compiler/optimiser.h"

static void push(struct graph *graph, struct node *node)
{
    graph->stacks[node->stack][graph->height[node->stack]++] = node;
}

static struct node *pop(struct graph *graph, enum stack stack)
{
    return graph->stacks[stack][--graph->height[stack]];
}

static struct node *lying(struct workshop *shop, enum stack stack, enum place place, int32_t at)
{
    struct node *node = node_new(shop, OP_LOCAL, stack);
    node->place = place;
    node->at = at;
    return node;
}

static void shuffle(struct graph *graph, enum stack stack, cell depth, bool removes)
{
    struct node **item = &graph->stacks[stack][graph->height[stack] - 1 - depth], *node = *item;
    if (removes) {
        memmove(item, item + 1, (size_t)depth * sizeof(struct node *));
        graph->height[stack]--;
    }
    push(graph, node);
}

static struct node **frame_slot(struct graph *graph, cell slot)
{
    for (; graph->frame_used <= slot; graph->frame_used++)
        graph->frame[graph->frame_used] = graph->frame_occupants[graph->frame_used] = NULL;
    return &graph->frame[slot];
}

static struct node *local(struct workshop *shop, cell slot)
{
    struct node **value = frame_slot(&shop->graph, slot);
    if (!*value)
        *value = shop->graph.frame_occupants[slot] = lying(shop, DATA, IN_FRAME, (int32_t)slot);
    return *value;
}

/* An address that is valid now always will be, so a variable needs no check when it is used. */
static bool is_variable(const struct workshop *shop, const struct node *address)
{
    struct forth *forth = shop->task->forth;
    return forth->optimise && address->op == OP_LITERAL && forth_memory(forth, address->k, CELL);
}

static struct node *variable(struct workshop *shop, enum stack stack, const struct node *address)
{
    return lying(shop, stack, IN_VARIABLE, (int32_t)(address->k - (cell)ORIGIN));
}

static void fetch(struct workshop *shop, enum opcode op)
{
    struct node *address = pop(&shop->graph, DATA);
    if ((op == OP_FETCH || op == OP_FLOAT_FETCH) && is_variable(shop, address))
        push(&shop->graph, variable(shop, op == OP_FETCH ? DATA : FLOATS, address));
    else
        push(&shop->graph, node_access(shop, op, address));
}

static void store(struct workshop *shop, enum opcode op)
{
    struct node *address = pop(&shop->graph, DATA);
    struct node *value = pop(&shop->graph, op == OP_FLOAT_STORE ? FLOATS : DATA);
    if ((op == OP_STORE || op == OP_FLOAT_STORE || op == OP_INCREASE) &&
        is_variable(shop, address)) {
        if (op == OP_INCREASE)
            value = node_apply(shop, OP_ADD, variable(shop, DATA, address), value);
        struct node *node = node_new(shop, OP_SUM_TO_VARIABLE, DATA);
        node->at = (int32_t)(address->k - (cell)ORIGIN);
        note_variable(shop->task->forth, node->at);
        node->stored = value;
    } else {
        node_access(shop, op, address)->stored = value;
    }
}

static void apply(struct workshop *shop, enum opcode op)
{
    const struct operation *operation = &operations[op];
    enum stack stack = operation->takes[FLOATS] ? FLOATS : DATA;
    struct node *b = operation->takes[stack] == 2 ? pop(&shop->graph, stack) : NULL;
    struct node *a = pop(&shop->graph, stack);
    push(&shop->graph, node_apply(shop, op, a, b));
}

static void run_special(struct workshop *shop, const struct step *step)
{
    struct graph *graph = &shop->graph;
    switch (step->op) {
    case OP_LITERAL:
    case OP_FLOAT_LITERAL:
        push(graph, node_constant(shop, step->op == OP_LITERAL ? DATA : FLOATS, step->value));
        break;
    case OP_PICK:
    case OP_ROLL:
        shuffle(graph, DATA, step->value, step->op == OP_ROLL);
        break;
    case OP_FLOAT_PICK:
    case OP_FLOAT_ROLL:
        shuffle(graph, FLOATS, step->value, step->op == OP_FLOAT_ROLL);
        break;
    case OP_DROP:
    case OP_FLOAT_DROP:
        pop(graph, step->op == OP_DROP ? DATA : FLOATS);
        break;
    case OP_LOCAL:
        push(graph, local(shop, step->value));
        break;
    case OP_TO_LOCAL:
        *frame_slot(graph, step->value) = pop(graph, DATA);
        break;
    case OP_IF:
        graph->operand =
            node_apply(shop, OP_UNEQUAL, pop(graph, DATA), node_constant(shop, DATA, 0));
        break;
    case OP_PLUS_LOOP:
    case OP_EXECUTE:
        graph->operand = pop(graph, DATA);
        break;
    default:
        break;
    }
}

bool has_effect(const struct node *node)
{
    return node->stored || operations[node->op].shape > SHAPE_PURE;
}

static void use(struct node *node)
{
    if (node)
        node->uses++;
}

static void count_uses(struct graph *graph, int frame)
{
    for (enum stack stack = 0; stack < STACKS; stack++)
        for (int slot = 0; slot < graph->height[stack]; slot++) {
            struct node *node = graph->stacks[stack][slot];
            node->uses++;
            if (node->home == NONE)
                node->home = slot;
        }
    for (int slot = 0; slot < frame && slot < graph->frame_used; slot++)
        use(graph->frame[slot]);
    use(graph->operands[0]);
    use(graph->operands[1]);
    for (struct node *node = graph->nodes + graph->count; node-- > graph->nodes;) {
        if (node->uses > 0 || has_effect(node)) {
            use(node->a);
            use(node->b);
            use(node->stored);
        }
    }
}

void build_graph(struct workshop *shop, const struct block *block)
{
    struct graph *graph = &shop->graph;
    const struct step *first = &shop->steps[block->first], *last = first + block->count - 1;
    graph->count = graph->frame_used = 0;
    graph->operand = NULL;
    shop->site = first->site;
    for (enum stack stack = 0; stack < STACKS; stack++) {
        graph->height[stack] = 0;
        graph->slots_used[stack] = block->stacks[stack].need;
        for (int slot = 0; slot < block->stacks[stack].need; slot++)
            push(graph, graph->occupants[stack][slot] = lying(shop, stack, ON_STACK, slot));
    }
    for (const struct step *step = first; step <= last; step++) {
        shop->site = step->site;
        switch (operations[step->op].shape) {
        case SHAPE_SPECIAL:
            run_special(shop, step);
            break;
        case SHAPE_FETCH:
            fetch(shop, step->op);
            break;
        case SHAPE_STORE:
            store(shop, step->op);
            break;
        default:
            apply(shop, step->op);
        }
    }
    /* A branch does its own comparing. */
    bool compares = last->op == OP_IF && graph->operand && graph->operand->op != OP_LITERAL;
    graph->operands[0] = compares ? graph->operand->a : graph->operand;
    graph->operands[1] = compares ? graph->operand->b : NULL;
    count_uses(graph, last->frame);
}
