/* The peri-event histogram as CSV: each subject's mean rate in each bin around an event. */
#include "study/drawing.h"
#include "study/tables.h"
#include "support/csv.h"
#include "support/number.h"

static void add_rows(const struct figures *figures, const struct subject_trace *trace,
                     struct buffer *csv)
{
    const struct summary_key *key = &figures->conditions[trace->condition].key;
    for (size_t bin = 0; bin < figures->points; bin++) {
        const struct scatter *rate = &trace->points[bin];
        double middle = figures_time_of(figures, bin), half = figures->step_ms / 2;
        csv_text(csv, trace->subject);
        csv_text(csv, key->group);
        csv_text(csv, key->type);
        csv_whole(csv, key->simulated);
        summary_add_splits(figures->summary.layout, key, csv);
        csv_measures(csv,
                     (const double[]){tidy_ms(middle - half), tidy_ms(middle + half), rate->count,
                                      rate->count > 0 ? rate->mean : NAN, scatter_sem(rate)},
                     5);
        csv_end_row(csv);
    }
}

bool write_rates(const struct scoring *scoring, struct output *output)
{
    struct figures figures;
    struct buffer csv = {0};
    bool complete = gather_figures(scoring, BY_SUBJECT, GATHER_AVERAGES, &figures);
    scoring->study->used |= TAKES_POOL;
    buffer_add_text(&csv, "subject,group,type,simulated,");
    summary_add_splits(&scoring->layout, NULL, &csv);
    buffer_add_text(&csv, "from_ms,to_ms,events,per_second,per_second_sem\n");
    for (size_t i = 0; complete && i < figures.trace_count; i++) {
        add_rows(&figures, &figures.traces[i], &csv);
        complete = output_drain(output, &csv);
    }
    figures_free(&figures);
    buffer_free(&csv);
    return complete;
}
