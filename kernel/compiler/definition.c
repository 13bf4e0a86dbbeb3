/* Collects a definition's tokens, and makes words. */
#include <string.h>

#include "kernel/compiler/compiler.h"

bool task_defining(const struct task *task)
{
    return task->definition_is_open;
}

struct definition *definition_open(struct task *task)
{
    if (!task_defining(task))
        task_throw(task, THROW_COMPILE_ONLY);
    return task->definition;
}

static void begin_part(struct definition *definition, struct word *part)
{
    definition->part = part;
    definition->token_count = definition->label_count = 0;
    definition->local_count = definition->pending_locals = 0;
    definition->loop = -1;
}

void throw_still_open(struct task *task)
{
    const struct word *word = task->definition->word;
    task_throw_message(task, THROW_NESTED_DEFINITION, "%.*s, begun on line %u, has not been ended",
                       SPAN(word->name.length ? word->name : span_of("a definition")), word->line);
}

bool has_just_compiled_definer(const struct task *task)
{
    const struct definition *definition = task->definition;
    if (!task_defining(task) || definition->token_count == 0)
        return false;
    const struct token *last = &definition->tokens[definition->token_count - 1];
    const struct word *word = last->op == OP_CALL ? word_of(task->forth, last->value) : NULL;
    return word && word->name.length > 0 && word->name.start[word->name.length - 1] == ':';
}

struct word *definition_begin(struct task *task, struct span name)
{
    struct definition *definition = task->definition;
    if (task_defining(task))
        throw_still_open(task);
    definition->word = word_new(task, name, KIND_COLON);
    definition->input = task->input;
    begin_part(definition, definition->word);
    task->definition_is_open = true;
    task->user->state = -1;
    return definition->word;
}

static void end_part(struct task *task)
{
    struct definition *definition = definition_open(task);
    for (int i = 0; i < definition->label_count; i++)
        if (definition->labels[i] != LABEL_SETTLED)
            task_throw(task, THROW_CONTROL_MISMATCH);
    definition->part->locals = (uint8_t)definition->local_count;
    word_assemble(task, definition->part, definition->tokens, (size_t)definition->token_count);
    if (!is_system_word(definition->part) || definition->word->name.length == 0)
        generate(task, definition->part);
}

void definition_does(struct task *task)
{
    struct definition *definition = definition_open(task);
    struct word *next = word_new(task, span_of(""), KIND_COLON);
    next->name = definition->word->name;
    compile_token(task, OP_LITERAL, next->xt);
    compile_token(task, OP_CALL, task->forth->known.does);
    end_part(task);
    begin_part(definition, next);
}

void definition_end(struct task *task)
{
    end_part(task);
    struct word *word = task->definition->word;
    struct span last = input_keep_line(task);
    if (word->text.length > 0 && last.length > 0 && task->input->source == word->source &&
        last.start > word->text.start)
        word->text.length = (size_t)(last.start - word->text.start) + last.length;
    word_link(task->forth, word);
    task->definition_is_open = false;
    task->user->state = 0;
}

void definition_abandon(struct task *task)
{
    struct forth *forth = task->forth;
    task->user->state = 0;
    if (!task_defining(task))
        return;
    task->definition_is_open = false;
    const struct word *word = task->definition->word, *words = forth->dictionary.words;
    /* If other words have been made since, it just stays nameless. */
    for (const struct word *later = word; later < words + forth->dictionary.count; later++)
        if (later->name.start != word->name.start || later->kind != KIND_COLON)
            return;
    if (forth->allotter == task && forth->others_here <= word->here &&
        forth->protected_here <= word->here)
        forth->here = word->here;
    drop_words(forth, (uint32_t)(word - words));
}

void compile_token(struct task *task, enum opcode op, cell value)
{
    struct definition *definition = definition_open(task);
    if (definition->token_count == MOST_TOKENS - 1)
        task_throw_message(task, THROW_DICTIONARY_FULL,
                           "a definition may have at most %d words: split it up", MOST_TOKENS - 1);
    /* A definition is reported against the file that it began in. */
    bool same_file = task->input->source == definition->part->source;
    uint32_t line = same_file ? task->input->line : definition->part->line;
    definition->tokens[definition->token_count++] = (struct token){(uint16_t)op, 0, line, value};
}

int new_label(struct task *task, enum label_state state)
{
    struct definition *definition = definition_open(task);
    if (definition->label_count == MOST_TOKENS)
        task_throw(task, THROW_DICTIONARY_FULL);
    definition->labels[definition->label_count] = (uint8_t)state;
    return definition->label_count++;
}

static bool has_label(const struct token *token)
{
    return token->op >= OP_LABEL && token->op <= OP_PLUS_LOOP;
}

void compile_word(struct task *task, const struct word *word)
{
    if (!(word->flags & WORD_IN_LINE) || !word->tokens) {
        compile_token(task, OP_CALL, word->xt);
        return;
    }
    int first_label = definition_open(task)->label_count;
    for (int i = 0; i < word->label_count; i++)
        new_label(task, LABEL_SETTLED);
    for (const struct token *token = word->tokens; token < word->tokens + word->token_count - 1;
         token++)
        compile_token(task, token->op, token->value + (has_label(token) ? first_label : 0));
    task_charge(task, word->token_count);
}

int find_local(const struct task *task, struct span name)
{
    const struct definition *definition = task->definition;
    int slot = task_defining(task) ? definition->local_count - definition->pending_locals : 0;
    while (slot-- > 0) {
        const struct local *local = &definition->locals[slot];
        if (same_name((struct span){local->name, local->length}, name))
            break;
    }
    return slot;
}

void word_assemble(struct task *task, struct word *word, const struct token *tokens, size_t count)
{
    struct word draft = *word;
    draft.tokens = task_store(task, (count + 1) * sizeof *tokens);
    draft.token_count = (uint16_t)(count + 1);
    draft.label_count = 0;
    memcpy(draft.tokens, tokens, count * sizeof *tokens);
    draft.tokens[count] =
        (struct token){OP_EXIT, 0, count ? tokens[count - 1].line : word->line, 0};
    for (size_t i = 0; i < count; i++)
        if (tokens[i].op == OP_LABEL && tokens[i].value >= draft.label_count)
            draft.label_count = (uint16_t)(tokens[i].value + 1);
    /* If this throws, the word stays as it was. */
    analyse(task, &draft);
    draft.entry = NULL;
    draft.flags &= (uint16_t)~WORD_PREPARED;
    draft.store_end = (uint32_t)task->forth->store.used;
    *word = draft;
}

struct word *define_c_word(struct task *task, struct span name, struct binding binding)
{
    struct word *word = word_new(task, name, KIND_C);
    binding.xt = word->xt;
    word->binding = memcpy(task_store(task, sizeof binding), &binding, sizeof binding);
    word->flags |= (uint16_t)binding.flags;
    ASSEMBLE(task, word, TOKEN(CALL, word->xt));
    word_link(task->forth, word);
    return word;
}

struct word *define_created(struct task *task, struct span name)
{
    task_align(task);
    struct word *word = word_new(task, name, KIND_CREATED);
    word->body = task_allot(task, 0);
    ASSEMBLE(task, word, TOKEN(LITERAL, word->body));
    word_link(task->forth, word);
    return word;
}

void task_define_constant(struct task *task, struct span name, cell value)
{
    struct word *word = word_new(task, name, KIND_CONSTANT);
    ASSEMBLE(task, word, TOKEN(LITERAL, value));
    word_link(task->forth, word);
}

cell task_define_value(struct task *task, struct span name, bool is_float, word_function *store,
                       void *context)
{
    cell action =
        define_c_word(task, span_of(""), (struct binding){store, context, WORD_FORESEEN, 0})->xt;
    struct word *word = define_created(task, name);
    task_comma(task, 0);
    ASSEMBLE(task, word, TOKEN(LITERAL, word->body), {.op = is_float ? OP_FLOAT_FETCH : OP_FETCH});
    word->kind = KIND_VALUE;
    word->action = action;
    return word->body;
}
