/* Input sources, and parsing. */
#include "kernel/input.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "kernel/compiler/compiler.h"
#include "kernel/machine.h"

enum { BYTES_A_STEP = 16 };

struct input *input_open(struct task *task, enum input_kind kind)
{
    const struct input *outer = task->input;
    if (outer == task->inputs + DEEPEST_INPUT - 1)
        task_throw_message(task, THROW_RETURN_OVERFLOW,
                           "input is nested more than %d deep: does a file load itself?",
                           DEEPEST_INPUT - 1);
    struct input *input = ++task->input;
    *input = (struct input){
        .kind = kind,
        .line_text = {task->user->input, 0},
        .buffer_used = outer->buffer_used,
        .cp = task->cp,
        .outer_to_in = task->user->to_in,
        .outer_base = task->user->base,
    };
    task->user->to_in = task->user->block = 0;
    return input;
}

static void input_leave(struct task *task)
{
    const struct input *input = task->input--;
    task->user->to_in = input->outer_to_in;
    task->user->block = task->input->block;
    if (input->kind == INPUT_FILE && input->source->file.bundled)
        task->user->base = input->outer_base;
}

void input_close(struct task *task)
{
    const struct definition *definition = task->definition;
    if (task->input->kind == INPUT_FILE && task_defining(task) &&
        definition->input == task->input && definition->word->source == task->input->source) {
        task->input->line = definition->word->line;
        task->input->word.length = 0;
        task_throw_message(task, THROW_END_OF_FILE, "the definition of %.*s has no ; to end it",
                           SPAN(definition->word->name));
    }
    if (task->input->kind != INPUT_NONE)
        input_leave(task);
}

void input_unwind(struct task *task, size_t depth)
{
    while (task->input > task->inputs + depth) {
        /* It has failed, so NEEDS should try it again. */
        if (task->input->is_whole_file && !task->is_foreseeing)
            task->input->source->loaded_at = 0;
        input_leave(task);
    }
}

/* A non-breaking space looks like a space, so it had better be one. Returns the new length. */
static size_t mend_spaces(char *text, size_t length)
{
    if (!memchr(text, '\xa0', length))
        return length;
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        bool is_space = text[i] == '\xc2' && i + 1 < length && text[i + 1] == '\xa0';
        text[kept++] = (char)(is_space ? ' ' : text[i]);
        i += is_space;
    }
    return kept;
}

void input_set_line(struct task *task, struct span line)
{
    struct input *input = task->input;
    size_t start = input[-1].buffer_used;
    char *copy = task->user->input + start;
    input->line_text = input->word = (struct span){copy, 0};
    if (line.length > MIN(LONGEST_LINE, sizeof task->user->input - start))
        task_throw_message(task, THROW_STRING_TOO_LONG, "a line may have at most %d characters",
                           LONGEST_LINE);
    task_keep(task, copy, line.length);
    memmove(copy, line.start, line.length);
    size_t length = input->kind == INPUT_BLOCK ? line.length : mend_spaces(copy, line.length);
    input->line_text.length = length;
    input->buffer_used = start + length;
    task->user->to_in = 0;
    task_charge(task, (int64_t)(length / BYTES_A_STEP) + 1);
    input->kept = input->kind == INPUT_FILE ? line : span_of("");
    if (task_defining(task) && input->kind == INPUT_TYPED)
        input_keep_line(task);
}

struct span input_keep_line(struct task *task)
{
    struct arena *typed = &task->forth->typed;
    struct input *input = task->input;
    while (input->kind == INPUT_STRING)
        input--;
    struct span line = input->line_text;
    if (input->kind == INPUT_TYPED && input->kept.length == 0 &&
        line.length < typed->size - typed->used) {
        char *copy = memcpy(typed->start + typed->used, line.start, line.length);
        copy[line.length] = '\n';
        typed->used += line.length + 1;
        input->kept = (struct span){copy, line.length};
    }
    return input->kept;
}

struct span first_line(struct span text)
{
    const char *end = memchr(text.start, '\n', text.length);
    return (struct span){text.start, end ? (size_t)(end - text.start) : text.length};
}

bool is_screen_marker(struct span line, uint32_t *number)
{
    const struct span marker = span_of("\\ SCREEN ");
    if (line.length <= marker.length ||
        !same_name((struct span){line.start, marker.length}, marker))
        return false;
    size_t i = marker.length;
    uint32_t value = 0;
    for (; i < line.length && isdigit((unsigned char)line.start[i]) && value <= LAST_SCREEN / 10;
         i++)
        value = 10 * value + (uint32_t)(line.start[i] - '0');
    if (value == 0 || (i < line.length && (unsigned char)line.start[i] > ' '))
        return false;
    *number = value;
    return true;
}

bool input_next_line(struct task *task)
{
    struct input *input = task->input;
    if (input->kind == INPUT_FILE && !input->has_begun) {
        task_refuse_forecast(task);
        source_begin(task);
    }
    if (input->next >= input->text.length)
        return false;
    struct span line = first_line(
        (struct span){input->text.start + input->next, input->text.length - input->next});
    input->start = input->next;
    input->next += line.length + 1;
    input->line++;
    is_screen_marker(line, &input->screen);
    input_set_line(task, line);
    return true;
}

/* ---- Parsing ---- */

struct span task_rest_of_line(struct task *task)
{
    struct span line = task->input->line_text;
    size_t parsed = MIN((ucell)task->user->to_in, line.length);
    return (struct span){line.start + parsed, line.length - parsed};
}

/* Moves past `part` of the line, and the delimiter after it. */
static struct span take(struct task *task, struct span rest, struct span part)
{
    struct span line = task->input->line_text;
    size_t end = (size_t)(part.start - line.start) + part.length;
    task->user->to_in = (cell)MIN(end + 1, line.length);
    task_charge(task, (part.start + part.length - rest.start) / BYTES_A_STEP);
    return part;
}

static bool is_blank(char letter)
{
    return (unsigned char)letter <= ' ';
}

struct span input_name(struct task *task)
{
    struct span rest = task_rest_of_line(task);
    const char *start = rest.start, *limit = rest.start + rest.length;
    while (start < limit && is_blank(*start))
        start++;
    const char *end = start;
    while (end < limit && !is_blank(*end))
        end++;
    struct span name = {start, (size_t)(end - start)};
    if (name.length > 0)
        task->input->word = name;
    return take(task, rest, name);
}

struct span task_parse_name(struct task *task)
{
    struct span name = input_name(task);
    if (name.length == 0)
        task_throw(task, THROW_NO_NAME);
    return name;
}

struct span task_parse(struct task *task, char delimiter)
{
    struct span rest = task_rest_of_line(task);
    const char *end = memchr(rest.start, delimiter, rest.length);
    size_t length = end ? (size_t)(end - rest.start) : rest.length;
    for (size_t i = 0; delimiter == ' ' && i < length; i++)
        if (is_blank(rest.start[i]))
            length = i;
    return take(task, rest, (struct span){rest.start, length});
}

struct span input_quoted(struct task *task)
{
    size_t available = task_rest_of_line(task).length;
    struct span text = task_parse(task, '"');
    if (task->forth->dialect && text.length == available)
        task_throw_message(task, THROW_END_OF_FILE, "the closing \" is missing.%s",
                           pasted_character_hint(text));
    return text;
}
