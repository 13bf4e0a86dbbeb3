/* Making a machine: its memory, the words written in C, and then the standard screens. */
#include "kernel/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "kernel/compiler/compiler.h"
#include "kernel/wordsets/blocks.h"
#include "kernel/wordsets/wordsets.h"

#define MEGABYTES(count) ((size_t)(count) << 20)

static const struct word_set *const word_sets[] = {
    &stack_words,    &arithmetic_words, &memory_words,   &string_words,    &number_words,
    &float_words,    &float_text_words, &terminal_words, &parsing_words,   &interpreter_words,
    &defining_words, &control_words,    &order_words,    &exception_words, &source_words,
    &file_words,     &block_words,      &screen_words,   &help_words,      &extension_words,
};

/* ---- Memory ---- */

static void *take_pages(struct arena *mapping, size_t size)
{
    size_t start = mapping->used;
    mapping->used += roundup(size, (size_t)4096);
    return mapping->start ? mapping->start + start : NULL;
}

/* Shares a mapping out. Given one that starts at NULL, it only measures. */
static void lay_out(struct forth *forth, struct arena *mapping, size_t room)
{
    /* 131072 words and two million instructions, or an eighth of that if memory is short. */
    bool is_short = room < MEGABYTES(256);
    size_t words = is_short ? 1 << 14 : 1 << 17, instructions = 16 * words;
    forth->room = room;
    forth->heap.room = is_short ? room / 4 : room;
    take_pages(mapping, sizeof *forth);
    forth->dictionary.words = take_pages(mapping, words * sizeof(struct word));
    forth->dictionary.capacity = (uint32_t)words;
    forth->code.size = instructions * sizeof(struct instruction);
    forth->code.start = take_pages(mapping, forth->code.size);
    forth->sites = take_pages(mapping, instructions * sizeof(struct site *));
    forth->store.size = forth->code.size;
    forth->store.start = take_pages(mapping, forth->store.size);
    forth->workshop = take_pages(mapping, workshop_size());
    forth->sources = take_pages(mapping, sizeof *forth->sources);
    forth->blocks = take_pages(mapping, sizeof *forth->blocks);
    forth->typed.size = forth->code.size / 16;
    forth->typed.start = take_pages(mapping, forth->typed.size);
    forth->heap.marks = take_pages(mapping, (forth->heap.room / HEAP_GRAIN + 1) * sizeof(uint32_t));
    take_pages(mapping, forth->heap.room);
    forth->memory = take_pages(mapping, room);
    forth->mapped = mapping->used;
}

static struct forth *map_machine(void)
{
    const size_t least = MEGABYTES(48);
    size_t room = MEGABYTES(768);
    /* Under a cap on address space, leave some for other machines. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        while (room > least && room > limit.rlim_cur / 64)
            room /= 2;
    for (; room >= least; room /= 2) {
        struct forth measured;
        struct arena mapping = {0};
        lay_out(&measured, &mapping, room);
        mapping = (struct arena){reserve(mapping.used), 0, mapping.used};
        if (mapping.start) {
            lay_out((struct forth *)mapping.start, &mapping, room);
            return (struct forth *)mapping.start;
        }
    }
    return NULL;
}

void release_after(struct forth *forth, const struct task *last_task, size_t sources)
{
    while (forth->tasks != last_task) {
        struct task *task = forth->tasks;
        forth->tasks = task->next;
        task_free(task);
    }
    sources_free(forth->sources, sources);
    files_free(forth);
}

void forth_free(struct forth *forth)
{
    if (!forth)
        return;
    release_after(forth, NULL, 0);
    munmap(forth, forth->mapped);
}

/* ---- Words ---- */

static void define_words(struct task *task, const struct word_set *set, void *context)
{
    for (const struct c_word *each = set->words; each < set->words + set->count; each++) {
        struct binding binding = {each->run, context, each->flags, 0};
        struct word *word = define_c_word(task, span_of(each->name), binding);
        word->about = each;
        word->topic = set->topic;
    }
}

/* Runs `work` where it can throw, which it does only if the machine is out of memory. */
static void build(struct forth *forth, void (*work)(struct task *, const struct word_set *, void *),
                  const struct word_set *set, void *context)
{
    if (_setjmp(forth->loader->escape) != 0) {
        fputs("first: the dictionary is full\n", stderr);
        exit(EXIT_FAILURE);
    }
    work(forth->loader, set, context);
    forth->dictionary.system = forth->dictionary.count;
}

void forth_define(struct forth *forth, const char *topic, const struct c_word *words, size_t count,
                  void *context)
{
    build(forth, define_words, &(struct word_set){topic, words, count}, context);
}

static cell internal(const struct task *task, const char *name)
{
    static const struct source reader = {.is_vocabulary = true};
    return find_word(task->forth, &reader, span_of(name))->xt;
}

static struct word *new_own_word(struct task *task, const char *name, unsigned flags)
{
    struct word *word = word_new(task, span_of(name), KIND_PRIMITIVE);
    word->flags |= (uint16_t)flags;
    word_link(task->forth, word);
    return word;
}

static void define_catch(struct task *task)
{
    static const struct c_word about = {
        "CATCH", "( i*x xt -- j*x 0 | i*x n )",
        "Executes a word. Gives 0, or the code that it threw with the stack depths as they were.",
        NULL, 0};
    struct word *begin = define_c_word(
        task, span_of(""), (struct binding){.run = catch_begin, .flags = WORD_FORESEEN});
    struct word *end = define_c_word(task, span_of(""),
                                     (struct binding){.run = catch_end, .flags = WORD_FORESEEN});
    struct word *word = new_own_word(task, about.name, WORD_OWN_FRAME);
    ASSEMBLE(task, word, TOKEN(CALL, begin->xt), TOKEN(EXECUTE, 0), TOKEN(CALL, end->xt),
             TOKEN(LITERAL, 0));
    word->about = &about;
    word->topic = exception_words.topic;
    generate(task, word);
    begin->xt = end->xt = 0;
}

/* The few words that cannot wait for the interpreter. */
static void define_first_words(struct task *task)
{
    struct forth *forth = task->forth;
    struct word *word = new_own_word(task, "", 0);
    ASSEMBLE(task, word, TOKEN(EXECUTE, 0), TOKEN(HALT, 0));
    generate(task, word);
    forth->start = word->entry;
    word->xt = 0;

    word = new_own_word(task, "", 0);
    ASSEMBLE(task, word, TOKEN(EXIT, 0));
    forth->known.nothing = word->xt;

    word = new_own_word(task, "(INTERPRET)", WORD_INTERNAL | WORD_OWN_FRAME);
    ASSEMBLE(task, word, TOKEN(LABEL, 0), TOKEN(CALL, internal(task, "(NEXT-WORD)")),
             TOKEN(PICK, 0), TOKEN(IF, 1), TOKEN(EXECUTE, 0), TOKEN(BRANCH, 0), TOKEN(LABEL, 1),
             TOKEN(DROP, 0));
    forth->known.interpret = word->xt;

    word = new_own_word(task, "", 0);
    ASSEMBLE(task, word, TOKEN(CALL, internal(task, "(REQUESTED)")),
             TOKEN(CALL, forth->known.interpret));
    forth->known.include = word->xt;
}

static void define_kernel(struct task *task, const struct word_set *unused, void *context)
{
    (void)unused;
    struct forth *forth = task->forth;
    new_own_word(task, "", 0)->xt = -1;
    task_allot(task, 0);
    for (size_t i = 0; i < COUNT_OF(word_sets); i++)
        define_words(task, word_sets[i], context);
    forth->known.does = internal(task, "(DOES>)");
    forth->known.forget = internal(task, "(FORGET)");
    forth->known.compile = internal(task, "COMPILE,");

    forth->known.to_side = internal(task, "(>SIDE)");
    forth->known.from_side = internal(task, "(SIDE>)");
    forth->known.side_top = internal(task, "(SIDE@)");
    forth->known.pick = internal(task, "PICK");
    forth->known.roll = internal(task, "ROLL");
    define_primitives(task);
    define_catch(task);
    define_first_words(task);
}

bool forth_load(struct forth *forth, const char *screen, struct error *error)
{
    task_include_bundled(forth->loader, screen);
    if (!task_finish(forth->loader, INT64_MAX, error))
        return false;
    forth->dictionary.system = forth->dictionary.count;
    forth->floor = forth->here;
    return true;
}

struct forth *forth_new(const struct forth_host *host, struct error *error)
{
    struct forth *forth = map_machine();
    if (!forth) {
        error_set(error, "there is not enough memory for a Forth machine");
        return NULL;
    }
    if (host)
        forth->host = *host;
    /* The standard words fill this much, and pages are cheaper by the dozen. */
    madvise(forth->dictionary.words, 128 << 10, MADV_POPULATE_WRITE);
    madvise(forth->store.start, 128 << 10, MADV_POPULATE_WRITE);
    forth->optimise = true;
    forth->dictionary.wordlists = FORTH_WORDLIST;
    forth->dictionary.order = (struct search_order){{FORTH_WORDLIST}, 1, FORTH_WORDLIST};
    forth->blocks->memory = heap_reserve(forth, (size_t)BLOCK_BUFFERS * BLOCK_SIZE);
    blocks_reset(forth->blocks);
    forth->loader = task_new(forth, NULL);
    build(forth, define_kernel, NULL, NULL);
    if (!forth_load(forth, "standard/all.fs", error)) {
        forth_free(forth);
        return NULL;
    }
    mark_beginning(forth);
    return forth;
}

bool forth_use_dialect(struct forth *forth, struct error *error)
{
    forth->dialect = true;
    if (!forth_load(forth, "first.fs", error))
        return false;
    mark_beginning(forth);
    return true;
}

void forth_optimise(struct forth *forth, bool optimise)
{
    forth->optimise = optimise;
}
