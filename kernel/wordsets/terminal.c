/* The screen, the keyboard and the wall clock. */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <time.h>

#include "kernel/wordsets/wordsets.h"

enum { STEPS_TO_WRITE = 3, LONGEST_NAP_MS = 50 };

void task_write(struct task *task, struct span text)
{
    const struct forth_host *host = &task->forth->host;
    if (host->write && text.length > 0)
        host->write(host->context, text.start, text.length);
    task_charge(task, STEPS_TO_WRITE + (int64_t)text.length / 8);
}

void task_print(struct task *task, const char *format, ...)
{
    char text[2048];
    PRINT_ARGUMENTS(text, format);
    task_write(task, span_of(text));
}

WORD(type)
{
    struct span text = text_at(task, task_top(task, 2));
    size_t start, size = next_slice(task, text.length, &start);
    task_write(task, (struct span){text.start + start, size});
    slices_done(task, start + size == text.length, 2);
}

WORD(emit_character)
{
    task_write(task, (struct span){&(char){(char)task_pop(task)}, 1});
}

WORD(key)
{
    const struct forth_host *host = &task->forth->host;
    int byte = host->read_key ? host->read_key(host->context) : -1;
    if (byte < 0)
        task_throw(task, THROW_END_OF_FILE);
    task_push(task, byte);
}

WORD(key_ready)
{
    const struct forth_host *host = &task->forth->host;
    task_push_flag(task, host->key_ready && host->key_ready(host->context));
}

static bool read_line(struct task *task, struct span *line)
{
    const struct forth_host *host = &task->forth->host;
    return host->read_line && host->read_line(host->context, line);
}

WORD(accept_line)
{
    size_t size = (size_t)task_pop(task);
    char *text = task_memory(task, task_pop(task), size);
    struct span line;
    size = read_line(task, &line) ? MIN(size, line.length) : 0;
    if (size > 0)
        memcpy(text, line.start, size);
    task_push(task, (cell)size);
}

/* ( -- flag ) */
WORD(refill_typed)
{
    struct span line;
    bool has_line = task->input->kind == INPUT_TYPED && read_line(task, &line);
    if (has_line) {
        task->input->line++;
        input_set_line(task, line);
    }
    task_push_flag(task, has_line);
}

/* ( u1 -- u2 ) Sleeps for part of a wait, so that the wait can be interrupted. */
WORD(nap)
{
    cell wanted = task_pop(task), slept = MAX(0, MIN(wanted, LONGEST_NAP_MS));
    if (!task->forth->host.sealed && !task->forth->host.confined)
        nanosleep(&(struct timespec){.tv_nsec = slept * 1000000}, NULL);
    task_push(task, wanted - slept);
}

WORD(time_and_date)
{
    struct tm now;
    localtime_r(&(time_t){time(NULL)}, &now);
    const int fields[] = {now.tm_sec,  now.tm_min,     now.tm_hour,
                          now.tm_mday, now.tm_mon + 1, now.tm_year + 1900};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        task_push(task, fields[i]);
}

WORD(microseconds)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    task_push_double(task, (double_ucell)now.tv_sec * 1000000 + (ucell)now.tv_nsec / 1000);
}

WORD(processor_time)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const struct timeval times[] = {usage.ru_utime, usage.ru_stime};
    for (size_t i = 0; i < COUNT_OF(times); i++)
        task_push_double(task, (double_ucell)times[i].tv_sec * 1000000 + (ucell)times[i].tv_usec);
}

enum { KEYBOARD = WORD_BLOCKS | WORD_KEYBOARD };

static const struct c_word words[] = {
    {"TYPE", "( c-addr u -- )", "Prints a string.", type, WORD_FORESEEN},
    {"EMIT", "( char -- )", "Prints a character.", emit_character, WORD_FORESEEN},
    {"KEY", "( -- char )", "Waits for a key.", key, KEYBOARD},
    {"KEY?", "( -- flag )", "True if KEY would not have to wait.", key_ready, KEYBOARD},
    {"ACCEPT", "( c-addr n1 -- n2 )", "Reads a line of at most n1 characters; n2 is its length.",
     accept_line, KEYBOARD},
    {"TIME&DATE", "( -- second minute hour day month year )", "The local time.", time_and_date,
     WORD_BLOCKS},
    {"UTIME", "( -- d )", "Microseconds since 1970 by the computer's clock, not the rig's.",
     microseconds, 0},
    {"CPUTIME", "( -- d-user d-system )", "Microseconds of processor time that FIRST has used.",
     processor_time, WORD_BLOCKS},
    INTERNAL("(REFILL-TYPED)", refill_typed, KEYBOARD),
    INTERNAL("(NAP)", nap, WORD_BLOCKS),
};
WORD_SET(terminal_words, "The terminal", words);
