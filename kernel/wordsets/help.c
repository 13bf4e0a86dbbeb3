/*
 * HELP and its relations. A word written in C declares its help. That of any other is read from
 * its source: the stack comments after its name, and the \ comment on its line or just above.
 */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

enum { STEPS_A_WORD = 100 };

struct help {
    char effect[200], meaning[600], topic[100];
};

static struct span after(struct span text, size_t count)
{
    return (struct span){text.start + count, text.length - count};
}

static struct span trimmed(struct span text)
{
    while (text.length > 0 && (unsigned char)text.start[0] <= ' ')
        text = after(text, 1);
    while (text.length > 0 && (unsigned char)text.start[text.length - 1] <= ' ')
        text.length--;
    return text;
}

/* What follows the first `name` that stands alone in a line. False if none does. */
static bool skip_past(struct span *line, struct span name)
{
    for (struct span rest = trimmed(*line); rest.length > 0;) {
        size_t length = 0;
        while (length < rest.length && (unsigned char)rest.start[length] > ' ')
            length++;
        bool found = same_name((struct span){rest.start, length}, name);
        rest = trimmed(after(rest, length));
        if (found) {
            *line = rest;
            return true;
        }
    }
    return false;
}

static void append(char *text, size_t size, struct span more)
{
    size_t length = strlen(text);
    if (more.length > 0)
        snprintf(text + length, size - length, "%s%.*s", length ? " " : "", SPAN(more));
}

static struct span take_effects(struct help *help, struct span text)
{
    while (text.length > 2 && memcmp(text.start, "( ", 2) == 0) {
        const char *end = memchr(text.start, ')', text.length);
        size_t length = end ? (size_t)(end - text.start) + 1 : 0;
        if (!memmem(text.start, length, "--", 2))
            break;
        append(help->effect, sizeof help->effect, (struct span){text.start, length});
        text = trimmed(after(text, length));
    }
    return text;
}

static void take_comment(struct help *help, struct span comment)
{
    append(help->meaning, sizeof help->meaning, take_effects(help, comment));
}

/* The comment lines just above a line of a file. The file's heading is not one of them. */
static void take_comments_above(struct help *help, struct span file, const char *line)
{
    const char *first = line;
    for (int count = 0; count < 8 && first > file.start; count++) {
        const char *end = memrchr(file.start, '\n', (size_t)(first - 1 - file.start));
        if (!end || end[1] != '\\' ||
            is_screen_marker((struct span){end + 1, (size_t)(first - end - 2)}, &(uint32_t){0}))
            break;
        first = end + 1;
    }
    while (first < line) {
        struct span comment = first_line((struct span){first, (size_t)(line - first)});
        take_comment(help, trimmed(after(comment, 1)));
        first += comment.length + 1;
    }
}

static void read_help(struct help *help, const struct word *word)
{
    struct span line = first_line(word->text);
    skip_past(&line, word->name);
    line = take_effects(help, line);
    if (skip_past(&line, span_of("\\")))
        take_comment(help, line);
    if (!word->source)
        return;
    if (!help->meaning[0])
        take_comments_above(help, word->source->file.text, word->text.start);
    struct span heading = first_line(word->source->file.text);
    if (heading.length > 0 && heading.start[0] == '\\') {
        append(help->topic, sizeof help->topic, trimmed(after(heading, 1)));
        char *stop = strstr(help->topic, ": ");
        stop = stop ? stop : strstr(help->topic, ". ");
        stop = stop ? stop : help->topic + strlen(help->topic);
        stop[stop > help->topic && stop[-1] == '.' ? -1 : 0] = '\0';
    }
}

static struct help help_of(const struct forth *forth, const struct word *word)
{
    static const char *const usual_effects[KIND_MARKER + 1] = {[KIND_CREATED] = "( -- addr )",
                                                               [KIND_CONSTANT] = "( -- x )",
                                                               [KIND_VALUE] = "( -- x )",
                                                               [KIND_MARKER] = "( -- )"};
    struct help help = {0};
    if (word->about) {
        snprintf(help.effect, sizeof help.effect, "%s", word->about->effect ?: "");
        snprintf(help.meaning, sizeof help.meaning, "%s", word->about->help ?: "");
        snprintf(help.topic, sizeof help.topic, "%s", word->topic);
    } else if (word->text.length > 0) {
        read_help(&help, word);
    }
    const struct word *original = meaning_of(forth, word);
    if (original != word) {
        struct help inherited = help_of(forth, original);
        memcpy(help.effect, inherited.effect, sizeof help.effect);
        snprintf(help.meaning, sizeof help.meaning, "%.300s The same as %.*s", inherited.meaning,
                 SPAN(original->name));
    }
    /* What DOES> has changed could do anything. */
    bool is_usual = word->kind != KIND_CREATED || word->token_count <= 2;
    if (!help.effect[0] && usual_effects[word->kind] && is_usual) {
        bool is_float = word->token_count > 1 && word->tokens[1].op == OP_FLOAT_FETCH;
        snprintf(help.effect, sizeof help.effect, "%s",
                 is_float ? "( F: -- r )" : usual_effects[word->kind]);
    }
    return help;
}

/* ( nt -- ) */
WORD(print_help)
{
    const struct word *word = task_pop_word(task);
    struct help help = help_of(task->forth, word);
    task_print(task, "%.*s%s%s\n    %s\n", SPAN(word->name), help.effect[0] ? " " : "", help.effect,
               help.meaning[0] ? help.meaning : "No comment explains it.");
    if (help.topic[0])
        task_print(task, "    [%s]\n", help.topic);
    task_charge(task, STEPS_A_WORD);
}

/* ( c-addr u nt -- flag ) Prints a line if the word's name or help holds the text. */
WORD(print_if_apropos)
{
    const struct word *word = task_pop_word(task);
    struct span text = task_pop_text(task);
    struct help help = help_of(task->forth, word);
    char wanted[LONGEST_NAME + 1], name[LONGEST_NAME + 1];
    snprintf(wanted, sizeof wanted, "%.*s", (int)MIN(text.length, LONGEST_NAME), text.start);
    snprintf(name, sizeof name, "%.*s", SPAN(word->name));
    bool matches = strcasestr(name, wanted) || strcasestr(help.meaning, wanted);
    if (matches)
        task_print(task, "%s %s  %s\n", name, help.effect, help.meaning);
    task_push_flag(task, matches);
    task_charge(task, STEPS_A_WORD);
}

/* ( nt -- ) */
WORD(print_place)
{
    const struct word *word = task_pop_word(task);
    if (word->kind <= KIND_C)
        task_print(task, "%.*s is written in C.\n", SPAN(word->name));
    else if (word->source)
        task_print(task, "%s:%u%s\n", word->source->file.name, word->line,
                   word->source->file.bundled ? " (built in)" : "");
    else if (word->screen)
        task_print(task, "%.*s is from block %u.\n", SPAN(word->name), word->screen);
    else
        task_print(task, "%.*s was typed.\n", SPAN(word->name));
}

/* ( nt -- flag ) Prints the lines that defined a word, if they are known. */
WORD(print_text)
{
    const struct word *word = word_of(task->forth, *(const cell *)task_top(task, 1));
    struct span text = word && !word->about ? word->text : span_of("");
    size_t start, size = next_slice(task, text.length, &start);
    if (size > 0)
        task_write(task, (struct span){text.start + start, size});
    if (slices_done(task, start + size == text.length, 1))
        task_push_flag(task, text.length > 0);
}

/* ( nt1 | 0 -- nt2 | 0 ) */
WORD(older_visible)
{
    const struct word *word = next_visible(task->forth, word_of(task->forth, task_pop(task)));
    task_push(task, word ? word->xt : 0);
    task_charge(task, STEPS_A_WORD / 10);
}

static const struct c_word words[] = {
    INTERNAL("(HELP)", print_help, 0),       INTERNAL("(APROPOS)", print_if_apropos, 0),
    INTERNAL("(PLACE)", print_place, 0),     INTERNAL("(TEXT)", print_text, 0),
    INTERNAL("(VISIBLE)", older_visible, 0),
};
WORD_SET(help_words, "Looking around", words);
