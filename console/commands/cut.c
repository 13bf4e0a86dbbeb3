/* `first cut`: new trials from a continuous recording. */
#include "console/command.h"
#include "console/study_command.h"
#include "study/cutting.h"

enum { LONGEST_SIDE_MS = 3600000 };

struct wanted_cut {
    int64_t before_ms, after_ms;
    const char *around;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct wanted_cut *wanted = context;
    if (option == 'e')
        return (wanted->around = argument);
    return option == 'b'
               ? whole_option("--before-ms", argument, 0, LONGEST_SIDE_MS, &wanted->before_ms)
               : whole_option("--after-ms", argument, 1, LONGEST_SIDE_MS, &wanted->after_ms);
}

static enum exit_status cut(struct study *study, char **paths, void *context)
{
    const struct wanted_cut *wanted = context;
    if (!study->options.output)
        return wrong_usage("name the library for the new trials, with -o LIBRARY");
    study->options.around = wanted->around;
    return study_add_inputs(study, paths, LIBRARIES_ONLY)
               ? study_cut(study, (double)wanted->before_ms, (double)wanted->after_ms)
               : STATUS_FAILED;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"around", required_argument, NULL, 'e'},
                                            {"before-ms", required_argument, NULL, 'b'},
                                            {"after-ms", required_argument, NULL, 'a'},
                                            {0}};
    struct wanted_cut wanted = {200, 1000, NULL};
    return study_command(argc, argv, TAKES_OUTPUT | TAKES_SESSIONS,
                         &(struct own_options){options, take_option, &wanted}, cut);
}

static const struct command command = {
    "cut", "cut trials anew from sessions that were recorded continuously",
    "Usage: first cut LIBRARY... -o NEW-LIBRARY [OPTION]...\n"
    "Makes a library of trials with another window, or around another event, from sessions that "
    "were\n"
    "recorded continuously. Every command then reads it as it does any other.\n"
    "\n"
    "  --around EVENT     a line, an input or an outcome (default: each trial's zero)\n"
    "  --before-ms N      how much to cut before that (200)\n"
    "  --after-ms N       and after it (1000)\n"
    "  --session 1,3-5    only these sessions\n"
    "\n"
    "Example: first cut study.first --before-ms 2000 --after-ms 5000 -o long.first\n",
    run};

REGISTER_COMMAND(command);
