/* One row a trial, or an event. */
#include <stdlib.h>
#include <string.h>

#include "library/facts.h"
#include "study/tables.h"
#include "support/csv.h"
#include "support/memory.h"

#define LEADING "library,session,date,subject,group,trial,label,type,simulated,cs_ms,us_ms,status,"
#define TRAILING "units,rule,late_ms,flags,"
#define AROUND "library,session,date,subject,group,day,simulated,event,number,time_ms,trial,type,"

struct trial_table {
    const struct scoring *scoring;
    struct output *output;
    struct buffer header;   /* held back until there is a row to follow it */
    struct buffer *origins; /* of each session */
};

void add_origin(const struct study *study, const struct study_session *session, struct buffer *csv)
{
    csv_text(csv, study->inputs[session->input].path);
    csv_whole(csv, session->session.id);
    csv_text(csv, session->session.date);
}

void add_event_cells(const struct study_session *session, const struct event *event,
                     struct buffer *csv)
{
    csv_whole(csv, session->session.id);
    csv_text(csv, event->subject);
    csv_time(csv, event->time);
    csv_time(csv, event->planned);
    csv_text(csv, event->name);
    if (event->text[0])
        csv_text(csv, event->text);
    else
        csv_exact(csv, event->value);
}

/* The standard columns keep their places. A rule's own follow, the values, and any reasons. */
static void add_header(const struct scoring *scoring, struct buffer *header)
{
    bool around = scoring->source == FROM_EVENTS;
    buffer_add_text(header, around ? AROUND : LEADING);
    for (size_t i = around ? STANDARD_MEASURES : 0; i < scoring->first_of_values; i++) {
        csv_text(header, scoring->measures.items[i]);
        buffer_add_text(header, i + 1 == STANDARD_MEASURES ? TRAILING : "");
    }
    for (size_t i = 0; i < scoring->vocabulary.columns.count; i++)
        csv_text(header, scoring->vocabulary.columns.items[i]);
    if (scoring->reason_column)
        csv_text(header, scoring->reason_column);
    csv_end_row(header);
}

static void add_scores(const struct scored_trial *scored, struct buffer *row,
                       struct buffer *scratch)
{
    const struct trial *trial = scored->trial;
    const struct score *score = scored->score;
    csv_whole(row, trial->number);
    csv_text(row, trial->label);
    csv_text(row, trial->type);
    csv_measures(
        row, (const double[]){scored->session->session.simulated, trial->cs_ms, trial->us_ms}, 3);
    csv_text(row, score_status_name(score->status));
    csv_measures(row, score->measures, STANDARD_MEASURES);
    csv_text(row, score_units(trial, scored->legend));
    csv_text(row, scored->legend->rule);
    csv_measure(row, trial->late_ms);
    csv_text(row, score_flag_names(trial, score, scored->legend, scratch));
}

static void add_occasion(const struct study *study, const struct scored_trial *scored,
                         struct buffer *row)
{
    const struct trial *trial = scored->trial;
    csv_whole(row, session_day(scored->session, trial->subject));
    csv_whole(row, scored->session->session.simulated);
    csv_text(row, study->options.around);
    csv_whole(row, scored->occurrence);
    csv_exact(row, trial->origin_ms);
    csv_exact(row, scored->in_trial ? (double)trial->number : NAN);
    csv_text(row, trial->type);
}

static void add_row(void *context, const struct scored_trial *scored, struct buffer *row,
                    struct buffer *scratch)
{
    const struct trial_table *table = context;
    const struct scoring *scoring = table->scoring;
    const struct buffer *origin = &table->origins[scored->session - scoring->study->sessions];
    buffer_add(row, origin->bytes, origin->length);
    csv_text(row, scored->trial->subject);
    csv_text(row, scored->trial->group);
    if (scoring->source == FROM_EVENTS)
        add_occasion(scoring->study, scored, row);
    else
        add_scores(scored, row, scratch);
    csv_measures(row, scored->score->measures + STANDARD_MEASURES,
                 scoring->first_of_values - STANDARD_MEASURES);
    for (size_t i = 0; i < scoring->vocabulary.values.count; i++)
        csv_value(row,
                  facts_find(scored->trial->extra, scoring->vocabulary.values.items[i], scratch));
    if (scoring->reason_column)
        csv_text(row, scored->correction ? scored->correction->reason : "");
    csv_end_row(row);
}

static bool write_rows(void *context, const struct study_session *session, struct buffer *rows)
{
    (void)session;
    struct trial_table *table = context;
    return rows->length == 0 ||
           (output_drain(table->output, &table->header) && output_drain(table->output, rows));
}

bool write_trials(const struct scoring *scoring, struct output *output)
{
    const struct study *study = scoring->study;
    struct trial_table table = {.scoring = scoring, .output = output};
    table.origins = allocate(study->session_count, sizeof *table.origins);
    for (size_t i = 0; i < study->session_count; i++)
        add_origin(study, &study->sessions[i], &table.origins[i]);
    add_header(scoring, &table.header);
    bool complete = scoring_run(scoring, &(struct score_client){add_row, write_rows, &table,
                                                                .in_order = false}) &&
                    output_drain(output, &table.header);
    for (size_t i = 0; i < study->session_count; i++)
        buffer_free(&table.origins[i]);
    free(table.origins);
    buffer_free(&table.header);
    return complete;
}
