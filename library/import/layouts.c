/* Tells the layouts of traces apart, and does what they have in common. */
#include <stdlib.h>

#include "library/import/traces.h"

bool allow_samples(struct traces *traces, size_t count, size_t line)
{
    const struct import *import = traces->import;
    traces->sample_count += count;
    if (traces->count > MOST_IMPORTED_TRIALS)
        return FAIL(import->error, "%s:%zu: more than the limit of %d trials in a file",
                    import->path, line, MOST_IMPORTED_TRIALS);
    return traces->sample_count <= IMPORT_MOST_SAMPLES ||
           FAIL(import->error, "%s:%zu: more than the limit of %d samples in a file", import->path,
                line, IMPORT_MOST_SAMPLES);
}

/* In a wide table, every trial's column may be headed just "Trial". */
bool is_long_table(const struct import_options *options, const struct header *header)
{
    if (options->layout || !header_has(header, FIELD_TRIAL) || header->count <= 2)
        return options->layout == LAYOUT_LONG;
    size_t trials = 0;
    for (size_t column = 0; column < header->count; column++)
        trials += header->headings[column].field == FIELD_TRIAL;
    return trials + 1 < header->count;
}

/* A spreadsheet often ends in a row of means. */
static void drop_summaries(struct traces *traces)
{
    size_t kept = 0, trials = 0;
    for (size_t i = 0; i < traces->count; i++)
        trials += !cell_is_summary(traces->items[i].said.texts[FIELD_TRIAL]);
    for (struct imported_trace *trace = traces->items; trace < traces->items + traces->count;
         trace++) {
        if (trials == 0 || !cell_is_summary(trace->said.texts[FIELD_TRIAL])) {
            traces->items[kept++] = *trace;
            continue;
        }
        import_note(traces->import, NO_TRIAL, trace->said.texts[FIELD_TRIAL]);
        buffer_free(&trace->placed.samples);
        free(trace->said.others);
    }
    traces->count = kept;
}

bool read_traces(struct traces *traces, struct header *header, struct sheet *sheet)
{
    const struct import *import = traces->import;
    bool is_long = is_long_table(import->options, header);
    if (import->options->minus && !is_long)
        return import_fail(import, "--minus subtracts one channel from another. Give --cs-mark or "
                                   "--us-mark too, to cut them into trials.");
    traces->restart_clocks = header->has_clock;
    if (!(header->count == 0 ? read_rows(traces, sheet)
                             : (is_long ? read_long : read_wide)(traces, header, sheet)))
        return false;
    if (traces->restart_clocks)
        import_note(import,
                    "its times are those of a clock, so each trial was taken to start at %g ms. "
                    "--first-ms gives another time.",
                    import->options->first_ms);
    drop_summaries(traces);
    return traces->count > 0 || import_fail(import, "it has no traces");
}
