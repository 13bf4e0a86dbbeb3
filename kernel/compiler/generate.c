/*
 * When words get their code. A user's definition gets it at once, and so does all that it names.
 * FIRST's own words wait until then, or until they are first run, which keeps start-up short.
 */
#include <sys/param.h>

#include "kernel/compiler/optimiser.h"

enum { DEEPEST_PREPARATION = 64, STEPS_TO_COMPILE_ONE = 10 };

size_t workshop_size(void)
{
    return sizeof(struct workshop);
}

static struct workshop *workshop_for(struct task *task, struct word *word)
{
    struct workshop *shop = task->forth->workshop;
    shop->task = task;
    shop->word = word;
    return shop;
}

bool is_short(const struct word *word)
{
    return word->tokens && word->size <= LONGEST_INLINED && !(word->flags & WORD_OWN_FRAME);
}

void analyse(struct task *task, struct word *word)
{
    find_frames(workshop_for(task, word));
    size_t size = 0;
    for (const struct token *token = word->tokens; token < word->tokens + word->token_count - 1;
         token++) {
        const struct word *callee =
            token->op == OP_CALL ? word_of(task->forth, token->value) : NULL;
        size += callee && is_short(callee) ? MAX(callee->size, 1) : 1;
    }
    word->size = (uint16_t)MIN(size, UINT16_MAX);
    task_charge(task, word->token_count);
}

static void write_code(struct task *task, struct word *word)
{
    struct forth *forth = task->forth;
    task_keep(task, word, sizeof *word);
    struct workshop *shop = workshop_for(task, word);
    shop->entry = shop->next = (struct instruction *)(forth->code.start + forth->code.used);
    expand(shop);
    if (forth->optimise)
        save_jumps(shop);
    find_flow(shop);
    emit_blocks(shop);
    if (forth->optimise)
        vm_join(shop->entry, shop->next);
    forth->code.used = (size_t)((char *)shop->next - forth->code.start);
    word->entry = shop->entry;
    word->code_end = (uint32_t)forth->code.used;
    word->store_end = (uint32_t)forth->store.used;
    task_charge(task, (int64_t)STEPS_TO_COMPILE_ONE * shop->step_count);
}

/* Gives code to what a word calls, or holds the execution token of. A word that this misses is
 * still called correctly, by way of EXECUTE. */
static void prepare(struct task *task, struct word *word, int depth)
{
    if ((word->flags & WORD_PREPARED) || depth == DEEPEST_PREPARATION)
        return;
    task_keep(task, word, sizeof *word);
    word->flags |= WORD_PREPARED;
    for (const struct token *token = word->tokens; token < word->tokens + word->token_count;
         token++) {
        bool calls = token->op == OP_CALL;
        /* What POSTPONE leaves is only ever compiled. */
        bool holds = token->op == OP_LITERAL && token[1].value != task->forth->known.compile;
        struct word *other = calls || holds ? word_of(task->forth, token->value) : NULL;
        if (!other || other == word || !other->tokens || (calls && other->binding))
            continue;
        prepare(task, other, depth + 1);
        if (!other->entry && !(calls && is_short(other) && task->forth->optimise))
            write_code(task, other);
    }
}

void generate(struct task *task, struct word *word)
{
    if (!word->tokens)
        task_throw_message(task, THROW_NESTED_DEFINITION, "that word's definition has not ended");
    prepare(task, word, 0);
    if (!word->entry)
        write_code(task, word);
}
