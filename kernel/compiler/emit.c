/*
 * Writes the instructions for one graph. Fetches and stores keep their order; the rest is computed
 * when it is needed, and if possible straight into the slot where the block must leave it.
 */
#include <stdlib.h>

#include "kernel/compiler/optimiser.h"

struct location {
    enum stack stack;
    enum place place;
    int32_t at;
};

static enum place place_of(const struct node *node)
{
    return node ? node->place : IMMEDIATE;
}

static int32_t field(const struct workshop *shop, enum stack stack, enum place place, int32_t at)
{
    return place == ON_STACK ? at + shop->base[stack] : at;
}

static void set_operand(const struct workshop *shop, struct instruction *instruction,
                        int32_t *operand, const struct node *node)
{
    if (node && node->place == IMMEDIATE)
        instruction->k = node->k;
    else if (node)
        *operand = field(shop, node->stack, node->place, node->at);
}

struct instruction *emit(struct workshop *shop, enum opcode op, enum mode mode, struct node *a,
                         struct node *b)
{
    struct forth *forth = shop->task->forth;
    struct instruction *code = (struct instruction *)forth->code.start, *instruction = shop->next;
    if ((size_t)(instruction + 1 - code) * sizeof *code > forth->code.size)
        task_throw(shop->task, THROW_DICTIONARY_FULL);
    shop->next++;
    shop->joinable = NULL;
    forth->sites[instruction - code] = shop->site;
    *instruction = (struct instruction){.code = vm_code(op, mode, place_of(a), place_of(b))};
    set_operand(shop, instruction, &instruction->a, a);
    set_operand(shop, instruction, &instruction->b, b);
    return instruction;
}

/* ---- Slots ---- */

static struct node **occupant(struct graph *graph, struct location location)
{
    if (location.place == IN_FRAME)
        return &graph->frame_occupants[location.at];
    int *used = &graph->slots_used[location.stack];
    for (; *used <= location.at; ++*used)
        graph->occupants[location.stack][*used] = NULL;
    return &graph->occupants[location.stack][location.at];
}

/* Whether the instruction that computes `writer`, which may be NULL, can write a location. */
static bool is_free(struct graph *graph, struct location location, const struct node *writer)
{
    const struct node *node = *occupant(graph, location);
    if (!node || node->place != location.place || node->at != location.at)
        return true;
    bool computes = writer && writer->place == NOWHERE;
    return node->uses == (computes ? (writer->a == node) + (writer->b == node) : 0);
}

static struct location spare_slot(struct graph *graph, const struct node *node)
{
    struct location location = {node->stack, ON_STACK, node->home};
    if (node->home != NONE && is_free(graph, location, node))
        return location;
    for (location.at = graph->height[node->stack]; !is_free(graph, location, node);)
        location.at++;
    return location;
}

static void settle(struct graph *graph, struct node *node, struct location location)
{
    node->place = location.place;
    node->at = location.at;
    *occupant(graph, location) = node;
}

static void release(struct node *node)
{
    if (node)
        node->uses--;
}

/* ---- Moves ---- */

/* Up to three moves within the data stack share an instruction. */
static void emit_stack_move(struct workshop *shop, struct node *node, int32_t to)
{
    struct instruction *last = shop->joinable;
    const void *two = vm_code(OP_MOVE_TWO, PLAIN, IMMEDIATE, IMMEDIATE);
    if (!last) {
        last = emit(shop, OP_SUM, PLAIN, node, NULL);
        last->d = to;
        shop->joinable = last;
        return;
    }
    int index = 2;
    if (last->code == two) {
        last->code = vm_code(OP_MOVE_THREE, PLAIN, IMMEDIATE, IMMEDIATE);
        shop->joinable = NULL;
    } else {
        int16_t from = (int16_t)last->a;
        last->code = two;
        last->moves[0].to = (int16_t)last->d;
        last->moves[0].from = from;
        index = 1;
    }
    last->moves[index].to = (int16_t)to;
    last->moves[index].from = (int16_t)field(shop, DATA, ON_STACK, node->at);
}

static enum opcode mover(struct location to)
{
    if (to.stack == FLOATS)
        return to.place == ON_STACK ? OP_FLOAT_MOVE : OP_FLOAT_TO_VARIABLE;
    return OP_SUM + (enum opcode)to.place;
}

static __attribute__((nonnull)) void emit_move(struct workshop *shop, struct node *node,
                                               struct location to)
{
    int32_t d = field(shop, to.stack, to.place, to.at);
    if (to.stack == DATA && to.place == ON_STACK && node->place == ON_STACK)
        emit_stack_move(shop, node, d);
    else
        emit(shop, mover(to), PLAIN, node, NULL)->d = d;
}

static void move_to_stack(struct workshop *shop, struct node *node)
{
    struct location to = spare_slot(&shop->graph, node);
    emit_move(shop, node, to);
    settle(&shop->graph, node, to);
}

void make_operands_fit(struct workshop *shop, enum opcode op, enum mode mode, struct node **a,
                       struct node **b)
{
    bool two_constants = *a && *b && (*a)->place == IMMEDIATE && (*b)->place == IMMEDIATE;
    if (two_constants)
        move_to_stack(shop, *a);
    /* Every instruction has a variant for operands on the stack. */
    while (!vm_code(op, mode, place_of(*a), place_of(*b))) {
        if (is_symmetric(op) && vm_code(op, mode, place_of(*b), place_of(*a))) {
            struct node *first = *a;
            *a = *b;
            *b = first;
        } else if (*a && (*a)->place != ON_STACK) {
            move_to_stack(shop, *a);
        } else if (*b) {
            move_to_stack(shop, *b);
        }
    }
}

/* ---- Computing ---- */

static void compute(struct workshop *shop, struct node *node);

static void prepare(struct workshop *shop, struct node *node)
{
    compute(shop, node->a);
    compute(shop, node->b);
    if (node->op != OP_SUM)
        make_operands_fit(shop, node->op, PLAIN, &node->a, &node->b);
}

/* Emits a prepared node's instruction, all but its d. */
static struct instruction *emit_node(struct workshop *shop, struct node *node, enum opcode op,
                                     enum mode mode)
{
    enum shape shape = operations[node->op].shape;
    /* These need no multiplication. */
    if (op == OP_SUM && node->a && node->b && node->k == 0 && llabs(node->m) == 1)
        op = node->m == 1 ? OP_ADD : OP_SUBTRACT;
    shop->site = node->site;
    struct instruction *instruction = emit(shop, op, mode, node->a, node->b);
    if (node->op == OP_SUM || shape == SHAPE_FETCH || shape == SHAPE_STORE) {
        instruction->m = (int32_t)node->m;
        instruction->k = node->k;
    }
    release(node->a);
    release(node->b);
    return instruction;
}

static void compute_into(struct workshop *shop, struct node *node, struct location to)
{
    emit_node(shop, node, node->op == OP_SUM ? mover(to) : node->op, PLAIN)->d =
        field(shop, to.stack, to.place, to.at);
    if (to.place != IN_VARIABLE)
        settle(&shop->graph, node, to);
}

static void compute(struct workshop *shop, struct node *node)
{
    if (!node || node->place != NOWHERE)
        return;
    prepare(shop, node);
    compute_into(shop, node, spare_slot(&shop->graph, node));
}

/* Copies the variables that were read before a store and may be changed by it. The store's own
 * instruction reads `reader`'s operands in time. */
static void save_variables(struct workshop *shop, const struct node *store,
                           const struct node *reader)
{
    for (struct node *node = shop->graph.nodes; node < store; node++) {
        if (node->place != IN_VARIABLE)
            continue;
        int read_in_time = (reader->a == node) + (reader->b == node) + (store->stored == node);
        bool apart = store->op == OP_SUM_TO_VARIABLE && llabs((cell)node->at - store->at) >= CELL;
        if (!apart && node->uses > read_in_time)
            move_to_stack(shop, node);
    }
}

static void emit_variable_store(struct workshop *shop, struct node *store)
{
    struct node *value = store->stored;
    struct location to = {value->stack, IN_VARIABLE, store->at};
    if (value->op == OP_SUM && value->place == NOWHERE && value->uses == 1) {
        prepare(shop, value);
        save_variables(shop, store, value);
        compute_into(shop, value, to);
    } else {
        compute(shop, value);
        save_variables(shop, store, store);
        emit_move(shop, value, to);
    }
    release(value);
}

static void emit_store(struct workshop *shop, struct node *store)
{
    struct node *value = store->stored;
    compute(shop, value);
    prepare(shop, store);
    bool is_small = value->place == IMMEDIATE && value->k == (int32_t)value->k &&
                    vm_code(store->op, ALTERNATE, ON_STACK, ON_STACK);
    if (!is_small && value->place != ON_STACK)
        move_to_stack(shop, value);
    save_variables(shop, store, store);
    emit_node(shop, store, store->op, is_small ? ALTERNATE : PLAIN)->d =
        is_small ? (int32_t)value->k : field(shop, value->stack, ON_STACK, value->at);
    release(value);
}

/* ---- Leaving the stacks and the frame as the next block expects them ---- */

struct delivery {
    struct node *node;
    struct location to;
};

static bool is_at(const struct node *node, struct location location)
{
    return node->place == location.place && node->at == location.at;
}

static bool deliver(struct workshop *shop, const struct delivery *delivery)
{
    struct node *node = delivery->node;
    if (is_at(node, delivery->to))
        return true;
    if (node->op != OP_SUM && delivery->to.place == IN_FRAME)
        compute(shop, node);
    /* Earlier deliveries may have moved its operands. */
    if (node->place == NOWHERE)
        prepare(shop, node);
    if (!is_free(&shop->graph, delivery->to, node))
        return false;
    if (node->place == NOWHERE) {
        compute_into(shop, node, delivery->to);
        return true;
    }
    emit_move(shop, node, delivery->to);
    if (node->place != IMMEDIATE)
        settle(&shop->graph, node, delivery->to);
    return true;
}

static int list_deliveries(struct graph *graph, int frame, struct delivery *deliveries)
{
    int count = 0;
    for (enum stack stack = 0; stack < STACKS; stack++)
        for (int slot = 0; slot < graph->height[stack]; slot++) {
            deliveries[count] =
                (struct delivery){graph->stacks[stack][slot], {stack, ON_STACK, slot}};
            count += !is_at(deliveries[count].node, deliveries[count].to);
        }
    for (int slot = 0; slot < frame && slot < graph->frame_used; slot++) {
        deliveries[count] = (struct delivery){graph->frame[slot], {DATA, IN_FRAME, slot}};
        count += graph->frame[slot] && !is_at(graph->frame[slot], deliveries[count].to);
    }
    return count;
}

/* Every delivery waits for another, so one value goes aside. */
static void break_cycle(struct workshop *shop, const struct delivery *deliveries, int count)
{
    for (int i = 0; i < count; i++)
        if (deliveries[i].node->place == NOWHERE) {
            compute(shop, deliveries[i].node);
            return;
        }
    struct node *blocker = *occupant(&shop->graph, deliveries[0].to);
    blocker->home = NONE;
    move_to_stack(shop, blocker);
}

static void deliver_all(struct workshop *shop, int frame)
{
    struct delivery deliveries[BLOCK_SLOTS];
    int count = list_deliveries(&shop->graph, frame, deliveries);
    for (int i = 0; i < count; i++)
        if (deliveries[i].node->place == NOWHERE)
            prepare(shop, deliveries[i].node);
    /* From here on, a slot below the top is written only by its own delivery. */
    for (int i = 0; i < count; i++)
        deliveries[i].node->home = NONE;
    while (count > 0) {
        int waiting = 0;
        for (int i = 0; i < count; i++)
            if (!deliver(shop, &deliveries[i]))
                deliveries[waiting++] = deliveries[i];
        if (waiting == count)
            break_cycle(shop, deliveries, count);
        count = waiting;
    }
}

void emit_graph(struct workshop *shop, int frame)
{
    struct graph *graph = &shop->graph;
    for (struct node *node = graph->nodes; node < graph->nodes + graph->count; node++) {
        if (node->op == OP_SUM_TO_VARIABLE)
            emit_variable_store(shop, node);
        else if (node->stored)
            emit_store(shop, node);
        else if (has_effect(node))
            compute(shop, node);
    }
    for (size_t i = 0; i < COUNT_OF(graph->operands); i++)
        if (graph->operands[i] && graph->operands[i]->home == NONE)
            compute(shop, graph->operands[i]);
    deliver_all(shop, frame);
    for (size_t i = 0; i < COUNT_OF(graph->operands); i++)
        if (graph->operands[i])
            graph->operands[i]->home = NONE;
}
