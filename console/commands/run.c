/* `first run`: a protocol's RUN, recorded. */

#include "console/session/briefing.h"
#include "console/session/heard.h"
#include "console/session/local_station.h"
#include "console/terminal/signals.h"
#include "support/endings.h"
#include "support/random.h"

static const char help[] =
    "Usage: first run PROTOCOL -o LIBRARY [OPTION]...\n"
    "       first run --list\n"
    "       first run PROTOCOL --show\n"
    "Loads a bundled protocol by name, or a file, and executes its RUN. The session is added to\n"
    "the library. At a terminal you confirm it first, and can type Forth while it "
    "runs.\n\n" PLAN_HELP "  --again            the parameters and subjects of the last session\n"
    "  --resume           carries on with an interrupted session, where it left off\n"
    "  --force            resumes although the protocol or the rig file has changed\n"
    "  --yes              asks no questions\n" RECORDING_HELP
    "  --sessions N       N days in a row, for the simulator only\n" DISPLAY_HELP
    "  --write-sound FILE  writes what a simulated rig's speakers would play to a .wav\n"
    "  --list             shows the bundled protocols and their parameters\n"
    "  --show             prints the protocol, as the start of one of your own\n\n"
    "Example: first run delay --fast --seed 1 --set ISI=400 -o study.first\n";

enum {
    OPTION_LIST = FIRST_OWN_OPTION,
    OPTION_AGAIN,
    OPTION_RESUME,
    OPTION_FORCE,
    OPTION_SOUND,
    OPTION_SHOW
};

struct wishes {
    bool list, show, again, resume, yes;
    const char *sound;
};

static bool read_options(int argc, char **argv, struct session_options *options,
                         struct wishes *wishes)
{
    static const struct option table[] = {PLAN_OPTIONS,
                                          RECORDING_OPTIONS,
                                          DISPLAY_OPTIONS,
                                          {"sessions", required_argument, NULL, OPTION_SESSIONS},
                                          {"list", no_argument, NULL, OPTION_LIST},
                                          {"show", no_argument, NULL, OPTION_SHOW},
                                          {"write-sound", required_argument, NULL, OPTION_SOUND},
                                          {"again", no_argument, NULL, OPTION_AGAIN},
                                          {"resume", no_argument, NULL, OPTION_RESUME},
                                          {"force", no_argument, NULL, OPTION_FORCE},
                                          {"yes", no_argument, NULL, 'y'},
                                          {0}};
    for (int option; (option = next_option(argc, argv, "o:y", table)) != -1;) {
        bool *wish = option == OPTION_LIST     ? &wishes->list
                     : option == OPTION_SHOW   ? &wishes->show
                     : option == OPTION_AGAIN  ? &wishes->again
                     : option == OPTION_RESUME ? &wishes->resume
                     : option == OPTION_FORCE  ? &options->plan.forced
                     : option == 'y'           ? &wishes->yes
                                               : NULL;
        if (wish)
            *wish = true;
        else if (option == OPTION_SOUND)
            wishes->sound = optarg;
        else if (!take_session_option(options, option))
            return false;
    }
    return true;
}

static bool check_usage(int argc, struct session_options *options, const struct wishes *wishes,
                        struct error *error)
{
    if (argc - optind != 1)
        return FAIL(error, "name one protocol; --list shows the bundled ones");
    if (wishes->show)
        return true;
    if (!options->plan.library)
        return FAIL(error, "say where to record, with -o LIBRARY");
    if (wishes->resume && (options->has_seed || options->sessions > 1))
        return FAIL(error, "--resume finishes one session with its own seed, so it takes neither "
                           "--seed nor --sessions");
    if (wishes->sound && options->sessions > 1)
        return FAIL(error, "--write-sound writes one session, so it does not take --sessions");
    if (wishes->sound && !has_ending(wishes->sound, ".wav"))
        return FAIL(error, "--write-sound needs a file whose name ends in .wav");
    if (options->plan.forced && !wishes->resume)
        return FAIL(error, "--force belongs with --resume");
    return finish_session_options(options, error);
}

static bool ask_for_comments(struct local_station *local, struct station *station, const char *path,
                             struct error *error)
{
    struct keyboard *keyboard = &local->terminal.keyboard;
    struct station_status status;
    station_status(station, &status);
    if (keyboard->ended ||
        !keyboard_read_line(keyboard, "Comments on the session, or just Enter: ") ||
        keyboard->line.length == 0)
        return true;
    const struct event note = {status.elapsed, NEVER, "", "note", NAN, keyboard->line.bytes};
    struct library *library = library_open(path, LIBRARY_ADD, error);
    bool ok = library && library_add_event(library, status.session, &note, error) &&
              library_commit(library, error);
    if (library)
        library_close(library);
    return ok;
}

/* The error is left empty where the operator has already seen it. */
static bool run_session(struct local_station *local, struct briefing *briefing, struct heard *heard,
                        bool comments, struct error *error)
{
    const struct protocol *protocol = &briefing->protocol;
    struct station *station = local_station_open(local, briefing->lab, &briefing->options, error);
    if (!station)
        return false;
    error->text[0] = '\0';
    bool ok = terminal_do(&local->terminal, &protocol->load) &&
              protocol_is_ready(protocol, station, error);
    if (ok && heard)
        heard_take_roster(heard, station_roster(station));
    ok = ok && terminal_do(&local->terminal, &protocol->run) &&
         protocol_had_session(protocol, station, error);
    if (comments && station_tally(station)->sessions > 0 && station_tally(station)->unsaved == 0)
        ok &= ask_for_comments(local, station, briefing->options.plan.library, error);
    return local_station_close(local) && ok && !was_caught(CAUGHT_END);
}

static bool run_and_listen(struct local_station *local, struct briefing *briefing, const char *path,
                           struct error *error)
{
    struct plan *plan = &briefing->options.plan;
    struct heard *heard = heard_open(path, &briefing->lab->wiring, plan, error);
    if (!heard)
        return false;
    plan->observer = heard_observer(heard);
    bool ok = run_session(local, briefing, heard, false, error);
    return heard_close(heard, error) && ok;
}

static void move_to_next_day(struct briefing *briefing)
{
    struct plan *plan = &briefing->options.plan;
    lab_next_day(briefing->lab);
    plan->seed = random_next_seed(plan->seed);
    plan->day += plan->day > 0;
    plan->stage = 0;
    for (size_t i = 0; i < plan->roster.count; i++) {
        plan->roster.members[i].day += plan->roster.members[i].day > 0;
        plan->roster.members[i].stage = 0;
    }
}

static bool run_sessions(struct local_station *local, struct briefing *briefing,
                         const struct wishes *wishes, struct error *error)
{
    struct session_options *options = &briefing->options;
    struct lab *lab = briefing->lab;
    bool ask = local->terminal.keyboard.interactive && !wishes->yes && !options->fast;
    if (options->sessions > 1 && !lab->wiring.simulated && !options->fast)
        return FAIL(error, "%s is a real rig, and --sessions is for the simulator only",
                    lab->wiring.source);
    if (wishes->sound && !lab->wiring.simulated && !options->fast)
        return FAIL(error,
                    "%s is a real rig, and --write-sound is for the simulator only. Add --fast.",
                    lab->wiring.source);
    if ((wishes->again && !use_last_session(briefing, error)) ||
        (wishes->resume && !resume_last_session(briefing, error)) ||
        !lab_open(lab, options->plan.seed, options->fast, error) ||
        (!options->fast && !brief(briefing, &local->terminal, ask, error)))
        return false;
    if (wishes->sound)
        return run_and_listen(local, briefing, wishes->sound, error);
    for (int64_t day = 1; run_session(local, briefing, NULL, ask && !lab->wiring.simulated, error);
         day++) {
        if (day == options->sessions)
            return true;
        move_to_next_day(briefing);
    }
    return false;
}

static enum exit_status run(int argc, char **argv)
{
    static struct briefing briefing;
    struct wishes wishes = {0};
    struct error error;
    briefing.options = default_session_options(PURPOSE_RUN);
    if (!read_options(argc, argv, &briefing.options, &wishes))
        return STATUS_USAGE;
    if (wishes.list)
        return list_protocols(&error) ? STATUS_OK : failed(&error);
    if (!check_usage(argc, &briefing.options, &wishes, &error))
        return wrong_usage("%s", error.text);

    if (wishes.show)
        return show_protocol(argv[optind], &error) ? STATUS_OK : failed(&error);

    struct local_station local;
    local_terminal_open(&local, &briefing.options);
    briefing.options.plan.protocol = briefing.protocol.name;
    bool ok = protocol_find(argv[optind], &briefing.protocol, &error) &&
              (briefing.lab = load_lab(&briefing.options, &briefing.protocol, &error)) &&
              run_sessions(&local, &briefing, &wishes, &error);
    briefing_free(&briefing);
    local_terminal_close(&local);
    return ok ? STATUS_OK : error.text[0] ? failed(&error) : STATUS_FAILED;
}

static const struct command command = {"run", "run a protocol and record the session", help, run};
REGISTER_COMMAND(command);
