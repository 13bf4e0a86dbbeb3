/* Words, and finding them by name. */
#ifndef FIRST_KERNEL_DICTIONARY_H
#define FIRST_KERNEL_DICTIONARY_H

#include "kernel/code.h"

enum { LONGEST_NAME = 255, HASH_CHAINS = 4096, LONGEST_ORDER = 16, FORTH_WORDLIST = 1 };
/* The names given to REPLACES are in a list that no search order can hold. */
enum { SUBSTITUTIONS = 0 };

/* These go on from enum word_flag. */
enum {
    WORD_COMPILE_ONLY = 1 << 8,
    WORD_LINKED = 1 << 9,     /* it can be found by name */
    WORD_IN_LINE = 1 << 10,   /* a primitive or a macro: compiling it copies its tokens */
    WORD_OWN_FRAME = 1 << 11, /* it must be called, never inlined */
    WORD_USES_SIDE = 1 << 12, /* its >R and R> use the side stack */
    WORD_PREPARED = 1 << 13,  /* what it calls has been given code */
};

enum word_kind {
    KIND_PRIMITIVE,
    KIND_C,
    KIND_COLON,
    KIND_CREATED,
    KIND_CONSTANT,
    KIND_VALUE,
    KIND_DEFERRED,
    KIND_SYNONYM,
    KIND_MARKER,
};

struct binding {
    word_function *run;
    void *context;
    unsigned flags;
    cell xt;
};

struct search_order;
struct source;

struct word {
    cell xt; /* its index, and other bits that make a stale or stray number unlikely to match */
    const struct instruction *entry; /* NULL until it is needed */
    struct span name;
    uint32_t next; /* in its hash chain */
    uint32_t wordlist;
    uint16_t flags;
    uint8_t kind, locals;
    uint16_t token_count, label_count;
    uint16_t size; /* the steps that it takes when inlined */
    uint32_t line;
    struct token *tokens;
    cell body; /* the address of its data, or 0 */
    union {
        cell action; /* what TO calls for a value; the word that a synonym stands for */
        const struct search_order *order; /* that a marker restores */
    };
    uint64_t marks; /* see forth_mark_latest */
    const struct binding *binding;
    const struct c_word *about; /* its help, if it is not from a screen */
    const char *topic;
    const struct source *source;
    struct span text; /* the whole lines that defined it */

    /* For giving space back: HERE before it, and the ends of what it took. */
    uint32_t here, code_end, store_end, screen;
};

struct search_order {
    uint32_t lists[LONGEST_ORDER]; /* the last is searched first */
    uint32_t count, current;
};

struct dictionary {
    struct word *words; /* the first stands for no word */
    uint32_t count, capacity, latest;
    uint32_t system, protected; /* words below these cannot be forgotten */
    uint32_t wordlists;
    uint64_t serial, marks_used;
    bool has_garbage; /* forgotten words still hold code space */
    struct search_order order;
    uint32_t chains[HASH_CHAINS];
};

bool same_name(struct span a, struct span b);
/* Whether it is one of FIRST's own. So is NULL. */
bool is_system_word(const struct word *word);
/* NULL unless `xt` is an execution token. */
struct word *word_of(const struct forth *forth, cell xt);
struct word *task_pop_word(struct task *task);
/* The word that a synonym stands for, or the word itself. */
const struct word *meaning_of(const struct forth *forth, const struct word *word);
/* A new word that cannot be found or run yet. The name may be empty. */
struct word *word_new(struct task *task, struct span name, enum word_kind kind);
void word_link(struct forth *forth, struct word *word);
void word_unlink(struct forth *forth, struct word *word);

/* `reader` is the file being loaded, or NULL. It decides which internal words are visible. */
struct word *find_in(const struct forth *forth, const struct source *reader, struct span name,
                     uint32_t wordlist);
struct word *find_word(const struct forth *forth, const struct source *reader, struct span name);
/* Finds a word that the task's input names, and passes its marks on. */
struct word *task_find_word(struct task *task, struct span name);
/* Parses a name and finds it, or throws. */
struct word *task_parse_word(struct task *task);
_Noreturn void throw_undefined(struct task *task, struct span name);
/* The words that a user can name, newest first. Start with NULL; ends with NULL. */
const struct word *next_visible(const struct forth *forth, const struct word *word);

/* forget.c */
/* Removes a word and all after it, or throws if one of them is in use. */
void forget_from(struct task *task, struct word *first);
/* Removes the newest words without asking, and keeps their data. */
void drop_words(struct forth *forth, uint32_t count_left);
void collect_garbage(struct forth *forth);

#endif
