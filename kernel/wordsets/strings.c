/* Comparing strings, and the names that SUBSTITUTE knows. The rest is in standard/strings.fs. */
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

WORD(compare)
{
    const ucell *arguments = task_top(task, 4);
    struct span a = text_at(task, arguments), b = text_at(task, arguments + 2);
    size_t length = MIN(a.length, b.length), start, size = next_slice(task, length, &start);
    int order = memcmp(a.start + start, b.start + start, size);
    if (!slices_done(task, order != 0 || start + size == length, 4))
        return;
    if (order == 0)
        order = (a.length > b.length) - (a.length < b.length);
    task_push(task, (order > 0) - (order < 0));
}

/* ( c-addr u char -- c-addr' u' ) */
WORD(scan)
{
    const ucell *arguments = task_top(task, 3);
    struct span text = text_at(task, arguments);
    size_t start, size = next_slice(task, text.length, &start);
    const char *found = memchr(text.start + start, (unsigned char)arguments[2], size);
    if (!slices_done(task, found || start + size == text.length, 1))
        return;
    size_t skipped = found ? (size_t)(found - text.start) : text.length;
    task->sp[-2] += skipped;
    task->sp[-1] -= skipped;
}

WORD(same_text)
{
    struct span b = task_pop_text(task), a = task_pop_text(task);
    task_push_flag(task, a.length <= LONGEST_NAME && same_name(a, b));
}

/* ( c-addr u -- addr | 0 ) The two cells that hold the text for a name. */
WORD(find_substitution)
{
    const struct word *word = find_in(task->forth, NULL, task_pop_text(task), SUBSTITUTIONS);
    task_push(task, word ? word->body : 0);
}

/* ( addr c-addr u -- ) */
WORD(add_substitution)
{
    struct word *word = word_new(task, task_pop_text(task), KIND_CONSTANT);
    word->body = task_pop(task);
    word->wordlist = SUBSTITUTIONS;
    word->flags = 0;
    word_link(task->forth, word);
}

static const struct c_word words[] = {
    {"COMPARE", "( c-addr1 u1 c-addr2 u2 -- n )",
     "Gives 0 if two strings are the same, -1 if the first sorts before the second, or else 1.",
     compare, WORD_FORESEEN},
    {"SCAN", "( c-addr1 u1 char -- c-addr2 u2 )", "The rest of a string from a character on.", scan,
     WORD_FORESEEN},
    INTERNAL("(SAME-NAME?)", same_text, 0),
    INTERNAL("(SUBSTITUTION)", find_substitution, 0),
    INTERNAL("(NEW-SUBSTITUTION)", add_substitution, 0),
};
WORD_SET(string_words, "Strings", words);
