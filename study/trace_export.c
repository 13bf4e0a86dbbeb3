#include "study/trace_export.h"

#include <strings.h>

#include "library/export/export.h"
#include "library/import/headings.h"
#include "study/output.h"
#include "study/progress.h"
#include "study/roles.h"
#include "study/selection.h"
#include "support/csv.h"
#include "support/number.h"

struct trace_export {
    struct study *study;
    struct output output;
    struct trace_table table;
    struct vocabulary vocabulary;
    struct selection selection;
    struct signal_set signals;
    struct names headings;
    struct buffer rule, text;
    int64_t written;
    /* Of the session at hand: */
    const struct study_session *session;
    struct library *library;
};

/* Sessions keep their numbers unless they come from several libraries. */
static int64_t session_number(const struct trace_export *stream)
{
    return stream->study->input_count > 1 ? stream->session - stream->study->sessions + 1
                                          : stream->session->session.id;
}

static bool write_trial(void *context, const struct trial *recorded)
{
    struct trace_export *stream = context;
    const struct study_options *options = &stream->study->options;
    struct trial copy, trial = *with_named_roles(options, recorded, &copy);
    struct error error;
    if (!chooses_trial(options, &trial) ||
        !selection_passes(&stream->selection,
                          &(struct scored_trial){stream->session, .trial = &trial}, &stream->text))
        return true;
    if (options->signal && !load_signals(&stream->signals, stream->library, stream->session,
                                         options->signal, &trial, &error)) {
        study_complain(stream->study, &error);
        return true;
    }
    trace_table_add(&stream->table, session_number(stream), stream->session->session.simulated,
                    buffer_text(&stream->rule), &trial);
    stream->written++;
    return !ferror(stream->output.file);
}

static bool write_stretch(void *context, const struct owned_signal *stretch)
{
    struct trace_export *stream = context;
    const struct study_options *options = &stream->study->options;
    const struct signal *signal = &stretch->signal;
    if ((options->signal && strcasecmp(options->signal, signal->name) != 0) ||
        !chooses_event(options, stream->session, &(struct event){.subject = stretch->subject}))
        return true;
    struct buffer *start = &stream->rule, *rows = &stream->text;
    buffer_clear(start);
    csv_whole(start, session_number(stream));
    csv_text(start, stretch->subject);
    csv_whole(start, stream->session->session.simulated);
    csv_text(start, signal->name);
    csv_text(start, signal->units);
    for (size_t i = 0; i < signal->count; i++) {
        buffer_add(rows, start->bytes, start->length);
        csv_exact(rows, tidy_ms(signal->first_ms + (double)i * signal->period_ms));
        csv_exact(rows, signal->raw[i] * signal->gain + signal->offset);
        csv_end_row(rows);
    }
    stream->written++;
    return output_drain(&stream->output, rows);
}

static void begin_session(struct trace_export *stream, struct library *library,
                          const struct study_session *session)
{
    progress_show("Exporting", (double)(session - stream->study->sessions),
                  (double)stream->study->session_count);
    stream->session = session;
    stream->library = library;
}

static bool write_trials_of(void *context, struct library *library,
                            const struct study_session *session, struct error *error)
{
    struct trace_export *stream = context;
    begin_session(stream, library, session);
    buffer_clear(&stream->rule);
    buffer_print(&stream->rule, "%s%s", session->recorded.name, session->recorded.settings);
    return library_each_trial(library, session->session.id, write_trial, stream, error);
}

static bool write_recording_of(void *context, struct library *library,
                               const struct study_session *session, struct error *error)
{
    begin_session(context, library, session);
    return library_each_stretch(library, session->session.id, write_stretch, context, error);
}

static enum exit_status write_all(struct trace_export *stream, bool continuous)
{
    struct study *study = stream->study;
    if (!continuous && !selection_read(&stream->selection, &stream->vocabulary, study))
        return STATUS_USAGE;
    if (!study_has_named_lines(study) || !study_has_signal(study) ||
        !output_open(&stream->output, study, study->options.output))
        return STATUS_FAILED;
    stream->table = (struct trace_table){stream->output.file, &study->kept, &stream->headings};
    if (continuous)
        buffer_add_text(&stream->text, "session,subject,simulated,signal,units,time_ms,value\n");
    else
        trace_table_start(&stream->table);
    bool complete =
        study_each_session(study, continuous ? write_recording_of : write_trials_of, stream);
    if (complete && stream->written == 0)
        study_warn(
            study,
            continuous
                ? "There is no such continuous recording. `first run --continuous` makes one."
                : "There are no such trials to export. `first events` gives the event log as CSV.");
    return output_close(&stream->output, study, complete && stream->written > 0);
}

/* An import's columns go back under their own names. A protocol's must not pass for this table's.
 */
static void name_columns(struct trace_export *stream)
{
    const struct study *study = stream->study;
    struct buffer *heading = &stream->text;
    for (size_t i = 0; i < study->kept.count; i++) {
        buffer_clear(heading);
        buffer_print(heading, "%s%s",
                     study->kept_kinds[i][0] && heading_has_meaning(study->kept.items[i]) ? "sent_"
                                                                                          : "",
                     study->kept.items[i]);
        names_add_as_new(&stream->headings, heading);
    }
    buffer_clear(heading);
}

enum exit_status export_traces(struct study *study, bool continuous)
{
    struct trace_export stream = {.study = study};
    study->used |= continuous ? 0 : TAKES_TRIALS | TAKES_ROLES;
    vocabulary_add_values(&stream.vocabulary, study);
    name_columns(&stream);
    enum exit_status status = write_all(&stream, continuous);
    vocabulary_free(&stream.vocabulary);
    selection_free(&stream.selection);
    signal_set_free(&stream.signals);
    names_free(&stream.headings);
    buffer_free(&stream.rule);
    buffer_free(&stream.text);
    return status;
}
