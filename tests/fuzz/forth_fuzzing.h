/* What the fuzz targets for Forth share: a machine that can reach only the working folder. */
#ifndef FIRST_TESTS_FUZZ_FORTH_FUZZING_H
#define FIRST_TESTS_FUZZ_FORTH_FUZZING_H

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "kernel/forth.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline struct forth *confined_machine(void)
{
    /* So that no text can fill the disk. */
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 26, 1 << 26});
    struct error error;
    struct forth *forth = forth_start(&(struct forth_host){.confined = true}, false, &error);
    if (!forth)
        abort();
    return forth;
}

/* The text may fail, or run until it is stopped. */
static inline bool attempt(struct task *task, struct span text)
{
    struct error error;
    task_interpret(task, "fuzz", 1, text);
    return task_finish(task, 50000, &error);
}

#define TEXT(literal) ((struct span){literal, sizeof(literal) - 1})

#endif
