/*
 * The Forth machine, as the rest of FIRST sees it.
 *
 * A machine has a dictionary and a data space; its tasks have stacks and an input source each.
 * A machine belongs to one thread at a time. No Forth text can crash the process. The machine
 * never calls itself through C, so a task can stop anywhere, even within INCLUDE or CATCH, and
 * carry on in another thread. task_run does not allocate, lock or do I/O: words that must are
 * marked WORD_BLOCKS, and run in task_serve.
 */
#ifndef FIRST_KERNEL_FORTH_H
#define FIRST_KERNEL_FORTH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "support/error.h"
#include "support/undo.h"

typedef int64_t cell;

struct forth;
struct task;

/* Not NUL-terminated. */
struct span {
    const char *start;
    size_t length;
};

static inline struct span span_of(const char *text)
{
    return (struct span){text, __builtin_strlen(text)};
}

/* A Forth file that a machine has loaded. It lasts as long as the machine. */
struct source_file {
    const char *name;
    struct span text;
    bool bundled;
};

/* The world outside a machine. Any function may be NULL. */
struct forth_host {
    void *context;
    /* Takes all that Forth prints. Called within task_run. */
    void (*write)(void *context, const char *bytes, size_t length);
    /* The next byte from the keyboard, or -1 at its end. Called within task_serve. */
    int (*read_key)(void *context);
    bool (*key_ready)(void *context);
    /* A line from the keyboard, without its end, or false. Called within task_serve. */
    bool (*read_line)(void *context, struct span *line);
    /* Where given, the only way to source files that are not bundled. `name` is the name that the
     * file had in forth_source when it was first loaded. */
    bool (*find_source)(void *context, const char *name, struct span *text);
    bool sealed;   /* no word can reach files, programs or shared objects */
    bool confined; /* the same, except for files named without a folder */
    /* Files can be read, but what is written to them is dropped. Programs cannot be reached. */
    bool read_only;
    /* Told of each task_deny. */
    void (*denied)(void *context);
};

/* A machine with standard Forth in it. */
struct forth *forth_new(const struct forth_host *host, struct error *error);
void forth_free(struct forth *forth);
/* Adds FIRST's own words, reads 0.5 as a float, and lets a file loaded again replace its words. */
bool forth_use_dialect(struct forth *forth, struct error *error);
/* Loads a bundled screen of FIRST's own. Its words, and all before them, cannot be forgotten. */
bool forth_load(struct forth *forth, const char *screen, struct error *error);
/* Frees the tasks, and makes the machine as forth_new and forth_use_dialect left it. */
void forth_renew(struct forth *forth, const struct forth_host *host);
/* A machine with the dialect too, unless `bare`. It is the one that was last recycled, if any. */
struct forth *forth_start(const struct forth_host *host, bool bare, struct error *error);
/* In place of forth_free, unless it is bare. This halves the time that a command takes to start. */
void forth_recycle(struct forth *forth);
/* Whether words defined from now on are optimised, as they are at first. */
void forth_optimise(struct forth *forth, bool optimise);
/* While this is on, MARKER, FORGET and ALLOT refuse to give up what existed when it was set. */
void forth_protect(struct forth *forth, bool protect);
/* The files loaded so far, in order; NULL past the last. */
const struct source_file *forth_source(const struct forth *forth, size_t index);
/* The execution token of a word in the search order, or 0. None is ever given out again. */
cell forth_find(struct forth *forth, const char *name);
/* The names in the search order, newest first. Start `cursor` at 0; false after the last. */
bool forth_next_name(struct forth *forth, size_t *cursor, struct span *name);
/*
 * Marks are bits that a word passes on to every definition that names it, so that one can ask what
 * a definition reaches. This adds some to the newest word, and returns its execution token.
 */
cell forth_mark_latest(struct forth *forth, uint64_t marks);
uint64_t forth_marks(const struct forth *forth, cell xt);
/* Those of all the words that have been named outside FIRST's own vocabularies. */
uint64_t *forth_marks_used(struct forth *forth);
/* Takes zeroed, aligned data space for good. Returns its address, or 0 if it is full. */
cell forth_allot(struct forth *forth, size_t size);
/* The bytes at a Forth address, or NULL unless all lie in the data space. They never move. */
void *forth_memory(struct forth *forth, cell address, size_t size);

/* ---- Words written in C ---- */

enum word_flag {
    WORD_IMMEDIATE = 1 << 0,
    WORD_INTERNAL = 1 << 1, /* only bundled screens can name it */
    WORD_BLOCKS = 1 << 2,   /* may allocate, wait or do I/O: task_run stops before it */
    WORD_KEYBOARD = 1 << 3, /* with WORD_BLOCKS: needs the terminal */
    WORD_FORESEEN = 1 << 4, /* all that it changes is kept in a forecast: see forth_foresee */
};

typedef void word_function(struct task *task, void *context);

struct c_word {
    const char *name;
    const char *effect; /* "( n -- flag )" */
    const char *help;   /* one sentence */
    word_function *run;
    unsigned flags;
};

struct word_set {
    const char *topic;
    const struct c_word *words;
    size_t count;
};

#define WORD(function) static void function(struct task *task, UNUSED void *context)
#define WORD_SET(name, topic, words) const struct word_set name = {topic, words, COUNT_OF(words)}

/* `topic` heads these words in the glossary. The table must outlive the machine. */
void forth_define(struct forth *forth, const char *topic, const struct c_word *words, size_t count,
                  void *context);

/* Within a C word. These check everything, and leave the word by THROW where a check fails. */
cell task_pop(struct task *task);
void task_push(struct task *task, cell value);
double task_pop_float(struct task *task);
void task_push_float(struct task *task, double value);
/* ( c-addr u -- ) */
struct span task_pop_text(struct task *task);
/* ( -- c-addr u ) A copy, which lasts as long as the string of an interpreted S". */
void task_push_text(struct task *task, struct span text);
void *task_memory(struct task *task, cell address, size_t size);
/* The next word of the input; throws if there is none. */
struct span task_parse_name(struct task *task);
/* The input up to the delimiter or the end of the line. */
struct span task_parse(struct task *task, char delimiter);
/* What is left of the line, which stays unparsed. */
struct span task_rest_of_line(struct task *task);
_Noreturn void task_throw(struct task *task, cell code);
/* Throws with a message of its own. The kernel adds the place. */
_Noreturn void task_fail(struct task *task, const char *format, ...) PRINTF_LIKE(2);
/* The same, with the error of something that has not worked. */
void task_check(struct task *task, bool worked, const struct error *error);
/* The same, for a word that this machine may not use. The host is told. */
_Noreturn void task_deny(struct task *task, const char *message);
/* When this word returns, task_run returns TASK_SUSPENDED; the task goes on after the word. */
void task_suspend(struct task *task);
/* Leaves the word now, to run it again then. The stacks and the input must be as it met them. */
_Noreturn void task_retry(struct task *task);
/* Takes steps from the budget for slow work: one for every 10 ns or so. */
void task_charge(struct task *task, int64_t steps);
/* Prints, as TYPE does. Not for a WORD_BLOCKS word. */
void task_write(struct task *task, struct span text);
void task_print(struct task *task, const char *format, ...) PRINTF_LIKE(2);

/* Defines a CONSTANT. */
void task_define_constant(struct task *task, struct span name, cell value);
/*
 * Defines a VALUE or FVALUE that holds 0, and returns the address of its cell. TO does not store
 * into it: TO pushes that address above the new value and calls `store`, even in a forecast.
 */
cell task_define_value(struct task *task, struct span name, bool is_float, word_function *store,
                       void *context);

/* ---- Tasks ---- */

enum task_state {
    TASK_DONE,      /* idle, and ready for new work; its data and float stacks stay */
    TASK_FAILED,    /* idle after an uncaught THROW; its stacks are empty. See task_error */
    TASK_BYE,       /* idle after BYE */
    TASK_PREEMPTED, /* the budget is spent */
    TASK_SUSPENDED, /* by task_suspend or task_retry */
    TASK_BLOCKED,   /* before a WORD_BLOCKS word: call task_serve, then task_run */
};

/* Freed with its machine. `owner` is the caller's, to get back within C words. */
struct task *task_new(struct forth *forth, void *owner);
void *task_owner(const struct task *task);
struct forth *task_forth(const struct task *task);

/* Give an idle task work. They do not run it, and do not allocate. The texts are copied. */
void task_interpret(struct task *task, const char *source, size_t line, struct span text);
void task_include(struct task *task, const char *path);
void task_include_bundled(struct task *task, const char *name); /* "protocols/delay.fs" */
void task_execute(struct task *task, cell xt);
/* Pushes on an idle task's stack, or pops from it. False if it is full, or empty. */
bool task_give(struct task *task, cell value);
bool task_take(struct task *task, cell *value);
size_t task_depth(const struct task *task);
size_t task_float_depth(const struct task *task);
/* How many numbers such as 2. it has read. Each takes two cells, which surprises a newcomer. */
size_t task_double_numbers(const struct task *task);
/* Whether a definition has been begun and awaits more lines. */
bool task_defining(const struct task *task);
/* The tops of the stacks, as "<3> 1 2 3  F: <1> 0.5". Empty if they are. */
void task_format_stacks(const struct task *task, char *text, size_t size);

/*
 * Runs for at most *budget steps, and subtracts those used. A step is about a call or a turn of a
 * loop, and some 10 ns at worst; slow words cost more. The count is the same on every run.
 */
enum task_state task_run(struct task *task, int64_t *budget);
/*
 * Runs the word that a task is blocked on. That touches only this task, the memory that the word
 * names and the machine's files, so another thread may meanwhile run the machine's other tasks.
 */
void task_serve(struct task *task);
bool task_wants_keyboard(const struct task *task);
/* Runs and serves until the task is idle. False if it fails, suspends or spends the budget. */
bool task_finish(struct task *task, int64_t budget, struct error *error);
/* Makes the next task_run end in TASK_FAILED with this message, whatever CATCH frames there are. */
void task_abort(struct task *task, const char *message);

/* "delay.fs:12: SHOK? Did you mean SHOCK?", perhaps with more lines after it. */
const char *task_error(const struct task *task);
/* Where a task is, as "delay.fs:12": the innermost call outside FIRST's own vocabularies. Bundled
 * protocols, rules and rigs count as the user's. Works within a C word and between runs. */
void task_place(const struct task *task, char *place, size_t size);

/* ---- Forecasts ---- */

/*
 * Until the undo is restored, tasks run only to show what they would do: all that they change is
 * kept there first. One that would throw, call a C word that is not WORD_FORESEEN, or reach memory
 * beyond the dictionary's, stops as TASK_FAILED instead. No task may be with another thread.
 * False if the machine has too much data to keep.
 */
bool forth_foresee(struct forth *forth, struct undo *undo);
/* Within a C word, before it changes something else. These do nothing outside a forecast. */
void task_keep(struct task *task, void *place, size_t size);
void task_keep_other(struct task *task, struct task *other);
/* The same, before what cannot be undone. */
void task_refuse_forecast(struct task *task);

#endif
