/* A command of `first`. Each is one file in console/commands/, and registers itself. */
#ifndef FIRST_CONSOLE_COMMAND_H
#define FIRST_CONSOLE_COMMAND_H

#include <getopt.h>
#include <stdint.h>

#include "support/status.h"

struct command {
    const char *name;
    const char *summary; /* one line, for `first --help` */
    const char *help;    /* "Usage: ...", the options and an example, for `first NAME --help` */
    /* argv[0] is the command's name. --help has been dealt with. */
    enum exit_status (*run)(int argc, char **argv);
};

#define REGISTER_COMMAND(definition)                                                               \
    static const struct command *const registered_##definition                                     \
        __attribute__((used, section("commands"))) = &(definition)

/* getopt_long, except that a wrong option gets a message here and is returned as '?'. */
int next_option(int argc, char **argv, const char *letters, const struct option *options);
/* The argument of an option as a whole number within bounds; else false, after a message. */
bool whole_option(const char *option, const char *text, int64_t lowest, int64_t highest,
                  int64_t *value);

#endif
