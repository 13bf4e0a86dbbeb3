/* The operant measures as CSV. */
#include <string.h>

#include "analysis/operant.h"
#include "study/behaviours.h"
#include "study/tables.h"
#include "support/csv.h"

struct counting {
    struct study *study;
    struct output *output;
    struct operant_table table;
    struct buffer start; /* the cells that a subject's rows start with */
    struct buffer csv;
    bool any;
};

/* Counts and times keep every digit. Rates and means have six. */
static void add_row(void *context, const char *response, const double *values)
{
    enum { ENOUGH = 1 << 16 };
    struct counting *counting = context;
    const char *const *columns = operant_layouts[counting->table.unit].columns;
    buffer_add(&counting->csv, counting->start.bytes, counting->start.length);
    csv_text(&counting->csv, response);
    for (size_t i = 0; columns[i]; i++) {
        bool derived = strncmp(columns[i], "per_", 4) == 0 ||
                       strncmp(columns[i], "mean_", 5) == 0 || strstr(columns[i], "proportion") ||
                       strstr(columns[i], "ratio");
        (derived ? csv_measure : csv_exact)(&counting->csv, values[i]);
    }
    csv_end_row(&counting->csv);
    counting->any = true;
    if (counting->csv.length > ENOUGH)
        output_drain(counting->output, &counting->csv);
}

static bool add_subject(void *context, const struct study_session *session,
                        const struct subject *subject, const struct behaviour *behaviour,
                        struct error *error)
{
    struct counting *counting = context;
    buffer_clear(&counting->start);
    add_origin(counting->study, session, &counting->start);
    csv_whole(&counting->start, subject->day);
    csv_text(&counting->start, subject->name);
    csv_text(&counting->start, subject->group);
    csv_whole(&counting->start, session->session.simulated);
    return operant_add_rows(&counting->table, behaviour, error) &&
           output_drain(counting->output, &counting->csv);
}

bool write_operant(struct study *study, enum row_unit unit, struct output *output)
{
    struct counting counting = {.study = study, .output = output};
    counting.table = (struct operant_table){
        unit == BY_SESSION ? OPERANT_SESSION : (enum operant_unit)(OPERANT_BIN + unit - BY_BIN),
        study->options.bin_s, study->options.stimulus, add_row, &counting};
    study->about_responses = true;
    study->used |= unit == BY_STIMULUS                ? TAKES_STIMULUS
                   : unit == BY_BIN || unit == BY_IRT ? TAKES_BINS
                                                      : 0;
    buffer_add_text(&counting.csv, "library,session,date,day,subject,group,simulated,response,");
    for (const char *const *column = operant_layouts[counting.table.unit].columns; *column;
         column++)
        csv_text(&counting.csv, *column);
    csv_end_row(&counting.csv);
    bool complete =
        study_each_behaviour(study, add_subject, &counting) && output_drain(output, &counting.csv);
    if (complete && !counting.any && unit == BY_STIMULUS)
        study_warn(study,
                   "There are no responses, or no stimulus named %s came on and went off. "
                   "--stimulus names another. In a MED-PC file, name the code of its end %s-off.",
                   study->options.stimulus, study->options.stimulus);
    else if (complete && !counting.any)
        study_warn(study, "There are no responses%s to count.",
                   unit == BY_REINFORCER ? " or no such --reinforcer" : "");
    buffer_free(&counting.start);
    buffer_free(&counting.csv);
    return complete;
}
