/* Where a task is, and what it says when it fails. Nothing here allocates. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

enum { LONGEST_CHAIN = 8, CONTEXT = 60, ITEMS_SHOWN = 10 };

struct writer {
    char *text;
    size_t size, length;
};

PRINTF_LIKE(2) static void add(struct writer *writer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length =
        vsnprintf(writer->text + writer->length, writer->size - writer->length, format, arguments);
    va_end(arguments);
    writer->length = MIN(writer->length + (size_t)MAX(length, 0), writer->size - 1);
}

/* ---- The chain of calls and inputs, innermost first ---- */

struct backtrace {
    const struct task *task;
    const struct call *cp;
    const struct site *site;
    const struct input *input;
    bool in_code;
};

/* One of `word` and `input` is set. */
struct caller {
    const struct word *word;
    const struct input *input;
    const char *file;
    uint32_t line;
};

static struct backtrace start_walk(const struct task *task)
{
    bool runs = !task_is_idle(task);
    return (struct backtrace){task, task->cp, runs ? site_of(task->forth, task->ip) : NULL,
                              task->input, runs};
}

static bool next_link(struct backtrace *walk, struct caller *link)
{
    while (walk->in_code || walk->input->kind != INPUT_NONE) {
        const struct input *input = walk->input;
        if (input->kind != INPUT_NONE && (!walk->in_code || walk->cp <= input->cp)) {
            *link = (struct caller){NULL, walk->input--, input->name, input->line};
            if (input->kind != INPUT_STRING)
                return true;
        } else if (walk->site) {
            const struct word *word = word_of(walk->task->forth, walk->site->xt);
            const char *file = word && word->source ? word->source->file.name : NULL;
            *link = (struct caller){word, NULL, file, walk->site->line};
            walk->site = walk->site->caller;
            if (word)
                return true;
        } else if (walk->cp > walk->task->calls) {
            walk->site = site_of(walk->task->forth, (--walk->cp)->ip);
        } else {
            walk->in_code = false;
        }
    }
    return false;
}

static bool is_users(const struct caller *link)
{
    if (link->word)
        return link->word->kind == KIND_COLON && !is_system_word(link->word);
    return !link->input || !link->input->source || !link->input->source->is_vocabulary;
}

void task_place(const struct task *task, char *place, size_t size)
{
    struct caller link, fallback = {0};
    place[0] = '\0';
    for (struct backtrace walk = start_walk(task); next_link(&walk, &link);) {
        if (is_users(&link) && link.file) {
            fallback = link;
            break;
        }
        if (!fallback.word && !fallback.input && (link.input || is_users(&link)))
            fallback = link;
    }
    if (fallback.file)
        snprintf(place, size, "%s:%" PRIu32, fallback.file, fallback.line);
    else if (fallback.word)
        snprintf(place, size, "%.*s", SPAN(fallback.word->name));
}

/* ---- Errors ---- */

static const char *standard_message(cell code)
{
    switch (code) {
#define AS_CASE(name, number, text)                                                                \
    case number:                                                                                   \
        return text;
        THROW_CODES(AS_CASE) /* NOLINT(bugprone-branch-clone) */
    default:
        return code < THROW_ERRNO && code > THROW_ERRNO - 256 ? strerror((int)(THROW_ERRNO - code))
                                                              : NULL;
    }
}

static void add_cause(struct writer *writer, struct task *task, cell code)
{
    if (task->message_code == code) {
        add(writer, "%s", task->message);
        char hint[160] = "";
        if (code == THROW_UNDEFINED)
            guess_meaning(task->forth, (struct span){task->message, strlen(task->message) - 1},
                          hint, sizeof hint);
        add(writer, "%s", hint);
    } else if (standard_message(code)) {
        add(writer, "%s", standard_message(code));
    } else {
        add(writer, "error %" PRId64 " was thrown, and nothing caught it", code);
    }
    if (code == THROW_STACK_UNDERFLOW && task->fp > task->floats)
        add(writer, ". Was a float, such as 5.0, given where a whole number is needed?");
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static void add_plainly(struct writer *writer, const char *from, const char *to, char mark)
{
    for (; from < to; from++)
        if (!mark)
            add(writer, "%c", (unsigned char)*from < ' ' ? ' ' : *from);
        else if (!continues_character(*from))
            add(writer, "%c", mark);
}

static void add_marked_line(struct writer *writer, const struct input *input)
{
    if (input->word.length == 0)
        return;
    const char *line = input->line_text.start, *limit = line + input->line_text.length;
    const char *word = input->word.start, *after = word + MIN(input->word.length, CONTEXT);
    const char *from = word - MIN(word - line, CONTEXT), *to = after + MIN(limit - after, CONTEXT);
    while (from < word && (continues_character(*from) || (unsigned char)*from <= ' '))
        from++;
    while (to > after && ((to < limit && continues_character(*to)) || (unsigned char)to[-1] <= ' '))
        to--;
    add(writer, "\n    ");
    add_plainly(writer, from, to, 0);
    add(writer, "\n    ");
    add_plainly(writer, from, word, ' ');
    add_plainly(writer, word, after, '^');
}

static void add_link(struct writer *writer, const struct caller *link)
{
    if (link->input) {
        add(writer, "\n  from %s:%" PRIu32, link->file, link->line);
        return;
    }
    struct span name =
        link->word && link->word->name.length ? link->word->name : span_of(":NONAME");
    add(writer, "\n  in %.*s", SPAN(name));
    if (link->file && is_users(link))
        add(writer, " (%s:%" PRIu32 ")", link->file, link->line);
}

/* Shows the user's words and files, and the word of FIRST's that the innermost of them called. */
static void add_chain(struct writer *writer, const struct task *task)
{
    struct caller link, last = {0}, called = {0};
    int shown = 0;
    bool is_first_input = true;
    for (struct backtrace walk = start_walk(task);
         next_link(&walk, &link) && shown <= LONGEST_CHAIN;) {
        if (link.word && !is_users(&link)) {
            called = link.word->flags & WORD_INTERNAL ? called : link;
            continue;
        }
        if (link.word && link.word == last.word && link.line == last.line)
            continue;
        if (shown == 0 && link.word && called.word)
            add_link(writer, &called);
        if (shown == LONGEST_CHAIN)
            add(writer, "\n  ...");
        else if (link.word || shown > 0)
            add_link(writer, &link);
        if (link.input && is_first_input)
            add_marked_line(writer, task->input);
        is_first_input &= !link.input;
        last = link;
        shown++;
    }
}

void report_error(struct task *task, cell code)
{
    struct writer writer = {task->error.text, sizeof task->error.text, 0};
    char place[256];
    task_place(task, place, sizeof place);
    add(&writer, "%s%s", place, place[0] ? ": " : "");
    add_cause(&writer, task, code);
    add_chain(&writer, task);
}

void task_format_stacks(const struct task *task, char *text, size_t size)
{
    struct writer writer = {text, size, 0};
    text[0] = '\0';
    size_t depth = task_depth(task), floats = task_float_depth(task);
    if (depth > 0)
        add(&writer, "<%zu>%s", depth, depth > ITEMS_SHOWN ? " ..." : "");
    for (const ucell *item = task->sp - MIN(depth, ITEMS_SHOWN); item < task->sp; item++)
        add(&writer, task->user->base == 16 ? " $%" PRIX64 : " %" PRId64, *item);
    if (floats > 0)
        add(&writer, "%sF: <%zu>%s", depth ? "  " : "", floats, floats > ITEMS_SHOWN ? " ..." : "");
    for (const double *item = task->fp - MIN(floats, ITEMS_SHOWN); item < task->fp; item++) {
        char real[FLOAT_TEXT_SIZE];
        format_float(*item, task->forth->dialect, real);
        add(&writer, " %s", real);
    }
}
