/* `first` without a command: the Forth console. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

#include "console/session/local_station.h"
#include "console/terminal/signals.h"
#include "support/memory.h"

static const char help[] =
    "Usage: first [OPTION]... [FILE]... [-e TEXT]...\n"
    "       first COMMAND ...\n"
    "The Forth console. Loads the files and texts in order, then reads standard input until\n"
    "BYE or its end. Without a terminal, the first error ends it with status 1.\n\n"
    "  -e TEXT            Forth to run\n"
    "  --bare             standard Forth alone, without FIRST's words or a rig\n"
    "  -o LIBRARY         where sessions go; otherwise to a file named after the date\n" PLAN_HELP
        RECORDING_HELP DISPLAY_HELP "  --version\n\n"
    "Example: first -e 'TON 500 MS TOF' -e BYE\n";

enum { OPTION_BARE = FIRST_OWN_OPTION, FILE_ARGUMENT = 1 };

struct work {
    bool is_file;
    const char *text;
};

static bool read_options(int argc, char **argv, struct session_options *options, struct work *work)
{
    static const struct option table[] = {PLAN_OPTIONS,
                                          RECORDING_OPTIONS,
                                          DISPLAY_OPTIONS,
                                          {"bare", no_argument, NULL, OPTION_BARE},
                                          {0}};
    for (int option; (option = next_option(argc, argv, "-e:o:", table)) != -1;) {
        if (option == 'e' || option == FILE_ARGUMENT)
            *work++ = (struct work){option == FILE_ARGUMENT, optarg};
        else if (option == OPTION_BARE)
            options->plan.bare = true;
        else if (!take_session_option(options, option))
            return false;
    }
    while (optind < argc)
        *work++ = (struct work){true, argv[optind++]};
    struct error error;
    if (options->plan.bare && (options->rig || options->plan.library))
        return wrong_usage("--bare has no rig and no library") == STATUS_OK;
    return finish_session_options(options, &error) || wrong_usage("%s", error.text) == STATUS_OK;
}

static void greet(const struct lab *lab, bool bare)
{
    fprintf(stderr, "FIRST " FIRST_VERSION ", ");
    if (bare)
        fputs("standard Forth alone.", stderr);
    else
        fprintf(stderr, "on the %s rig %s.", lab->wiring.simulated ? "simulated" : "real",
                lab->wiring.source);
    fputs(bare ? " BYE leaves.\n" : " Try HELP. BYE leaves.\n", stderr);
}

/* At a terminal, an error in a file leaves the user at the prompt. */
static bool converse(struct local_station *local, const struct session_options *options,
                     const struct work *work)
{
    struct terminal *terminal = &local->terminal;
    const struct station_tally *tally = terminal->link.tally;
    bool ok = true;
    for (; work->text && ok && !tally->said_bye && !was_caught(CAUGHT_END); work++)
        ok = work->is_file ? terminal_do(terminal, &(struct order){ORDER_FILE, work->text, "", 0})
                           : terminal_do_lines(terminal, "-e", work->text);
    if (terminal->keyboard.interactive && !tally->said_bye)
        greet(local->lab, options->plan.bare);
    return (ok || terminal->keyboard.interactive) && terminal_converse(terminal, false);
}

static enum exit_status open_console(struct session_options *options, const struct work *work)
{
    struct error error;
    struct local_station local;
    local_terminal_open(&local, options);
    struct lab *lab =
        options->plan.bare ? lab_imitate(&(struct wiring){0}) : load_lab(options, NULL, &error);
    enum exit_status status;
    if (lab && (options->plan.bare || lab_open(lab, options->plan.seed, options->fast, &error)) &&
        local_station_open(&local, lab, options, &error)) {
        bool ok = converse(&local, options, work);
        status = local_station_close(&local) && ok ? STATUS_OK : STATUS_FAILED;
    } else {
        status = failed(&error);
    }
    lab_close(lab);
    local_terminal_close(&local);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    /* Large buffers then cost nothing until they are used, and the console starts sooner. */
    mallopt(M_MMAP_THRESHOLD, 16 << 10);
    struct session_options options = default_session_options(PURPOSE_CONSOLE);
    struct work *work = allocate((size_t)argc + 1, sizeof *work);
    enum exit_status status = STATUS_USAGE;
    if (read_options(argc, argv, &options, work))
        status = open_console(&options, work);
    free(work);
    return status;
}

static const struct command console = {"", "", help, run};
REGISTER_COMMAND(console);
