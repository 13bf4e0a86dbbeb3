/* `first merge`: gathers sessions into one library. */
#include "console/study_command.h"
#include "study/gather.h"

static enum exit_status merge(struct study *study, char **paths, UNUSED void *context)
{
    if (!study->options.output)
        return wrong_usage("name the library to add to, with -o");
    return study_add_inputs(study, paths, LIBRARIES_ONLY) ? study_gather(study) : STATUS_FAILED;
}

static enum exit_status run(int argc, char **argv)
{
    return study_command(argc, argv, TAKES_OUTPUT | TAKES_SESSIONS, NULL, merge);
}

static const struct command command = {
    "merge", "copy sessions into one library, never twice",
    "Usage: first merge LIBRARY... -o LIBRARY [--session 1,3-5]\n"
    "Copies the sessions of libraries, or of folders of them, to the end of another library.\n"
    "A session that is already there is passed over, or completed if only its start is there.\n"
    "One that is damaged is named and left out. A file that is cut short gives its intact ones.\n"
    "\n"
    "Example: first merge monday.first tuesday.first -o study.first\n",
    run};
REGISTER_COMMAND(command);
