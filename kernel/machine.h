/*
 * The inside of a machine and its tasks, for the kernel alone.
 *
 * Everything is reserved at the start and touched on first use, so nothing here calls malloc or
 * moves. Forth can address only the data space: the dictionary's data grows up from ORIGIN, and
 * the heap down from it, so that one range covers both.
 */
#ifndef FIRST_KERNEL_MACHINE_H
#define FIRST_KERNEL_MACHINE_H

#include <setjmp.h>
#include <stdio.h>

#include "kernel/code.h"
#include "kernel/dictionary.h"
#include "kernel/heap.h"
#include "kernel/input.h"
#include "kernel/throw.h"

#define ORIGIN ((ucell)1 << 32)

enum {
    CELL = sizeof(cell),
    STACK_CELLS = 16384,
    STACK_BYTES = STACK_CELLS * CELL,
    FLOAT_STACK_CELLS = 4096,
    FLOAT_STACK_BYTES = FLOAT_STACK_CELLS * CELL,
    RETURN_STACK_CELLS = 32768,
    STACK_SLACK = 2048, /* what code may use past a limit before the next check */
    SIDE_STACK_CELLS = 4096,
    MOST_CATCHES = 1024,
    MOST_FILES = 64,
    PICTURE_SIZE = 512,
    PAD_SIZE = 4096,
    DEFAULT_PRECISION = 15,
    LONGEST_STRING = 8192, /* of an interpreted S" */
};

/* Addresses handed out in order, from a mapping. */
struct arena {
    char *start;
    size_t used, size;
};

/* The part of a task that Forth can address. Nothing in it is trusted. */
struct user_area {
    cell base, state, to_in, block, screen;
    char picture[PICTURE_SIZE];
    char counted[LONGEST_NAME + 9]; /* for WORD */
    char input[2 * LONGEST_LINE];   /* the current line of each open source */
    char pad[PAD_SIZE];
    char strings[4 * LONGEST_STRING];
};

struct catch_frame {
    ucell *sp;
    struct call *cp;
    double *fp;
    uint32_t side_depth, input_depth;
    bool was_defining;
};

struct definition;
struct first_extension;

struct task {
    /* What the inner interpreter uses. Each stack pointer is just above the top. */
    const struct instruction *ip;
    const struct instruction *stop; /* its code leaves the inner interpreter */
    ucell *sp, *stack;
    ucell *rp, *return_limit;
    struct call *cp;
    double *fp, *floats;
    int64_t budget;
    uint8_t *memory;      /* where ORIGIN is */
    ucell lowest, extent; /* the offsets at which a cell may start: see task_see_bounds */
    struct word *words;
    ucell word_mask;
    enum task_state state; /* TASK_PREEMPTED while it runs */
    bool after_call;       /* ip is at a call that has been made */
    bool repeats;          /* and the C word asked to be run again */
    bool aborting, definition_is_open;
    bool is_foreseeing; /* its state has been kept, and will be put back */

    struct forth *forth;
    struct task *next;
    void *owner;
    struct user_area *user;
    struct definition *definition;
    ucell *returns;
    struct call *calls;
    cell *side; /* holds what >R cannot give a fixed slot */
    struct catch_frame *catches;
    struct input *input, *inputs; /* the innermost, and an empty one at the bottom */
    char *text;                   /* the copy that task_interpret or task_include made */
    uint32_t side_depth, catch_depth;
    size_t picture_start, strings_used;
    size_t double_numbers; /* that it has read, such as 2. */
    size_t progress;       /* of a word that works a slice at a time */
    int precision;
    const struct first_extension *extension; /* opened, but its words are not yet defined */
    struct buffer scratch;                   /* for words that block */

    jmp_buf escape;
    cell thrown;       /* a THROW that has yet to be dealt with */
    cell message_code; /* the THROW that `message` explains */
    bool message_is_new;
    char message[768];
    struct error error;
};

struct site;
struct workshop;

struct blocks;

struct forth {
    struct forth_host host;
    struct task *tasks, *loader; /* all of them, and the kernel's own */
    bool dialect, optimise;

    uint8_t *memory;
    size_t room; /* the bytes reserved above ORIGIN */
    /* Offsets from ORIGIN. The valid range only widens; task_serve reads it from another thread. */
    _Atomic cell bottom, top;
    cell here;
    cell floor, protected_here; /* ALLOT cannot go back below these */
    const struct task *allotter;
    cell others_here; /* HERE when `allotter` last changed */
    struct heap heap;
    cell lent_from, lent_to; /* the first piece of forth_allot, which is too large to keep */
    cell stored_to;          /* compiled code stores below this without a check */
    bool stores_astray;      /* and even into that piece, or the heap */
    struct undo *undo;       /* during a forecast */

    struct dictionary dictionary;
    struct arena code;
    const struct site **sites; /* one for each instruction */
    struct arena store;        /* names, tokens, sites and bindings */
    struct arena typed;        /* the typed lines that defined words, for SEE */
    struct workshop *workshop;
    struct sources *sources;
    struct open_file {
        FILE *stream;
        bool is_writing;
        struct buffer name;
    } files[MOST_FILES];
    struct blocks *blocks;

    /* Words that the kernel itself compiles or starts. */
    struct {
        cell nothing, interpret, include, does, forget, compile;
        cell to_side, from_side, side_top, pick, roll;
    } known;
    const struct instruction *start; /* executes the top of the stack, and halts */
    struct beginning {
        uint32_t words, wordlists;
        uint64_t serial;
        struct search_order order;
        size_t code, store, sources;
        cell bottom, top, here;
    } beginning;   /* for forth_renew */
    size_t mapped; /* the size of the mapping that starts with this structure */
};

/* machine.c: frees the tasks made after one and the sources after so many, and closes the files. */
void release_after(struct forth *forth, const struct task *last_task, size_t sources);
/* renew.c */
void mark_beginning(struct forth *forth);

/* space.c */
void *reserve(size_t size);
/* Zeroes reserved memory. Whole pages are handed back, and cost nothing until they are used. */
void clear_pages(void *start, size_t size);
/* From the machine's store; throws if that is full. */
void *task_store(struct task *task, size_t size);
cell forth_unused(const struct forth *forth);
/* Returns the address that was HERE. */
cell task_allot(struct task *task, cell size);
void task_align(struct task *task);
void task_comma(struct task *task, cell value);
void task_see_bounds(struct task *task);

static inline cell forth_address(const struct forth *forth, const void *bytes)
{
    return (cell)ORIGIN + ((const uint8_t *)bytes - forth->memory);
}

/* foresight.c. All but the last are for a forecast alone. */
/* False if there is no room. */
bool task_foresee(struct task *task);
/* The end of the data that is kept from the start. */
cell foreseen_to(const struct forth *forth);
void call_in_forecast(struct task *task, const struct binding *binding);

/* Tells of an instruction that stores at this offset without a check. */
void note_variable(struct forth *forth, cell offset);

/* stacks.c */
double_ucell task_pop_double(struct task *task);
void task_push_double(struct task *task, double_ucell value);
void task_push_flag(struct task *task, bool flag);
/* The top `count` cells, deepest first. */
ucell *task_top(struct task *task, ucell count);
/* ( -- c-addr u ) For text that is already in the data space. */
void task_push_span(struct task *task, struct span text);

/* task.c */
void task_free(struct task *task);
bool task_is_idle(const struct task *task);
/* Runs the present C word again, after the budget has been looked at. */
void task_repeat(struct task *task);
_Noreturn void task_throw_message(struct task *task, cell code, const char *format, ...)
    PRINTF_LIKE(3);
_Noreturn void throw_invalid_address(struct task *task, cell address);
_Noreturn void throw_invalid_token(struct task *task, cell xt);
/* Goes idle at once, keeping the data stack. */
void task_stop(struct task *task, enum task_state state);
/* What CATCH does before and after its word. They are safe only in CATCH, so have no names. */
void catch_begin(struct task *task, void *context);
void catch_end(struct task *task, void *context);

/* report.c: where an instruction came from. An inlined word's site leads on to its caller's. */
struct site {
    const struct site *caller;
    cell xt;
    uint32_t line;
};

static inline const struct site *site_of(const struct forth *forth, const struct instruction *code)
{
    return forth->sites[code - (const struct instruction *)forth->code.start];
}

/* Writes the task's error for a THROW that nothing catches. */
void report_error(struct task *task, cell code);

/* hints.c. Each gives a sentence that starts with a space, or "". */
void guess_meaning(struct forth *forth, struct span name, char *hint, size_t size);
/* About a character that word processors put in. */
const char *pasted_character_hint(struct span text);

/* For "%.*s". */
#define SPAN(span) (int)(span).length, (span).start

#endif
