#include "kernel/dictionary.h"

#include <string.h>

#include "kernel/compiler/compiler.h"
#include "kernel/machine.h"

static unsigned upper(char letter)
{
    unsigned byte = (unsigned char)letter;
    return byte - 'a' < 26 ? byte - ('a' - 'A') : byte;
}

bool same_name(struct span a, struct span b)
{
    if (a.length != b.length)
        return false;
    for (size_t i = 0; i < a.length; i++)
        if (upper(a.start[i]) != upper(b.start[i]))
            return false;
    return true;
}

static uint32_t chain_of(struct span name)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < name.length && i < LONGEST_NAME; i++)
        hash = (hash ^ upper(name.start[i])) * 0x9e3779b1U;
    return (hash >> 16) % HASH_CHAINS;
}

struct word *word_of(const struct forth *forth, cell xt)
{
    struct word *word = &forth->dictionary.words[xt & (forth->dictionary.capacity - 1)];
    return word->xt == xt ? word : NULL;
}

struct word *task_pop_word(struct task *task)
{
    cell xt = task_pop(task);
    struct word *word = word_of(task->forth, xt);
    if (!word)
        throw_invalid_token(task, xt);
    return word;
}

static struct span keep_name(struct task *task, struct span name)
{
    if (name.length > LONGEST_NAME)
        task_throw(task, THROW_NAME_TOO_LONG);
    char *copy = task_store(task, name.length + 1);
    memcpy(copy, name.start, name.length);
    return (struct span){copy, name.length};
}

struct word *word_new(struct task *task, struct span name, enum word_kind kind)
{
    struct forth *forth = task->forth;
    struct dictionary *dictionary = &forth->dictionary;

    collect_garbage(forth);
    if (dictionary->count == dictionary->capacity)
        task_throw(task, THROW_DICTIONARY_FULL);
    name = keep_name(task, name);
    const struct input *input = task->input;
    ucell stamp = (uint32_t)(++dictionary->serial * 0x9e3779b1U) | (ucell)1 << 32;
    struct word *word = &dictionary->words[dictionary->count];
    *word = (struct word){
        .xt = (cell)(stamp << 20 | dictionary->count),

        .name = name,
        .wordlist = dictionary->order.current,
        .flags = input->private ? WORD_INTERNAL : 0,
        .kind = (uint8_t)kind,
        .source = input->source,
        .text = input_keep_line(task),
        .line = input->line,
        .screen = input->screen,
        .here = (uint32_t)forth->here,
        .store_end = (uint32_t)forth->store.used,
    };
    dictionary->count++;
    return word;
}

void word_link(struct forth *forth, struct word *word)
{
    struct dictionary *dictionary = &forth->dictionary;
    if (word->name.length == 0)
        return;
    uint32_t *chain = &dictionary->chains[chain_of(word->name)];
    word->next = *chain;
    word->flags |= WORD_LINKED;
    *chain = (uint32_t)(word - dictionary->words);
    if (word->wordlist != SUBSTITUTIONS)
        dictionary->latest = *chain;
}

void word_unlink(struct forth *forth, struct word *word)
{
    struct word *words = forth->dictionary.words;
    if (!(word->flags & WORD_LINKED))
        return;
    uint32_t *link = &forth->dictionary.chains[chain_of(word->name)];
    while (&words[*link] != word)
        link = &words[*link].next;
    *link = word->next;
    word->flags &= (uint16_t)~WORD_LINKED;
}

static bool is_visible(const struct word *word, const struct source *reader)
{
    if (!(word->flags & WORD_INTERNAL))
        return true;
    if (!reader)
        return false;
    return word->source == reader ||
           (reader->is_vocabulary && (!word->source || word->source->is_vocabulary));
}

struct word *find_in(const struct forth *forth, const struct source *reader, struct span name,
                     uint32_t wordlist)
{
    struct word *words = forth->dictionary.words;
    struct word *users = NULL;
    for (uint32_t i = forth->dictionary.chains[chain_of(name)]; i != 0; i = words[i].next) {
        struct word *word = &words[i];
        if (word->wordlist != wordlist || !same_name(word->name, name) || !is_visible(word, reader))
            continue;
        /* FIRST's own screens mean FIRST's own words, whatever the user has defined since. */
        if (!reader || !reader->is_vocabulary || is_system_word(word))
            return word;
        users = users ? users : word;
    }
    return users;
}

struct word *find_word(const struct forth *forth, const struct source *reader, struct span name)
{
    const struct search_order *order = &forth->dictionary.order;
    for (uint32_t i = order->count; i-- > 0;) {
        struct word *word = find_in(forth, reader, name, order->lists[i]);
        if (word)
            return word;
    }
    return NULL;
}

void throw_undefined(struct task *task, struct span name)
{
    name.length = name.length < LONGEST_NAME ? name.length : LONGEST_NAME;
    task_throw_message(task, THROW_UNDEFINED, "%.*s?", SPAN(name));
}

struct word *task_find_word(struct task *task, struct span name)
{
    const struct source *reader = task->input->source;
    struct word *word = find_word(task->forth, reader, name);
    uint64_t marks = word ? meaning_of(task->forth, word)->marks : 0;
    if (marks && task_defining(task))
        task->definition->word->marks |= marks;
    if (!reader || !reader->is_vocabulary)
        task->forth->dictionary.marks_used |= marks;
    return word;
}

cell forth_mark_latest(struct forth *forth, uint64_t marks)
{
    struct word *word = &forth->dictionary.words[forth->dictionary.latest];
    word->marks |= marks;
    return word->xt;
}

uint64_t forth_marks(const struct forth *forth, cell xt)
{
    const struct word *word = word_of(forth, xt);
    return word ? word->marks : 0;
}

uint64_t *forth_marks_used(struct forth *forth)
{
    return &forth->dictionary.marks_used;
}

struct word *task_parse_word(struct task *task)
{
    struct span name = task_parse_name(task);
    struct word *word = task_find_word(task, name);
    if (!word)
        throw_undefined(task, name);
    return word;
}

const struct word *next_visible(const struct forth *forth, const struct word *word)
{
    const struct word *words = forth->dictionary.words;
    for (word = word ? word : &words[forth->dictionary.count]; --word > words;)
        if ((word->flags & WORD_LINKED) && find_word(forth, NULL, word->name) == word)
            return word;
    return NULL;
}

cell forth_find(struct forth *forth, const char *name)
{
    const struct word *word = find_word(forth, NULL, span_of(name));
    return word ? word->xt : 0;
}

bool is_system_word(const struct word *word)
{
    return !word || (word->source ? word->source->is_vocabulary : word->kind <= KIND_C);
}

bool forth_next_name(struct forth *forth, size_t *cursor, struct span *name)
{
    const struct word *words = forth->dictionary.words;
    const struct word *word = next_visible(forth, *cursor ? &words[*cursor] : NULL);
    if (!word)
        return false;
    *cursor = (size_t)(word - words);
    *name = word->name;
    return true;
}

const struct word *meaning_of(const struct forth *forth, const struct word *word)
{
    const struct word *original = word->kind == KIND_SYNONYM ? word_of(forth, word->action) : NULL;
    return original ? original : word;
}
