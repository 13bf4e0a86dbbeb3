/*
 * All that a shared object needs in order to add words to FIRST. It depends on nothing else of
 * FIRST's, so it can be copied. See examples/median.c.
 *
 * A word may run within a tick of the rig, so it must be quick, and must not wait or allocate,
 * unless it is marked FIRST_SLOW. Unlike Forth, it can crash the program.
 */
#ifndef FIRST_EXTENSION_H
#define FIRST_EXTENSION_H

#include <stddef.h>
#include <stdint.h>

enum { FIRST_EXTENSION_VERSION = 1 };

/* Each of these checks its arguments and the stacks, and does not return if a check fails. */
struct first {
    int64_t (*pop)(struct first *first);
    void (*push)(struct first *first, int64_t value);
    double (*pop_float)(struct first *first);
    void (*push_float)(struct first *first, double value);
    /* Where `count` items of `size` bytes, at a Forth address, really are. */
    void *(*memory)(struct first *first, int64_t address, int64_t count, size_t size);
    /* Stops with an error, as ABORT" does. */
    void (*fail)(struct first *first, const char *message) __attribute__((noreturn));
};

enum first_speed {
    FIRST_QUICK,
    FIRST_SLOW, /* during a session it runs in another thread, while its task waits */
};

struct first_word {
    const char *name;
    const char *effect; /* for HELP, as is the next */
    const char *help;
    void (*run)(struct first *first);
    enum first_speed speed;
};

struct first_extension {
    int version;
    const struct first_word *words;
    size_t count;
};

/* Use this once, on an array of words. */
#define FIRST_EXTENSION(words)                                                                     \
    __attribute__((visibility("default"))) const struct first_extension first_extension = {        \
        FIRST_EXTENSION_VERSION, (words), sizeof(words) / sizeof((words)[0])}

#endif
