/* `first` without a command: the Forth console. */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "console/command.h"
#include "words/machine.h"

enum { BUDGET = 1 << 20 };

struct keyboard {
    char *line;
    size_t capacity, line_number;
};

static volatile sig_atomic_t interrupted;

static void interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = true;
}

static void write_output(void *context, const char *bytes, size_t length)
{
    (void)context;
    fwrite(bytes, 1, length, stdout);
}

static int read_key(void *context)
{
    (void)context;
    fflush(stdout);
    return getchar();
}

static bool key_ready(void *context)
{
    (void)context;
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0;
}

static bool read_line(void *context, struct span *line)
{
    struct keyboard *keyboard = context;
    fflush(stdout);
    if (getline(&keyboard->line, &keyboard->capacity, stdin) < 0)
        return false;
    keyboard->line_number++;
    *line = (struct span){keyboard->line, strcspn(keyboard->line, "\r\n")};
    return true;
}

static enum task_state finish(struct task *task)
{
    for (;;) {
        int64_t budget = BUDGET;
        enum task_state state = task_run(task, &budget);
        if (state == TASK_FAILED) {
            fflush(stdout);
            fprintf(stderr, "%s\n", task_error(task));
        }
        if (state == TASK_DONE || state == TASK_FAILED || state == TASK_BYE)
            return state;
        if (state == TASK_BLOCKED)
            task_serve(task);
        if (interrupted)
            task_abort(task, "interrupted");
        interrupted = false;
    }
}

static const struct option options[] = {{"bare", no_argument, NULL, 'b'}, {0}};

static enum task_state load_arguments(struct task *task, int argc, char **argv)
{
    enum task_state state = TASK_DONE;
    optind = 0;
    for (int option;
         state == TASK_DONE && (option = next_option(argc, argv, "-e:", options)) != -1;) {
        if (option == 'e')
            task_interpret(task, "-e", 1, (struct span){optarg, strlen(optarg)});
        else if (option == 1)
            task_include(task, optarg);
        state = finish(task);
    }
    return state;
}

static enum exit_status run(int argc, char **argv)
{
    bool bare = false;
    for (int option; (option = next_option(argc, argv, "-e:", options)) != -1;) {
        if (option == '?')
            return STATUS_USAGE;
        bare |= option == 'b';
    }
    struct keyboard keyboard = {0};
    const struct forth_host host = {.context = &keyboard,
                                    .write = write_output,
                                    .read_key = read_key,
                                    .key_ready = key_ready,
                                    .read_line = read_line};
    struct error error;
    struct forth *forth = machine_new(&host, bare, &error);
    if (!forth)
        return failed(&error);
    signal(SIGINT, interrupt);
    struct task *task = task_new(forth, NULL);
    enum task_state state = load_arguments(task, argc, argv);
    for (struct span line; state == TASK_DONE && read_line(&keyboard, &line);) {
        task_interpret(task, "stdin", keyboard.line_number, line);
        state = finish(task);
    }
    forth_free(forth);
    free(keyboard.line);
    return state == TASK_FAILED ? STATUS_FAILED : STATUS_OK;
}

static const struct command console = {
    "", "",
    "Usage: first [--bare] [FILE...] [-e TEXT]...\n"
    "Loads the files and the text in order, then reads Forth from standard input.\n\n"
    "  --bare    standard Forth alone\n"
    "  -e TEXT   Forth to interpret\n\n"
    "Example: first -e '2 3 + I. BYE'\n",
    run};
REGISTER_COMMAND(console);
