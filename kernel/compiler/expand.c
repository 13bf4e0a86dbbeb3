/* Turns tokens into steps: short words are copied in line, and the return stack becomes slots. */

#include "kernel/compiler/optimiser.h"

enum { DEEPEST_INLINED = 16, LONGEST_RECURSION = 24 };

/* One copy of a word's tokens. */
struct expansion {
    const struct word *word;
    const struct expansion *outer;
    const struct site *caller, *site;
    int slots, labels; /* its first of each */
    int frame;         /* the slots in use after the present token */
};

static void add(struct workshop *shop, const struct expansion *copy, enum opcode op, cell value)
{
    if (shop->step_count == MOST_STEPS)
        task_throw(shop->task, THROW_DICTIONARY_FULL);
    if (is_branch(op))
        shop->labels[value].uses++;
    shop->steps[shop->step_count++] = (struct step){op, copy->frame, value, copy->site};
}

static int new_labels(struct workshop *shop, int count)
{
    if (count > MOST_STEPS - shop->label_count)
        task_throw(shop->task, THROW_DICTIONARY_FULL);
    for (int i = 0; i < count; i++)
        shop->labels[shop->label_count++].uses = 0;
    return shop->label_count - count;
}

static void note_line(struct workshop *shop, struct expansion *copy, uint32_t line)
{
    if (copy->site && copy->site->line == line)
        return;
    /* The workings of FIRST's own words are no part of a chain of calls. */
    if (copy->caller && is_system_word(copy->word)) {
        const struct word *caller = word_of(shop->task->forth, copy->caller->xt);
        if (copy->site || is_system_word(caller)) {
            copy->site = copy->site ? copy->site : copy->caller;
            return;
        }
    }
    struct site *site = task_store(shop->task, sizeof *site);
    *site = (struct site){copy->caller, copy->word->xt, line};
    copy->site = site;
}

static bool should_inline(const struct workshop *shop, const struct expansion *copy,
                          const struct word *callee)
{
    if (!shop->task->forth->optimise || !is_short(callee) || copy->frame >= LARGEST_FRAME / 2 ||
        shop->step_count + shop->label_count > MOST_TOKENS / 2)
        return false;
    int depth = 0, copies = 0;
    for (; copy; copy = copy->outer, depth++)
        copies += copy->word == callee;
    /* A very short word that calls itself is copied into itself once. */
    return depth < DEEPEST_INLINED && copies <= (callee->size <= LONGEST_RECURSION);
}

/* PICK and ROLL of a literal depth are only shuffles. */
static bool add_shuffle(struct workshop *shop, cell xt)
{
    const struct forth *forth = shop->task->forth;
    if (!forth->optimise || shop->step_count == 0 ||
        (xt != forth->known.pick && xt != forth->known.roll))
        return false;
    struct step *last = &shop->steps[shop->step_count - 1];
    if (last->op != OP_LITERAL || (ucell)last->value >= DEEPEST_PICK)
        return false;
    last->op = xt == forth->known.pick ? OP_PICK : OP_ROLL;
    return true;
}

static void add_word(struct workshop *shop, const struct word *word,
                     const struct expansion *caller);

static void add_execute(struct workshop *shop, const struct expansion *copy, cell xt)
{
    add(shop, copy, OP_LITERAL, xt);
    add(shop, copy, OP_EXECUTE, 0);
}

static void add_call(struct workshop *shop, const struct expansion *copy, cell xt)
{
    const struct word *callee = word_of(shop->task->forth, xt);
    if (!callee)
        add(shop, copy, OP_FAULT, THROW_INVALID_ADDRESS);
    else if (add_shuffle(shop, xt))
        return;
    else if (callee->binding)
        add(shop, copy, OP_CALL_C, xt);
    else if (should_inline(shop, copy, callee))
        add_word(shop, callee, copy);
    else if (callee->entry || callee == shop->word)
        add(shop, copy, OP_CALL, xt);
    else
        add_execute(shop, copy, xt);
}

static void add_return_stack_token(struct workshop *shop, const struct expansion *copy,
                                   enum opcode op, int top)
{
    const struct forth *forth = shop->task->forth;
    if (copy->word->flags & WORD_USES_SIDE)
        add_call(shop, copy,
                 op == OP_TO_R     ? forth->known.to_side
                 : op == OP_R_FROM ? forth->known.from_side
                                   : forth->known.side_top);
    else if (op == OP_TO_R)
        add(shop, copy, OP_TO_LOCAL, top + 1);
    else
        add(shop, copy, OP_LOCAL, top);
}

static void add_token(struct workshop *shop, struct expansion *copy, const struct token *token)
{
    const struct word *word = copy->word;
    int top = copy->slots + word->locals + token->depth - 1;
    cell fault = frame_fault(word, token);
    enum opcode op = fault ? OP_FAULT : token->op;
    copy->frame = top + 1 + frame_change(word, op);
    if (op == OP_FAULT)
        add(shop, copy, op, fault ? fault : token->value);
    else if (op == OP_CALL)
        add_call(shop, copy, token->value);
    else if (op == OP_LABEL || is_branch(op))
        add(shop, copy, op, copy->labels + token->value);
    else if (op == OP_LOCAL || op == OP_TO_LOCAL)
        add(shop, copy, op, copy->slots + token->value);
    else if (op == OP_TO_R || op == OP_R_FROM || op == OP_R_FETCH)
        add_return_stack_token(shop, copy, op, top);
    else if (op == OP_TO_LOOP)
        add(shop, copy, OP_TO_LOCAL, top + 1);
    else if (op == OP_LOOP_PICK)
        add(shop, copy, OP_LOCAL, top - token->value);
    else if (op != OP_UNLOOP)
        add(shop, copy, op, token->value);
    if (op == OP_IF)
        add(shop, copy, OP_LABEL, new_labels(shop, 1));
}

static void add_word(struct workshop *shop, const struct word *word, const struct expansion *caller)
{
    struct expansion copy = {word,
                             caller,
                             caller ? caller->site : NULL,
                             NULL,
                             caller ? caller->frame : 0,
                             new_labels(shop, word->label_count + 1),
                             0};

    int end = copy.labels + word->label_count;
    note_line(shop, &copy, word->line);
    /* A branch may skip the declaration of a local, which must not show what was there before. */
    copy.frame = copy.slots + word->locals;
    for (int i = 0; i < word->locals && word->label_count > 0; i++) {
        add(shop, &copy, OP_LITERAL, 0);
        add(shop, &copy, OP_TO_LOCAL, copy.slots + i);
    }
    for (int i = 0; i < word->token_count; i++) {
        const struct token *token = &word->tokens[i];
        if (token->depth == UNREACHED)
            continue;
        note_line(shop, &copy, token->line);
        if (token->op != OP_EXIT || token->depth != 0) {
            add_token(shop, &copy, token);
            continue;
        }
        copy.frame = copy.slots;
        if (!caller)
            add(shop, &copy, OP_EXIT, 0);
        else if (i < word->token_count - 1)
            add(shop, &copy, OP_BRANCH, end);
    }
    copy.frame = copy.slots;
    if (shop->labels[end].uses > 0)
        add(shop, &copy, OP_LABEL, end);
}

void expand(struct workshop *shop)
{
    shop->step_count = shop->label_count = 0;
    add_word(shop, shop->word, NULL);
}
