/*
 * Taking words out of the dictionary. Their code is not reused while any task might return into
 * it, and their execution tokens are not given out again.
 */
#include <sys/param.h>

#include "kernel/compiler/compiler.h"
#include "kernel/machine.h"

typedef bool code_test(const struct forth *forth, const struct instruction *code, size_t limit);

static bool lies_above(const struct forth *forth, const struct instruction *code, size_t offset)
{
    return (const char *)code >= forth->code.start + offset;
}

static bool is_of_later_word(const struct forth *forth, const struct instruction *code,
                             size_t index)
{
    for (const struct site *site = site_of(forth, code); site; site = site->caller)
        if (((size_t)site->xt & (forth->dictionary.capacity - 1)) >= index)
            return true;
    return false;
}

/* Whether a task is running, or will return to, code that passes a test. */
static bool runs(const struct task *task, code_test *test, size_t limit)
{
    if (task_is_idle(task))
        return false;
    for (const struct call *call = task->calls; call < task->cp; call++)
        if (test(task->forth, call->ip, limit))
            return true;
    return test(task->forth, task->ip, limit);
}

void collect_garbage(struct forth *forth)
{
    struct dictionary *dictionary = &forth->dictionary;
    if (!dictionary->has_garbage)
        return;
    dictionary->has_garbage = false;
    size_t code = 0, store = 0;
    for (uint32_t i = 0; i < dictionary->count; i++) {
        code = MAX(code, dictionary->words[i].code_end);
        store = MAX(store, dictionary->words[i].store_end);
    }
    for (const struct task *task = forth->tasks; task; task = task->next)
        if (runs(task, lies_above, code))
            return;
    forth->code.used = code;
    forth->store.used = store;
}

void drop_words(struct forth *forth, uint32_t count_left)
{
    struct dictionary *dictionary = &forth->dictionary;
    while (dictionary->count > count_left) {
        struct word *word = &dictionary->words[--dictionary->count];
        word_unlink(forth, word);
        word->xt = 0;
    }
    while (dictionary->latest >= count_left ||
           !(dictionary->words[dictionary->latest].flags & WORD_LINKED))
        dictionary->latest--;
    dictionary->has_garbage = true;
}

static void refuse(struct task *task, const struct word *word, const char *why)
{
    task_throw_message(task, THROW_INVALID_FORGET, "cannot forget %.*s: %s", SPAN(word->name), why);
}

void forget_from(struct task *task, struct word *first)
{
    struct forth *forth = task->forth;
    struct dictionary *dictionary = &forth->dictionary;
    uint32_t count = (uint32_t)(first - dictionary->words);
    if (count < dictionary->system)
        refuse(task, first, "that would take part of FIRST with it");
    if (count < dictionary->protected)
        refuse(task, first, "a session is using it");

    task_charge(task, dictionary->count);
    for (const struct task *each = forth->tasks; each; each = each->next) {
        if (each != task && runs(each, is_of_later_word, count))
            refuse(task, first, "it or a later word is running");
        if (task_defining(each) && each->definition->part >= first)
            refuse(task, first, "a later definition is still open");
    }
    forth->here = MAX(first->here, forth->floor);
    drop_words(forth, count);
    sources_forget(forth, count);
}

void forth_protect(struct forth *forth, bool protect)
{
    struct dictionary *dictionary = &forth->dictionary;
    dictionary->protected = protect ? dictionary->count : 0;
    forth->protected_here = protect ? forth->here : 0;
}
