/* `first export`: raw data in other programs' formats. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "console/study_command.h"
#include "library/export/export.h"
#include "study/nwb_file.h"
#include "study/output.h"
#include "study/particulars.h"
#include "study/progress.h"
#include "study/roles.h"
#include "study/trace_export.h"

enum format { FORMAT_UNKNOWN = -1, FORMAT_CSV, FORMAT_NWB, FORMAT_MEDPC };

struct wanted_export {
    enum format format;
    bool continuous;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct wanted_export *wanted = context;
    wanted->continuous |= option == 'c';
    return option == 'c' ||
           (wanted->format = word_option("--format", argument,
                                         (const char *const[]){"csv", "nwb", "medpc", NULL})) !=
               FORMAT_UNKNOWN;
}

struct medpc_export {
    struct study *study;
    struct medpc_writer medpc;
    struct names events; /* by their names in a MED-PC file */
};

static bool note_event(void *context, const struct event *event)
{
    char name[sizeof((struct medpc_name){0}).name];
    snprintf(name, sizeof name, "%s%s", event->name, event->value == 0 ? "-off" : "");
    names_add(context, name);
    return true;
}

static void warn_of_idle_codes(const struct medpc_export *stream)
{
    const struct medpc_layout *layout = &stream->study->options.import.medpc;
    for (size_t i = 0; i < layout->name_count; i++)
        if (names_find(&stream->events, layout->names[i].name) == NO_NAME)
            study_warn(stream->study,
                       "Warning: --code: there is no event %s. `first events` lists the events.",
                       layout->names[i].name);
}

static bool write_boxes(void *context, struct library *library, const struct study_session *session,
                        struct error *error)
{
    struct medpc_export *stream = context;
    for (const struct subject *subject = session->subjects;
         subject < session->subjects + session->subject_count; subject++)
        if (chooses_subject(&stream->study->options, subject->name, subject->group) &&
            !medpc_add(&stream->medpc, library, &session->session, subject, error))
            return false;
    return !stream->medpc.only_named ||
           library_each_event(library, session->session.id, note_event, &stream->events, error);
}

static enum exit_status export_medpc(struct study *study)
{
    const char *path = study->options.output;
    struct medpc_export stream = {.study = study};
    struct output output;
    study->used |= TAKES_MEDPC;
    if (!output_open(&output, study, path))
        return STATUS_FAILED;
    medpc_start(&stream.medpc, output.file, path ? basename(path) : "",
                &study->options.import.medpc);
    bool complete = study_each_session(study, write_boxes, &stream);
    if (complete)
        warn_of_idle_codes(&stream);
    names_free(&stream.events);
    return output_close(&output, study, complete);
}

/* Such as FOLDER/r1_day2.nwb, and unlike any name that has been used. */
static const char *name_file(const char *folder, const struct subject *subject, struct names *used)
{
    struct buffer path = {0};
    buffer_print(&path, "%s/", folder);
    for (size_t i = 0; subject->name[i] && i < 100; i++) {
        unsigned char letter = (unsigned char)subject->name[i];
        buffer_print(&path, "%c",
                     isalnum(letter) || letter >= 0x80 || (letter == '-' && i > 0) ? letter : '_');
    }
    size_t stem = path.length;
    buffer_print(&path, "_day%" PRId64 ".nwb", subject->day);
    for (int copy = 2; names_find(used, path.bytes) != NO_NAME; copy++) {
        path.length = stem;
        buffer_print(&path, "_day%" PRId64 "_%d.nwb", subject->day, copy);
    }
    const char *kept = names_keep(used, path.bytes);
    buffer_free(&path);
    return kept;
}

static enum exit_status fill_folder(const struct scoring *scoring, const struct hdf5 *hdf5,
                                    const char *folder)
{
    struct study *study = scoring->study;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        study_warn(study, "%s: cannot make this folder: %s", folder, strerror(errno));
        return STATUS_FAILED;
    }
    struct names used = {0};
    enum exit_status status = STATUS_OK;
    for (const struct study_session *session = study->sessions;
         session < study->sessions + study->session_count; session++) {
        for (size_t i = 0; status == STATUS_OK && i < session->subject_count; i++) {
            const struct subject *subject = &session->subjects[i];
            if (chooses_subject(&study->options, subject->name, subject->group))
                status = write_nwb_file(scoring, hdf5, &(struct nwb_contents){session, 1, subject},
                                        name_file(folder, subject, &used));
        }
    }
    if (status == STATUS_OK)
        study_warn(study, "%s: wrote %zu NWB file%s.", folder, used.count,
                   used.count == 1 ? "" : "s");
    names_free(&used);
    return status;
}

static bool ends_in(const char *path, const char *ending)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && strcasecmp(dot, ending) == 0;
}

static enum exit_status export_nwb(struct study *study)
{
    const char *path = study->options.output;
    struct error error;
    const struct hdf5 *hdf5 = hdf5_load(&error);
    if (!hdf5)
        return failed(&error);
    if (!study_complete_subjects(study, &error))
        return wrong_usage("%s", error.text);
    study_include_all_trials(study);
    struct scoring scoring;
    enum exit_status status = scoring_plan(&scoring, study, FROM_TRIALS);
    if (status == STATUS_OK)
        status =
            ends_in(path, ".nwb")
                ? write_nwb_file(
                      &scoring, hdf5,
                      &(struct nwb_contents){study->sessions, study->session_count, NULL}, path)
                : fill_folder(&scoring, hdf5, path);
    if (status == STATUS_OK)
        study_warn_of_missing_particulars(study, ends_in(path, ".nwb"));
    scoring_free(&scoring);
    return status;
}

static enum exit_status export_any(struct study *study, char **paths, void *context)
{
    const struct wanted_export *wanted = context;
    const char *path = study->options.output;
    enum format format = wanted->format != FORMAT_UNKNOWN ? wanted->format
                         : ends_in(path, ".csv")          ? FORMAT_CSV
                         : ends_in(path, ".nwb")          ? FORMAT_NWB
                                                          : FORMAT_UNKNOWN;
    if (format == FORMAT_UNKNOWN)
        return wrong_usage("give --format csv, nwb or medpc");
    if (format == FORMAT_NWB && !path)
        return wrong_usage("name a file.nwb or a folder, with -o");
    if (wanted->continuous && format != FORMAT_CSV)
        return wrong_usage(
            "--continuous is for csv. An NWB file has the continuous recording anyway.");
    if (!study_add_inputs(study, paths, LIBRARIES_ONLY))
        return STATUS_FAILED;
    if (study->session_count == 0)
        return failed(&(struct error){"There is no session to export."});
    return format == FORMAT_NWB   ? export_nwb(study)
           : format == FORMAT_CSV ? export_traces(study, wanted->continuous)
                                  : export_medpc(study);
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {
        {"format", required_argument, NULL, 'f'}, {"continuous", no_argument, NULL, 'c'}, {0}};
    struct wanted_export wanted = {.format = FORMAT_UNKNOWN};
    return study_command(argc, argv,
                         TAKES_OUTPUT | TAKES_CHOICE | TAKES_RULE | TAKES_MEDPC | TAKES_OPERANT |
                             TAKES_PARTICULARS,
                         &(struct own_options){options, take_option, &wanted}, export_any);
}

static const struct command command = {
    "export", "write libraries as CSV, NWB or MED-PC files",
    "Usage: first export LIBRARY... --format csv|nwb|medpc -o PATH [OPTION]...\n" HELP_CHOICE "\n"
    "csv: the traces, one row a sample. `first import` reads it back to the same scores.\n"
    "It takes --signal, --cs-line and --us-line too.\n"
    "  --continuous       the continuous recording in place of the trials\n"
    "\n"
    "nwb: signals, trials, scores, events, subjects and protocol. A PATH that ends in .nwb gets "
    "it\n"
    "all; any other is a folder, which gets a file for each subject and session.\n" PARTICULARS_HELP
        HELP_RULE HELP_OPERANT "\n"
    "medpc: the events, by default as time.code in C with ticks of 10 ms. With --code, only the\n"
    "events named are written. An imported session goes back as it came, unless you "
    "give:\n" HELP_MEDPC "\n"
    "Examples: first export study.first --format nwb -o nwb/\n"
    "          first export fr.first --format medpc --code lever=1 --code feeder=2 -o box1.txt\n",
    run};
REGISTER_COMMAND(command);
