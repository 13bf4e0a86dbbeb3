/* One row a trial. */
#include <stdlib.h>
#include <string.h>

#include "library/facts.h"
#include "study/tables.h"
#include "support/csv.h"
#include "support/memory.h"

#define LEADING "library,session,date,subject,group,trial,label,type,simulated,cs_ms,us_ms,status,"
#define TRAILING "units,rule,late_ms,flags,"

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

static bool has_column(const struct buffer *header, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = header->bytes; *at; at += strcspn(at, ",") + 1)
        if (strncasecmp(at, name, length) == 0 && at[length] == ',')
            return true;
    return false;
}

/* The standard columns keep their places. A rule's own follow, and then those that imports kept. */
static void add_header(const struct scoring *scoring, struct buffer *header)
{
    buffer_add_text(header, LEADING);
    for (size_t i = 0; i < scoring->measures.count; i++) {
        csv_text(header, scoring->measures.items[i]);
        buffer_add_text(header, i + 1 == STANDARD_MEASURES ? TRAILING : "");
    }
    struct buffer name = {0};
    for (size_t i = 0; i < scoring->study->kept.count; i++) {
        const char *kept = scoring->study->kept.items[i];
        buffer_clear(&name);
        buffer_print(&name, "%s%s", has_column(header, kept) ? "imported_" : "", kept);
        csv_text(header, name.bytes);
    }
    buffer_free(&name);
    csv_end_row(header);
}

static void add_row(void *context, const struct scored_trial *scored, struct buffer *row,
                    struct buffer *scratch)
{
    const struct trial_table *table = context;
    const struct study *study = table->scoring->study;
    const struct trial *trial = scored->trial;
    const struct score *score = scored->score;
    const struct buffer *origin = &table->origins[scored->session - study->sessions];
    buffer_add(row, origin->bytes, origin->length);
    csv_text(row, trial->subject);
    csv_text(row, trial->group);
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
    csv_measures(row, score->measures + STANDARD_MEASURES,
                 table->scoring->measures.count - STANDARD_MEASURES);
    for (size_t i = 0; i < study->kept.count; i++)
        csv_text(row, facts_find(trial->extra, study->kept.items[i], scratch));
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
    bool complete =
        scoring_run(scoring, &(struct score_client){add_row, write_rows, &table, false}) &&
        output_drain(output, &table.header);
    for (size_t i = 0; i < study->session_count; i++)
        buffer_free(&table.origins[i]);
    free(table.origins);
    buffer_free(&table.header);
    return complete;
}
