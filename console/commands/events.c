/* `first events`: the event log as CSV. */
#include <string.h>

#include "console/study_command.h"
#include "study/output.h"
#include "support/csv.h"

struct event_table {
    const struct study *study;
    const struct study_session *session;
    struct output output;
    struct buffer rows;
};

static bool is_chosen(const struct event_table *log, const char *subject)
{
    const char *group = "";
    for (size_t i = 0; log->study->options.groups.count && i < log->session->subject_count; i++)
        if (strcmp(log->session->subjects[i].name, subject) == 0)
            group = log->session->subjects[i].group;
    return !subject[0] || chooses_subject(&log->study->options, subject, group);
}

static bool write_event(void *context, const struct event *event)
{
    enum { ENOUGH = 1 << 16 };
    struct event_table *log = context;
    if (!is_chosen(log, event->subject))
        return true;
    csv_whole(&log->rows, log->session->session.id);
    csv_text(&log->rows, event->subject);
    csv_time(&log->rows, event->time);
    csv_time(&log->rows, event->planned);
    csv_text(&log->rows, event->name);
    if (event->text[0])
        csv_text(&log->rows, event->text);
    else
        csv_exact(&log->rows, event->value);
    csv_end_row(&log->rows);
    return log->rows.length < ENOUGH || output_drain(&log->output, &log->rows);
}

static bool write_session(void *context, struct library *library,
                          const struct study_session *session, struct error *error)
{
    static const struct event simulated = {0, 0, "", "simulated", 1, ""};
    struct event_table *log = context;
    log->session = session;
    return (!session->session.simulated || write_event(log, &simulated)) &&
           library_each_event(library, session->session.id, write_event, log, error);
}

static enum exit_status events(struct study *study, char **paths, UNUSED void *context)
{
    struct event_table log = {.study = study};
    if (!study_add_inputs(study, paths, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    if (study->input_count > 1)
        return wrong_usage("give one library. `first merge` makes one of several.");
    if (!output_open(&log.output, study, study->options.output))
        return STATUS_FAILED;
    buffer_add_text(&log.rows, "session,subject,time_ms,planned_ms,event,value\n");
    bool complete = study_each_session(study, write_session, &log);
    output_drain(&log.output, &log.rows);
    buffer_free(&log.rows);
    return output_close(&log.output, study, complete);
}

static enum exit_status run(int argc, char **argv)
{
    return study_command(argc, argv, TAKES_OUTPUT | TAKES_SESSIONS | TAKES_SUBJECTS | TAKES_MEDPC,
                         NULL, events);
}

static const struct command command = {
    "events", "print a library's event log as CSV",
    "Usage: first events LIBRARY [--session 1,3-5] [--subject A,B] [--group G] [-o FILE]\n"
    "Prints session,subject,time_ms,planned_ms,event,value. Times count from the start of the\n"
    "session. A line's event has its name and the value 1 or 0. An event without a subject\n"
    "concerns all of them. A simulated session starts with the event `simulated`.\n"
    "\n"
    "Example: first events study.first --session 2 -o events.csv\n",
    run};
REGISTER_COMMAND(command);
