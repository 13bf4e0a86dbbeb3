/* Picks the command. Without one, `first` is the Forth console. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "console/command.h"
#include "drivers/device_list.h"
#include "rig/guardian.h"
#include "support/nearest.h"
#include "support/plain.h"
#include "video/encoding.h"

/* The linker gathers what REGISTER_COMMAND declares, in the order of the files' names. */
extern const struct command *const __start_commands[], *const __stop_commands[];

static const struct command *find_command(const char *name)
{
    for (const struct command *const *each = __start_commands; each < __stop_commands; each++)
        if (strcmp((*each)->name, name) == 0)
            return *each;
    return NULL;
}

static bool is_mistyped_command(const char *word)
{
    struct nearest nearest;
    nearest_start(&nearest, word, strlen(word));
    for (const struct command *const *each = __start_commands; each < __stop_commands; each++)
        nearest_offer(&nearest, (*each)->name, strlen((*each)->name));
    if (word[0] == '-' || strpbrk(word, "./") || !nearest.best[0] || access(word, F_OK) == 0)
        return false;
    wrong_usage("%s is neither a command nor a file. Did you mean %s?", word, nearest.best);
    return true;
}

static void list_commands(void)
{
    puts("\nCommands, each with its own --help:");
    for (const struct command *const *each = __start_commands; each < __stop_commands; each++)
        if ((*each)->name[0])
            printf("  %-9s %s\n", (*each)->name, (*each)->summary);
}

static bool asks_for_help(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return true;
    return false;
}

static bool steers_terminal(const struct command *command, char **argv)
{
    const char *name = command->name;
    if (strcmp(name, "rig") == 0)
        return argv[1] && strcmp(argv[1], "test") == 0;
    return !name[0] || strcmp(name, "run") == 0 || strcmp(name, "attach") == 0;
}

/*
 * No file's text gets to steer the terminal. Only the commands that converse do that themselves: by
 * the bell, by Forth's output, and by the prompt, which is on stderr when stdout is elsewhere.
 */
static void guard_terminal(const struct command *command, char **argv)
{
    if (!steers_terminal(command, argv)) {
        stdout = plain_if_terminal(stdout, PLAIN);
        stderr = plain_if_terminal(stderr, PLAIN);
    } else if (isatty(STDOUT_FILENO) || !isatty(STDIN_FILENO)) {
        stderr = plain_if_terminal(stderr, PLAIN_WITH_BELL);
    }
}

static enum exit_status dispatch(int argc, char **argv)
{
    /* `first help import` means `first import --help`. */
    if ((argc == 2 || argc == 3) && strcmp(argv[1], "help") == 0 && access("help", F_OK) != 0) {
        static char option[] = "--help";
        argv[1] = argv[argc - 1];
        argv[argc - 1] = option;
    }
    const struct command *command = argc > 1 && argv[1][0] ? find_command(argv[1]) : NULL;
    if (command) {
        set_current_command(command->name);
        argc--;
        argv++;
    } else {
        command = find_command("");
    }
    if (!command || (!command->name[0] && argc > 1 && is_mistyped_command(argv[1])))
        return STATUS_USAGE;
    guard_terminal(command, argv);
    if (!asks_for_help(argc, argv))
        return command->run(argc, argv);
    fputs(command->help, stdout);
    if (!command->name[0])
        list_commands();
    return STATUS_OK;
}

int main(int argc, char **argv)
{
    guardian_main(argc, argv, &any_safeguard_user);
    encoding_main(argc, argv);
    /* A closed pipe or a file-size limit must be an error to handle, not the end of a session. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    enum exit_status status = STATUS_OK;
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        puts("first " FIRST_VERSION);
    else
        status = dispatch(argc, argv);
    if (fflush(stdout) != 0 && status == STATUS_OK) {
        if (errno != EPIPE)
            fprintf(stderr, "first: cannot write the output: %s\n", strerror(errno));
        status = STATUS_FAILED;
    }
    return (int)status;
}
