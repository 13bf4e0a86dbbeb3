/* Words that define and compile words. */
#include <string.h>

#include "kernel/compiler/compiler.h"
#include "kernel/wordsets/wordsets.h"

WORD(colon)
{
    definition_begin(task, task_parse_name(task));
}

WORD(colon_nameless)
{
    task_push(task, definition_begin(task, span_of(""))->xt);
}

WORD(colon_macro)
{
    definition_begin(task, task_parse_name(task))->flags |= WORD_IN_LINE;
}

WORD(semicolon)
{
    definition_end(task);
}

/* The user's latest word: those of the system cannot be changed. */
static struct word *latest(struct task *task)
{
    const struct dictionary *dictionary = &task->forth->dictionary;
    if (dictionary->latest < dictionary->system)
        task_throw_message(task, THROW_INVALID_NAME, "no word has been defined for this to change");
    return &dictionary->words[dictionary->latest];
}

WORD(immediate)
{
    latest(task)->flags |= WORD_IMMEDIATE;
}

WORD(compile_only)
{
    latest(task)->flags |= WORD_COMPILE_ONLY;
}

WORD(create)
{
    define_created(task, task_parse_name(task));
}

WORD(constant)
{
    cell value = task_pop(task);
    task_define_constant(task, task_parse_name(task), value);
}

WORD(does)
{
    definition_does(task);
}

/* ( xt -- ) */
WORD(set_behaviour)
{
    cell behaviour = task_pop_word(task)->xt;
    struct word *word = latest(task);
    if (!word->body)
        task_throw(task, THROW_NOT_CREATED);
    ASSEMBLE(task, word, TOKEN(LITERAL, word->body), TOKEN(CALL, behaviour));
}

WORD(to_body)
{
    const struct word *word = task_pop_word(task);
    if (!word->body)
        task_throw(task, THROW_NOT_CREATED);
    task_push(task, word->body);
}

/* ( xt "name" -- ) Creates a word that TO changes by executing xt on its address. */
WORD(create_value)
{
    cell action = task_pop_word(task)->xt;
    struct word *word = define_created(task, task_parse_name(task));
    word->kind = KIND_VALUE;
    word->action = action;
}

WORD(create_deferred)
{
    define_created(task, task_parse_name(task))->kind = KIND_DEFERRED;
}

/* ( xt -- addr ) */
WORD(deferred_address)
{
    const struct word *word = task_pop_word(task);
    if (word->kind != KIND_DEFERRED)
        task_throw_message(task, THROW_INVALID_NAME, "%.*s was not made by DEFER",
                           SPAN(word->name));
    task_push(task, word->body);
}

/* ( "name" -- addr xt | xt ) Compiles the store, or leaves what must be executed for it. */
WORD(assign)
{
    cell before = task->user->to_in;
    int local = task->user->state ? find_local(task, task_parse_name(task)) : -1;
    if (local >= 0) {
        compile_token(task, OP_TO_LOCAL, local);
        task_push(task, task->forth->known.nothing);
        return;
    }
    task->user->to_in = before;
    const struct word *word = meaning_of(task->forth, task_parse_word(task));
    const struct word *action = word_of(task->forth, word->action);
    if (word->kind != KIND_VALUE || !action)
        task_throw_message(task, THROW_INVALID_NAME, "%.*s is not a VALUE, so TO cannot change it",
                           SPAN(word->name));
    if (task->user->state) {
        compile_token(task, OP_LITERAL, word->body);
        compile_word(task, action);
    } else {
        task_push(task, word->body);
    }
    task_push(task, task->user->state ? task->forth->known.nothing : action->xt);
}

WORD(synonym)
{
    struct span name = task_parse_name(task);
    const struct word *original = meaning_of(task->forth, task_parse_word(task));
    struct word *word = word_new(task, name, KIND_SYNONYM);
    word->flags |= original->flags & (WORD_IMMEDIATE | WORD_COMPILE_ONLY);
    word->action = original->xt;
    ASSEMBLE(task, word, TOKEN(CALL, original->xt));
    word_link(task->forth, word);
}

WORD(marker)
{
    const struct search_order *order = &task->forth->dictionary.order;
    struct word *word = word_new(task, task_parse_name(task), KIND_MARKER);
    word->order = memcpy(task_store(task, sizeof *order), order, sizeof *order);
    ASSEMBLE(task, word, TOKEN(LITERAL, word->xt), TOKEN(CALL, task->forth->known.forget));
    word_link(task->forth, word);
}

/* ( xt -- ) */
WORD(forget)
{
    struct word *word = task_pop_word(task);
    forget_from(task, word);
    if (word->kind == KIND_MARKER)
        task->forth->dictionary.order = *word->order;
}

WORD(compile)
{
    compile_word(task, task_pop_word(task));
}

WORD(literal)
{
    compile_token(task, OP_LITERAL, task_pop(task));
}

WORD(float_literal)
{
    compile_token(task, OP_FLOAT_LITERAL, float_bits(task_pop_float(task)));
}

WORD(postpone)
{
    const struct word *word = task_parse_word(task);
    const struct word *meaning = meaning_of(task->forth, word);
    if (word->flags & WORD_IMMEDIATE) {
        compile_word(task, meaning);
    } else {
        compile_token(task, OP_LITERAL, meaning->xt);
        compile_token(task, OP_CALL, task->forth->known.compile);
    }
}

/* The first name of a group takes the top of the stack. */
WORD(declare_local)
{
    struct definition *definition = definition_open(task);
    struct span name = task_pop_text(task);
    if (name.length == 0) {
        for (; definition->pending_locals > 0; definition->pending_locals--)
            compile_token(task, OP_TO_LOCAL, definition->local_count - definition->pending_locals);
        return;
    }
    if (definition->part->flags & WORD_IN_LINE)
        task_throw_message(task, THROW_UNSUPPORTED, "a macro cannot have locals");
    if (definition->local_count == MOST_LOCALS || name.length > LONGEST_LOCAL)
        task_throw_message(task, THROW_NAME_TOO_LONG,
                           "a word may have %d locals, with names of up to %d characters",
                           MOST_LOCALS, LONGEST_LOCAL);
    struct local *local = &definition->locals[definition->local_count++];
    local->length = (uint8_t)name.length;
    memcpy(local->name, name.start, name.length);
    definition->pending_locals++;
}

static const struct c_word words[] = {
    {":", "( \"name\" -- )", "Begins the definition of a word, which ; ends.", colon, 0},
    {":NONAME", "( -- xt )", "Begins the definition of a word without a name.", colon_nameless, 0},
    {"MACRO:", "( \"name\" -- )",
     "Begins a word that is compiled in line, so its I, >R and EXIT belong to the word using it.",
     colon_macro, 0},
    {";", "( -- )", "Ends a definition.", semicolon, WORD_COMPILING},
    {"IMMEDIATE", "( -- )", "Makes the latest word run, not compile, inside definitions.",
     immediate, 0},
    {"COMPILE-ONLY", "( -- )", "Makes the latest word an error outside definitions.", compile_only,
     0},
    {"CREATE", "( \"name\" -- )", "Defines a word that gives the address of the data after it.",
     create, 0},
    {"CONSTANT", "( x \"name\" -- )", "Defines a word that gives x.", constant, 0},
    {"DOES>", "( -- )", "Makes the word just created do what follows, with its address.", does,
     WORD_COMPILING},
    {">BODY", "( xt -- addr )", "The address of the data of a word made by CREATE.", to_body, 0},
    {"SYNONYM", "( \"new\" \"old\" -- )", "Gives a word a second name.", synonym, 0},
    {"MARKER", "( \"name\" -- )", "Defines a word that forgets itself and all defined after it.",
     marker, 0},
    {"COMPILE,", "( xt -- )", "Adds a word to the open definition.", compile, 0},
    {"LITERAL", "( x -- )", "Compiles a number that was worked out between [ and ].", literal,
     WORD_COMPILING},
    {"FLITERAL", "( F: r -- )", "LITERAL for a float.", float_literal, WORD_COMPILING},
    {"POSTPONE", "( \"name\" -- )", "Makes the word being defined compile another when it runs.",
     postpone, WORD_COMPILING},
    {"(LOCAL)", "( c-addr u -- )", "Declares a local; an empty string ends the group.",
     declare_local, 0},
    INTERNAL("(DOES>)", set_behaviour, 0),
    INTERNAL("(VALUE)", create_value, 0),
    INTERNAL("(DEFER)", create_deferred, 0),
    INTERNAL("(DEFERRED)", deferred_address, 0),
    INTERNAL("(TO)", assign, 0),
    INTERNAL("(FORGET)", forget, 0),
};
WORD_SET(defining_words, "Defining and compiling", words);
