/* C strings to and from a task's stack. */
#ifndef FIRST_KERNEL_TASK_STRINGS_H
#define FIRST_KERNEL_TASK_STRINGS_H

#include <limits.h>
#include <string.h>

#include "kernel/forth.h"

static inline void task_push_string(struct task *task, const char *text)
{
    task_push_text(task, span_of(text));
}

static inline void task_pop_string(struct task *task, char *text, size_t size)
{
    const struct span given = task_pop_text(task);
    if (given.length >= size)
        task_fail(task, "this text is longer than the limit of %zu bytes", size - 1);
    memcpy(text, given.start, given.length);
    text[given.length] = '\0';
}

static inline void task_check_unsealed(struct task *task, bool sealed)
{
    if (sealed)
        task_deny(task, "files and programs cannot be reached from here");
}

static inline void task_pop_path(struct task *task, bool sealed, char path[PATH_MAX])
{
    task_check_unsealed(task, sealed);
    task_pop_string(task, path, PATH_MAX);
}

#endif
