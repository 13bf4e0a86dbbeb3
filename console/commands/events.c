/* `first events`: the event log as CSV. */
#include <string.h>

#include "console/study_command.h"
#include "study/output.h"
#include "study/tables.h"
#include "support/csv.h"

struct event_table {
    const struct study *study;
    const struct study_session *session;
    struct output output;
    struct buffer rows;
};

static bool write_event(void *context, const struct event *event)
{
    enum { ENOUGH = 1 << 16 };
    struct event_table *log = context;
    if (!chooses_event(&log->study->options, log->session, event))
        return true;
    add_event_cells(log->session, event, &log->rows);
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
    buffer_add_text(&log.rows, EVENT_COLUMNS);
    csv_end_row(&log.rows);
    bool complete = study_each_session(study, write_session, &log);
    output_drain(&log.output, &log.rows);
    buffer_free(&log.rows);
    return output_close(&log.output, study, complete);
}

static enum exit_status run(int argc, char **argv)
{
    return study_command(argc, argv,
                         TAKES_OUTPUT | TAKES_SESSIONS | TAKES_SUBJECTS | TAKES_MEDPC_FILES, NULL,
                         events);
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
