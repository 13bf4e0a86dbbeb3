/* A machine for the kernel's tests, which keeps what it prints. */
#ifndef FIRST_TESTS_KERNEL_FIXTURE_H
#define FIRST_TESTS_KERNEL_FIXTURE_H

#include <string.h>

#include "kernel/forth.h"
#include "support/buffer.h"
#include "tests/unit.h"

struct fixture {
    struct forth *forth;
    struct task *task;
    struct buffer output;
};

static inline void keep_output(void *context, const char *bytes, size_t length)
{
    buffer_add(&((struct fixture *)context)->output, bytes, length);
}

static inline void fixture_start_on(struct fixture *fixture, struct forth_host host)
{
    struct error error;
    host.context = fixture;
    host.write = keep_output;
    *fixture = (struct fixture){.forth = forth_new(&host, &error)};
    if (!fixture->forth || !forth_use_dialect(fixture->forth, &error))
        fail_msg("%s", error.text);
    fixture->task = task_new(fixture->forth, NULL);
}

static inline void fixture_start(struct fixture *fixture)
{
    fixture_start_on(fixture, (struct forth_host){0});
}

static inline void fixture_end(struct fixture *fixture)
{
    forth_free(fixture->forth);
    buffer_free(&fixture->output);
}

static inline void give_text(struct task *task, const char *text)
{
    task_interpret(task, "test", 1, (struct span){text, strlen(text)});
}

/* Interprets text, which must work, and returns what it printed. */
static inline const char *printed(struct fixture *fixture, const char *text)
{
    struct error error;
    buffer_clear(&fixture->output);
    give_text(fixture->task, text);
    if (!task_finish(fixture->task, 100000000, &error))
        fail_msg("%s", error.text);
    return buffer_text(&fixture->output);
}

/* Interprets text, which must fail with a message that holds `expected`. */
static inline void assert_fails(struct task *task, const char *text, const char *expected)
{
    struct error error;
    give_text(task, text);
    assert_false(task_finish(task, 100000000, &error));
    if (!strstr(error.text, expected))
        fail_msg("\"%s\" is not in: %s", expected, error.text);
}

#endif
