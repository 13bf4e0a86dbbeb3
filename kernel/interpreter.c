/*
 * The text interpreter. It does not run words: it hands each to a small loop of threaded code, so
 * that the machine never calls itself through C.
 */
#include <stdio.h>
#include <string.h>

#include "kernel/compiler/compiler.h"
#include "kernel/wordsets/wordsets.h"

enum { STEPS_A_NAME = 5, LONGEST_INPUT_NAME = 256 };

static void use_cell(struct task *task, cell value)
{
    if (task->user->state)
        compile_token(task, OP_LITERAL, value);
    else
        task_push(task, value);
}

static void use_number(struct task *task, struct span name)
{
    struct number number = read_number(task, name);
    if (number.kind == NOT_A_NUMBER && has_just_compiled_definer(task))
        throw_still_open(task);
    if (number.kind == NOT_A_NUMBER)
        throw_undefined(task, name);
    if (number.kind != FLOAT)
        use_cell(task, (cell)number.whole);
    else if (task->user->state)
        compile_token(task, OP_FLOAT_LITERAL, float_bits(number.real));
    else
        task_push_float(task, number.real);
    task->double_numbers += number.kind == DOUBLE;
    if (number.kind == DOUBLE)
        use_cell(task, (cell)(number.whole >> 64));
}

/* Returns the word to execute, or 0 if the name has been dealt with. */
static cell interpret_name(struct task *task, struct span name)
{
    bool compiling = task->user->state != 0;
    if (compiling)
        task_refuse_forecast(task);
    int local = compiling ? find_local(task, name) : -1;
    if (local >= 0) {
        compile_token(task, OP_LOCAL, local);
        return 0;
    }
    const struct word *word = task_find_word(task, name);
    if (!word)
        use_number(task, name);
    else if (compiling && !(word->flags & WORD_IMMEDIATE))
        compile_word(task, meaning_of(task->forth, word));
    else if (!compiling && !task_defining(task) && (word->flags & WORD_COMPILE_ONLY))
        task_throw_message(task, THROW_COMPILE_ONLY,
                           "%.*s works only inside a definition, between : and ;", SPAN(name));
    else
        return meaning_of(task->forth, word)->xt;
    return 0;
}

/* ( -- xt | 0 ) Closes the input at its end. */
WORD(next_word)
{
    cell xt = 0;
    do {
        task_charge(task, STEPS_A_NAME);
        struct span name = input_name(task);
        if (name.length > 0) {
            xt = interpret_name(task, name);
        } else if (!input_next_line(task)) {
            input_close(task);
            task_push(task, 0);
            return;
        }
    } while (!xt && task->budget > 0);
    task_push(task, xt ? xt : task->forth->known.nothing);
}

WORD(open_string)
{
    struct span text = task_pop_text(task);
    if (text.length > LONGEST_EVALUATED)
        task_throw_message(task, THROW_STRING_TOO_LONG, "EVALUATE takes at most %d characters",
                           LONGEST_EVALUATED);
    struct input *input = input_open(task, INPUT_STRING);
    input->name = input[-1].name;
    input->source = input[-1].source;
    input->line = input[-1].line;
    input->screen = input[-1].screen;
    input->private = input[-1].private;
    input->line_text = text;
    input->id = -1;
}

void task_interpret(struct task *task, const char *source, size_t line, struct span text)
{
    task_execute(task, task->forth->known.interpret);
    struct input *input = input_open(task, INPUT_TYPED);
    snprintf(task->text, LONGEST_INPUT_NAME, "%s", source);
    input->name = task->text;
    input->line = (uint32_t)line;
    if (text.length > LONGEST_TEXT - LONGEST_INPUT_NAME) {
        task_abort(task, "that is too much text to type: the limit is 128 kB. Put it in a file");
        return;
    }
    input->line--;
    input->text = (struct span){task->text + LONGEST_INPUT_NAME, text.length};
    if (text.length > 0)
        memcpy(task->text + LONGEST_INPUT_NAME, text.start, text.length);
}

WORD(quit)
{
    definition_abandon(task);
    task_stop(task, TASK_DONE);
}

WORD(bye)
{
    task_stop(task, TASK_BYE);
}

WORD(state)
{
    task_push(task, forth_address(task->forth, &task->user->state));
}

WORD(hide_next)
{
    task->input->private = true;
}

WORD(show_next)
{
    task->input->private = false;
}

/* ( c-addr u -- nt | 0 ) */
WORD(find_name)
{
    const struct word *word = find_word(task->forth, task->input->source, task_pop_text(task));
    task_push(task, word ? word->xt : 0);
}

WORD(parse_word)
{
    task_push(task, task_parse_word(task)->xt);
}

WORD(name_to_meaning)
{
    task_push(task, meaning_of(task->forth, task_pop_word(task))->xt);
}

/* What ' gives may be run within a tick, which is no time to compile it. */
WORD(tick)
{
    struct word *word = word_of(task->forth, meaning_of(task->forth, task_parse_word(task))->xt);
    if (!task->user->state)
        generate(task, word);
    task_push(task, word->xt);
}

WORD(name_to_string)
{
    task_push_text(task, task_pop_word(task)->name);
}

WORD(is_immediate)
{
    task_push_flag(task, task_pop_word(task)->flags & WORD_IMMEDIATE);
}

WORD(is_compile_only)
{
    task_push_flag(task, task_pop_word(task)->flags & WORD_COMPILE_ONLY);
}

static const struct c_word words[] = {
    INTERNAL("(NEXT-WORD)", next_word, WORD_FORESEEN),
    INTERNAL("(STRING)", open_string, 0),
    INTERNAL("(')", parse_word, 0),
    INTERNAL("(MEANING)", name_to_meaning, 0),
    INTERNAL("(IMMEDIATE?)", is_immediate, 0),
    INTERNAL("(COMPILE-ONLY?)", is_compile_only, 0),
    {"'", "( \"name\" -- xt )", "The execution token of a word.", tick, 0},
    {"QUIT", "( -- )", "Drops what is running and being loaded, and returns to the prompt.", quit,
     0},
    {"BYE", "( -- )", "Leaves FIRST.", bye, WORD_FORESEEN},
    {"STATE", "( -- addr )", "A variable that is true while words are being compiled.", state, 0},
    {"PRIVATE", "( -- )", "Words defined from here on can be named only within this file.",
     hide_next, 0},
    {"PUBLIC", "( -- )", "Ends PRIVATE.", show_next, 0},
    {"FIND-NAME", "( c-addr u -- nt | 0 )", "Looks a name up in the search order.", find_name, 0},
    {"NAME>STRING", "( nt -- c-addr u )", "The name of a word.", name_to_string, 0},
};
WORD_SET(interpreter_words, "The interpreter", words);
