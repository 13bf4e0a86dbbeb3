/* `first sync`: the event log on another system's clock. */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "analysis/alignment.h"
#include "console/command.h"
#include "console/study_command.h"
#include "library/import/pulse_list.h"
#include "study/tables.h"
#include "support/array.h"
#include "support/csv.h"
#include "support/replace.h"

struct syncing {
    struct study *study;
    const char *asked_line, *column, *path;
    struct pulse_times ours, theirs;
    struct output output;
    struct buffer rows;
    size_t most_pulses, sessions_matched;
    /* Of the session at hand: */
    const struct study_session *session;
    const char *line;
    struct alignment alignment;
    int64_t unplaced;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct syncing *syncing = context;
    *(option == 'l' ? &syncing->asked_line : &syncing->column) = argument;
    return true;
}

/* A line that each chamber has may be logged once for each. */
static bool note_pulse(void *context, const struct event *event)
{
    struct syncing *syncing = context;
    struct pulse_times *ours = &syncing->ours;
    if (strcasecmp(event->name, syncing->line) == 0 && event->value == 1 &&
        (ours->count == 0 || to_ms(event->time) > ours->items[ours->count - 1]))
        *APPEND(ours->items, ours->count) = to_ms(event->time);
    return true;
}

static bool write_event(void *context, const struct event *event)
{
    enum { ENOUGH = 1 << 16 };
    struct syncing *syncing = context;
    if (!chooses_event(&syncing->study->options, syncing->session, event))
        return true;
    double time = aligned_time(&syncing->alignment, to_ms(event->time));
    /* To about a microsecond, whatever their unit is. */
    int decimals = (int)fmin(fmax(ceil(3 - log10(syncing->alignment.scale) - 0.1), 0), 12);
    syncing->unplaced += isnan(time);
    add_event_cells(syncing->session, event, &syncing->rows);
    if (!isnan(time))
        buffer_print(&syncing->rows, "%.*f", decimals, time);
    buffer_add_text(&syncing->rows, "\n");
    return syncing->rows.length < ENOUGH || output_drain(&syncing->output, &syncing->rows);
}

static void tell_match(const struct syncing *syncing)
{
    const struct alignment *match = &syncing->alignment;
    int64_t id = syncing->session->session.id;
    study_warn(syncing->study,
               "Session %" PRId64
               ": %zu of its %zu pulses are among the %zu in %s. That clock counts %.9g in a "
               "second. No pulse is more than %.3g ms out of line with its neighbours.",
               id, match->count, syncing->ours.count, syncing->theirs.count, syncing->path,
               1000 * match->scale, match->worst);
    if (syncing->unplaced > 0)
        study_warn(syncing->study,
                   "Warning: session %" PRId64 ": %" PRId64
                   " events are too far before the first of those pulses, or after the last, and "
                   "have no other_time.",
                   id, syncing->unplaced);
}

static bool sync_session(void *context, struct library *library,
                         const struct study_session *session, struct error *error)
{
    static const struct event simulated = {0, 0, "", "simulated", 1, ""};
    struct syncing *syncing = context;
    struct stored_rig *rig = &syncing->study->rig;
    int64_t id = session->session.id;
    if (!syncing->asked_line && !stored_rig_read(rig, library, id, error))
        return false;
    syncing->session = session;
    syncing->line = syncing->asked_line ?: stored_rig_sync_line(rig, session->session.station);
    syncing->ours.count = 0;
    syncing->unplaced = 0;
    if (!library_each_event(library, id, note_pulse, syncing, error))
        return false;
    syncing->most_pulses =
        syncing->ours.count > syncing->most_pulses ? syncing->ours.count : syncing->most_pulses;
    if (!align_pulses(&syncing->ours, &syncing->theirs, &syncing->alignment))
        return true;
    syncing->sessions_matched++;
    bool ok = (!session->session.simulated || write_event(syncing, &simulated)) &&
              library_each_event(library, id, write_event, syncing, error);
    tell_match(syncing);
    free(syncing->alignment.pairs);
    return ok;
}

static void explain_mismatch(const struct syncing *syncing)
{
    const char *library = syncing->study->inputs[0].path;
    if (syncing->most_pulses == 0)
        study_warn(syncing->study,
                   "%s: no session has sync pulses. The rig file's SYNC-PULSES gives them, and "
                   "--line names any other line.",
                   library);
    else if (syncing->most_pulses < FEWEST_MATCHED_PULSES ||
             syncing->theirs.count < FEWEST_MATCHED_PULSES)
        study_warn(syncing->study,
                   "%s has %zu pulses, and the longest session %zu. It takes at least %d of each "
                   "to be sure of a match.",
                   syncing->path, syncing->theirs.count, syncing->most_pulses,
                   FEWEST_MATCHED_PULSES);
    else
        study_warn(syncing->study,
                   "%s: these are not the pulses of any chosen session in %s. Check that it is the "
                   "right file, and that it has the start of each pulse and not its end too.",
                   syncing->path, library);
}

static enum exit_status write_events(struct syncing *syncing)
{
    struct study *study = syncing->study;
    if (study->options.output && same_file(study->options.output, syncing->path))
        return wrong_usage("%s is an input, and is not replaced. Give -o another name.",
                           syncing->path);
    if (!output_open(&syncing->output, study, study->options.output))
        return STATUS_FAILED;
    buffer_add_text(&syncing->rows, EVENT_COLUMNS "other_time\n");
    bool complete = study_each_session(study, sync_session, syncing);
    if (complete && syncing->sessions_matched == 0)
        explain_mismatch(syncing);
    return output_close(&syncing->output, study,
                        complete && syncing->sessions_matched > 0 &&
                            output_drain(&syncing->output, &syncing->rows));
}

static enum exit_status synchronise(struct study *study, char **paths, void *context)
{
    struct syncing *syncing = context;
    struct error error;
    if (!paths[1] || paths[2])
        return wrong_usage("name one library, and then one file of the other system's times");
    syncing->study = study;
    syncing->path = paths[1];
    enum exit_status status = STATUS_FAILED;
    if (study_add_inputs(study, (char *const[]){paths[0], NULL}, LIBRARIES_ONLY))
        status = read_pulse_list(syncing->path, syncing->column, &syncing->theirs.items,
                                 &syncing->theirs.count, &error)
                     ? write_events(syncing)
                     : failed(&error);
    free(syncing->ours.items);
    free(syncing->theirs.items);
    buffer_free(&syncing->rows);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {
        {"line", required_argument, NULL, 'l'}, {"column", required_argument, NULL, 'c'}, {0}};
    struct syncing syncing = {0};
    return study_command(argc, argv, TAKES_OUTPUT | TAKES_SESSIONS | TAKES_SUBJECTS,
                         &(struct own_options){options, take_option, &syncing}, synchronise);
}

static const struct command command = {
    "sync", "put the event log on another system's clock",
    "Usage: first sync LIBRARY TIMES [OPTION]... [-o FILE]\n"
    "TIMES is a text file with the time at which another system saw each sync pulse begin, in any\n"
    "unit. This finds the session that gave those pulses, and prints its events as `first events`\n"
    "does, with one more column: other_time. A file that fits no session is refused.\n"
    "\n"
    "  --column NAME|N    the column of TIMES, if it has several\n"
    "  --line NAME        the line that gave the pulses (default: the one with SYNC-PULSES)\n"
    "  --session 1,3-5    only these sessions; likewise --subject and --group\n"
    "\n"
    "Example: first sync study.first microscope.txt -o events.csv\n",
    run};

REGISTER_COMMAND(command);
