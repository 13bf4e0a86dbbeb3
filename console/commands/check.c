/* `first check`: a rehearsal, without hardware and without a library. */

#include "console/session/options.h"
#include "console/session/rehearsal.h"
#include "console/session/timeline.h"

static const char help[] =
    "Usage: first check PROTOCOL [OPTION]...\n"
    "Runs the whole session on the virtual clock, with simulated subjects, against the rig file's\n"
    "limits. It touches no hardware. It prints the trials by type, each line's role, the length "
    "and\n"
    "each subject's shock time, and warns of what looks like a mistake; or it names the line at\n"
    "fault, and ends with status 1.\n\n" PLAN_HELP
    "  --sessions N       rehearses N days in a row\n"
    "  --plot FILE        draws each type of trial in a .png, .svg or .pdf\n\n"
    "Example: first check delay --rig rig.fs --set US-LENGTH=100\n";

enum { OPTION_PLOT = FIRST_OWN_OPTION };

static bool check_days(const struct protocol *protocol, const struct session_options *options,
                       struct rehearsal *rehearsal, struct timeline *timeline, struct error *error)
{
    for (int64_t day = 1; day <= options->sessions; day++) {
        if (!rehearsal_load(rehearsal, protocol, &options->plan, error) ||
            !rehearsal_run(rehearsal, protocol, error))
            return false;
        printf("%s passes on %s.\n", protocol->name, rehearsal->lab->wiring.source);
        account_print(stdout, &rehearsal->account);
        timeline_add(timeline, &rehearsal->account);
        if (day < options->sessions)
            putchar('\n');
    }
    return true;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option table[] = {PLAN_OPTIONS,
                                          {"sessions", required_argument, NULL, OPTION_SESSIONS},
                                          {"plot", required_argument, NULL, OPTION_PLOT},
                                          {0}};
    struct session_options options = default_session_options(PURPOSE_REHEARSAL);
    const char *plot = NULL;
    struct error error;
    /* So that a check says the same each time. */
    options.plan.seed = 1;
    for (int option; (option = next_option(argc, argv, "", table)) != -1;) {
        if (option == OPTION_PLOT)
            plot = optarg;
        else if (!take_session_option(&options, option))
            return STATUS_USAGE;
    }
    if (argc - optind != 1)
        return wrong_usage("name one protocol");
    if (!finish_session_options(&options, &error))
        return wrong_usage("%s", error.text);

    struct protocol protocol;
    struct lab *lab = protocol_find(argv[optind], &protocol, &error)
                          ? load_lab(&options, &protocol, &error)
                          : NULL;
    if (!lab)
        return failed(&error);
    struct rehearsal *rehearsal = rehearsal_open(lab);
    struct timeline timeline = {0};
    bool ok = check_days(&protocol, &options, rehearsal, &timeline, &error) &&
              (!plot || timeline_draw(&timeline, plot, &error));
    timeline_free(&timeline);
    rehearsal_close(rehearsal);
    lab_close(lab);
    return ok ? STATUS_OK : failed(&error);
}

static const struct command command = {"check", "rehearse a protocol without hardware", help, run};
REGISTER_COMMAND(command);
