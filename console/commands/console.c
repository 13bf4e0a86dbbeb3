/* `first` without a command: the Forth console. */
#include "console/command.h"

static enum exit_status run(int argc, char **argv)
{
    (void)argc;
    return wrong_usage("%s has no console yet", argv[0]);
}

static const struct command console = {"", "", "Usage: first COMMAND\n", run};
REGISTER_COMMAND(console);
