#include "library/export/export.h"

#include "library/facts.h"
#include "support/csv.h"
#include "support/number.h"
#include "support/score.h"

void trace_table_start(const struct trace_table *table)
{
    struct buffer row = {0};
    buffer_add_text(&row, "session,subject,group,trial,type,simulated,cs_onset_ms,us_onset_ms,"
                          "late_ms,flags,rule,units,time_ms,value,");
    for (size_t i = 0; i < table->kept->count; i++)
        csv_text(&row, table->headings->items[i]);
    csv_end_row(&row);
    fputs(row.bytes, table->file);
    buffer_free(&row);
}

static void describe(struct buffer *row, const char *rule, bool simulated,
                     const struct trial *trial)
{
    struct buffer flags = {0};
    csv_text(row, trial->subject);
    csv_text(row, trial->group);
    csv_whole(row, trial->number);
    csv_text(row, trial->type);
    csv_whole(row, simulated);
    csv_exact(row, trial->cs_ms);
    csv_exact(row, trial->us_ms);
    csv_exact(row, trial->late_ms);
    csv_text(row, trial_flag_names(trial, &flags));
    csv_text(row, rule);
    csv_text(row, trial->signal.units);
    buffer_free(&flags);
}

/* A trial without samples gets one empty one, so that it is not lost. */
void trace_table_add(const struct trace_table *table, int64_t session, bool simulated,
                     const char *rule, const struct trial *trial)
{
    struct buffer row = {0}, kept = {0}, text = {0};
    csv_whole(&row, session);
    describe(&row, rule, simulated, trial);
    for (size_t i = 0; i < table->kept->count; i++)
        csv_value(&kept, facts_find(trial->extra, table->kept->items[i], &text));
    size_t described = row.length;
    for (size_t i = 0; i < trial->signal.count || i == 0; i++) {
        row.length = described;
        csv_exact(&row, trial->signal.count
                            ? tidy_ms(trial->signal.first_ms + (double)i * trial->signal.period_ms)
                            : 0);
        csv_exact(&row, trial->signal.count
                            ? trial->signal.raw[i] * trial->signal.gain + trial->signal.offset
                            : NAN);
        buffer_add(&row, kept.bytes, kept.length);
        csv_end_row(&row);
        fwrite(row.bytes, 1, row.length, table->file);
    }
    buffer_free(&row);
    buffer_free(&kept);
    buffer_free(&text);
}
