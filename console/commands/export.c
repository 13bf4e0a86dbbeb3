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
#include "study/progress.h"
#include "study/roles.h"

enum format { FORMAT_UNKNOWN = -1, FORMAT_CSV, FORMAT_NWB, FORMAT_MEDPC };

static bool take_option(void *context, int option, const char *argument)
{
    (void)option;
    *(enum format *)context =
        word_option("--format", argument, (const char *const[]){"csv", "nwb", "medpc", NULL});
    return *(enum format *)context != FORMAT_UNKNOWN;
}

struct trace_export {
    struct study *study;
    struct output output;
    struct trace_table table;
    struct medpc_writer medpc;
    const struct study_session *session;
    struct buffer rule;
    int64_t trials;
    struct names events; /* by their names in a MED-PC file */
};

/* Sessions keep their numbers unless they come from several libraries. */
static bool write_trial(void *context, const struct trial *trial)
{
    struct trace_export *stream = context;
    const struct study_session *session = stream->session;
    if (!chooses_trial(&stream->study->options, trial))
        return true;
    struct trial copy;
    trace_table_add(&stream->table,
                    stream->study->input_count > 1 ? session - stream->study->sessions + 1
                                                   : session->session.id,
                    session->session.simulated, buffer_text(&stream->rule),
                    with_named_roles(&stream->study->options, trial, &copy));
    stream->trials++;
    return !ferror(stream->output.file);
}

static bool write_traces(void *context, struct library *library,
                         const struct study_session *session, struct error *error)
{
    struct trace_export *stream = context;
    progress_show("Exporting", (double)(session - stream->study->sessions),
                  (double)stream->study->session_count);
    stream->session = session;
    buffer_clear(&stream->rule);
    buffer_print(&stream->rule, "%s%s", session->recorded.name, session->recorded.settings);
    return library_each_trial(library, session->session.id, write_trial, stream, error);
}

static bool note_event(void *context, const struct event *event)
{
    char name[sizeof((struct medpc_name){0}).name];
    snprintf(name, sizeof name, "%s%s", event->name, event->value == 0 ? "-off" : "");
    names_add(context, name);
    return true;
}

static void warn_of_idle_codes(const struct trace_export *stream)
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
    struct trace_export *stream = context;
    for (const struct subject *subject = session->subjects;
         subject < session->subjects + session->subject_count; subject++)
        if (chooses_subject(&stream->study->options, subject->name, subject->group) &&
            !medpc_add(&stream->medpc, library, &session->session, subject, error))
            return false;
    return !stream->medpc.only_named ||
           library_each_event(library, session->session.id, note_event, &stream->events, error);
}

static enum exit_status export_text(struct study *study, enum format format)
{
    const char *path = study->options.output;
    struct trace_export stream = {.study = study};
    study->used |= format == FORMAT_CSV ? TAKES_TRIALS | TAKES_ROLES : TAKES_MEDPC;
    if ((format == FORMAT_CSV && !study_has_named_lines(study)) ||
        !output_open(&stream.output, study, path))
        return STATUS_FAILED;
    stream.table = (struct trace_table){stream.output.file, &study->kept};
    if (format == FORMAT_CSV)
        trace_table_start(&stream.table);
    else
        medpc_start(&stream.medpc, stream.output.file, path ? basename(path) : "",
                    &study->options.import.medpc);
    bool complete =
        study_each_session(study, format == FORMAT_CSV ? write_traces : write_boxes, &stream);
    if (complete && format == FORMAT_MEDPC)
        warn_of_idle_codes(&stream);
    names_free(&stream.events);
    buffer_free(&stream.rule);
    if (complete && format == FORMAT_CSV && stream.trials == 0) {
        study_warn(
            study,
            "There are no such trials to export. `first events` gives the event log as CSV.");
        complete = false;
    }
    return output_close(&stream.output, study, complete);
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
    struct scoring scoring;
    enum exit_status status = scoring_plan(&scoring, study);
    if (status == STATUS_OK)
        status =
            ends_in(path, ".nwb")
                ? write_nwb_file(
                      &scoring, hdf5,
                      &(struct nwb_contents){study->sessions, study->session_count, NULL}, path)
                : fill_folder(&scoring, hdf5, path);
    scoring_free(&scoring);
    return status;
}

static enum exit_status export(struct study *study, char **paths, void *context) {
    const char *path = study->options.output; enum format format = *(enum format *)context;
    if (format == FORMAT_UNKNOWN) format = ends_in(path, ".csv")   ? FORMAT_CSV
                                           : ends_in(path, ".nwb") ? FORMAT_NWB
                                                                   : FORMAT_UNKNOWN;
    if (format == FORMAT_UNKNOWN) return wrong_usage("give --format csv, nwb or medpc");
    if (format == FORMAT_NWB && !path) return wrong_usage("name a file.nwb or a folder, with -o");
    if (!study_add_inputs(study, paths, LIBRARIES_ONLY)) return STATUS_FAILED;
    if (study->session_count == 0) return failed(&(struct error){"There is no session to export."});
    return format == FORMAT_NWB ? export_nwb(study) : export_text(study, format);
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"format", required_argument, NULL, 'f'}, {0}};
    enum format format = FORMAT_UNKNOWN;
    return study_command(argc, argv,
                         TAKES_OUTPUT | TAKES_CHOICE | TAKES_RULE | TAKES_MEDPC | TAKES_OPERANT,
                         &(struct own_options){options, take_option, &format}, export);
}

static const struct command command = {
    "export", "write libraries as CSV, NWB or MED-PC files",
    "Usage: first export LIBRARY... --format csv|nwb|medpc -o PATH [OPTION]...\n" HELP_CHOICE "\n"
    "csv: the traces, one row a sample. `first import` reads it back to the same scores.\n"
    "It takes --cs-line and --us-line too.\n"
    "\n"
    "nwb: traces, trials, scores, events, subjects and protocol. A PATH that ends in .nwb gets it\n"
    "all; any other is a folder, which gets a file for each subject and session.\n" HELP_RULE
        HELP_OPERANT "\n"
    "medpc: the events, by default as time.code in C with ticks of 10 ms. With --code, only the\n"
    "events named are written. An imported session goes back as it came, unless you "
    "give:\n" HELP_MEDPC "\n"
    "Examples: first export study.first --format nwb -o nwb/\n"
    "          first export fr.first --format medpc --code lever=1 --code feeder=2 -o box1.txt\n",
    run};
REGISTER_COMMAND(command);
