/* `first correct`: overrules a rule's score of a trial, or lists where that was done. */
#include <string.h>
#include <unistd.h>

#include "console/study_command.h"
#include "study/correction_log.h"
#include "support/number.h"
#include "support/text.h"

enum { LONGEST_REASON = 500 };

struct correct_request {
    struct wanted_correction wanted;
    int actions; /* how many were asked for, of which --list is one */
    bool list;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct correct_request *request = context;
    struct wanted_correction *wanted = &request->wanted;
    if (option == 'r') {
        wanted->reason = argument;
        return true;
    }
    request->actions++;
    request->list |= option == 'l';
    wanted->kind = option == 'x'   ? CORRECTION_EXCLUDE
                   : option == 't' ? CORRECTION_ONSET
                   : option == 'n' ? CORRECTION_NO_RESPONSE
                                   : CORRECTION_UNDO;
    wanted->latency_ms = option == 't' ? number_in(argument) : 0;
    return wanted->latency_ms >= 0 ||
           wrong_usage("--onset takes the ms after the trial's zero, such as 180, not \"%s\". If "
                       "the response began before that, --exclude the trial.",
                       argument) == STATUS_OK;
}

static enum exit_status check_reason(const char *reason)
{
    if (!reason || !reason[strspn(reason, " ")])
        return wrong_usage("say why, as in --reason \"the animal was grooming\"");
    size_t length = strlen(reason);
    if (length > LONGEST_REASON)
        return wrong_usage("--reason has %zu bytes; the limit is %d", length, LONGEST_REASON);
    bool plain = is_utf8(reason, length);
    for (size_t i = 0; i < length; i++)
        plain &= (unsigned char)reason[i] >= ' ';
    return plain ? STATUS_OK : wrong_usage("--reason takes one line of text, in UTF-8");
}

static bool is_one_number(const struct ranges *ranges)
{
    return ranges->count == 1 && ranges->items[0].first == ranges->items[0].last;
}

static enum exit_status check_request(const struct correct_request *request,
                                      const struct study_options *options, char **paths)
{
    if (request->actions != 1)
        return wrong_usage("give one of --exclude, --onset, --no-response, --undo and --list");
    if (options->groups.count > 0 || options->types.count > 0)
        return wrong_usage("name trials by --session, --subject and --trial, not by group or type");
    if (request->list)
        return request->wanted.reason ? wrong_usage("--list takes no --reason") : STATUS_OK;
    if (options->output)
        return wrong_usage("a correction goes into the library itself, so -o is only for --list");
    if (paths[1] || options->subjects.count > 1 ||
        (options->sessions.count > 0 && !is_one_number(&options->sessions)))
        return wrong_usage("correct one library, session and subject at a time");
    if (options->trials.count == 0)
        return wrong_usage("say which trial, with --trial");
    if (request->wanted.kind == CORRECTION_ONSET && !is_one_number(&options->trials))
        return wrong_usage("--onset is for one trial at a time");
    return check_reason(request->wanted.reason);
}

static enum exit_status correct(struct study *study, char **paths, void *context)
{
    const struct correct_request *request = context;
    enum exit_status status = check_request(request, &study->options, paths);
    if (status != STATUS_OK)
        return status;
    if (!request->list && access(paths[0], R_OK) == 0 && !is_database(paths[0]))
        return wrong_usage("%s is not a library, and corrections are kept in one. `first import` "
                           "makes one of another system's file.",
                           paths[0]);
    if (!study_add_inputs(study, paths, LIBRARIES_ONLY))
        return STATUS_FAILED;
    if (request->list)
        return list_corrections(study);
    if (study->troubled)
        return STATUS_FAILED;
    if (study->session_count != 1)
        return wrong_usage("%s has %zu such sessions. Say which, with --session.", paths[0],
                           study->session_count);
    return add_corrections(study, &request->wanted);
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"exclude", no_argument, NULL, 'x'},
                                            {"onset", required_argument, NULL, 't'},
                                            {"no-response", no_argument, NULL, 'n'},
                                            {"undo", no_argument, NULL, 'u'},
                                            {"reason", required_argument, NULL, 'r'},
                                            {"list", no_argument, NULL, 'l'},
                                            {0}};
    struct correct_request request = {0};
    return study_command(argc, argv,
                         TAKES_OUTPUT | TAKES_SESSIONS | TAKES_SUBJECTS | TAKES_TRIALS |
                             TAKES_SIGNAL | TAKES_ROLES,
                         &(struct own_options){options, take_option, &request}, correct);
}

static const struct command command = {
    "correct", "exclude a trial or correct its onset, with a reason",
    "Usage: first correct LIBRARY --session N --subject S --trial T ACTION --reason TEXT\n"
    "       first correct LIBRARY... --list [-o FILE]\n"
    "Overrules the rule's score of a trial that you have looked at with `first plot pages`.\n"
    "The correction is added to the library, and nothing that was recorded is changed.\n"
    "\n"
    "  --exclude          the trial counts in no percentage or mean\n"
    "  --onset MS         the response began so long after the trial's zero, as on the plot\n"
    "  --no-response      there was neither a CR nor a UR\n"
    "  --undo             the rule's own score holds again\n"
    "  --reason TEXT      why; it goes into the CSV and the report\n"
    "  --session N        may be left out if there is only one; likewise --subject\n"
    "  --trial 4,7-9      one trial; or several, except with --onset\n"
    "  --signal NAME      only this signal (default: the first; all for --exclude and --undo)\n"
    "  --cs-line A,B      as you gave it to `first plot`; likewise --us-line\n"
    "  --list             writes every correction as CSV, and says which are in force\n"
    "\n"
    "Example: first correct study.first --subject S1 --trial 7 --onset 180 --reason \"slow "
    "start\"\n",
    run};
REGISTER_COMMAND(command);
