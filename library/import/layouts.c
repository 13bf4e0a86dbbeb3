/* Tells the layouts of traces apart, and does what they have in common. */
#include <stdio.h>
#include <stdlib.h>

#include "library/import/grid.h"
#include "library/import/traces.h"
#include "support/array.h"
#include "support/number.h"

enum { MOST_TRIALS = 1000000 };

/* Its subject is the file's name until told otherwise. */
struct imported_trace *add_trace(struct traces *traces)
{
    struct imported_trace *trace = APPEND(traces->items, traces->count);
    const struct import_options *options = traces->import->options;
    const char *name = basename(traces->import->path), *dot = strrchr(name, '.');
    char text[256];
    for (enum field field = 0; field < FIELD_CS; field++)
        trace->said.texts[field] = "";
    snprintf(text, sizeof text, "%zu", traces->count);
    trace->said.texts[FIELD_TRIAL] = names_keep(&traces->texts, text);
    snprintf(text, sizeof text, "%.*s", (int)(dot > name ? (size_t)(dot - name) : strlen(name)),
             name);
    trace->said.texts[FIELD_SUBJECT] =
        options->subject ? options->subject : names_keep(&traces->texts, text);
    trace->said.times[FIELD_CS] = options->cs_ms;
    trace->said.times[FIELD_US] = options->us_ms;
    trace->said.times[FIELD_LATE] = NAN;
    return trace;
}

bool allow_samples(struct traces *traces, size_t count, struct sheet *sheet)
{
    traces->sample_count += count;
    if (traces->count > MOST_TRIALS)
        return sheet_fail(sheet, "more than the limit of %d trials in a file", MOST_TRIALS);
    return traces->sample_count <= IMPORT_MOST_SAMPLES ||
           sheet_fail(sheet, "more than the limit of %d samples in a file", IMPORT_MOST_SAMPLES);
}

bool check_row_length(const struct header *header, struct sheet *sheet)
{
    if (sheet->filled > header->count)
        return sheet_fail(sheet, "this row has %zu cells, but the header has %zu.%s", sheet->filled,
                          header->count,
                          sheet->separator == ','
                              ? " With decimal commas, separate the cells by semicolons or tabs."
                              : "");
    bool unended = sheet->next.at[0] == '\0' && sheet->next.at[-1] != '\n';
    return !unended || sheet->count >= header->count ||
           sheet_fail(sheet, "the file is cut short: its last row has %zu of %zu cells",
                      sheet->count, header->count);
}

bool read_time(const struct header *header, struct sheet *sheet, struct timed_sample *sample)
{
    size_t column = header->columns[FIELD_TIME];
    if (!sheet_number(sheet, column, &sample->time_ms))
        return false;
    sample->time_ms = tidy_ms(sample->time_ms * header->headings[column].unit_ms);
    sample->line = sheet->start.line;
    return isfinite(sample->time_ms) || sheet_fail(sheet, "this row has no time");
}

static int compare_samples(const void *a, const void *b)
{
    const struct timed_sample *x = a, *y = b;
    return ORDER(x->time_ms, y->time_ms) ?: ORDER(x->line, y->line);
}

static bool check_distinct(struct sheet *sheet, const struct timed_sample *samples, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        sheet->start.line = samples[i].line;
        if (samples[i].time_ms == samples[i - 1].time_ms)
            return sheet_fail(
                sheet,
                "the time %.10g ms is also on line %zu. Rows of several trials need a "
                "column \"trial\", and \"subject\" or \"session\" if its names repeat.",
                samples[i].time_ms, samples[i - 1].line);
    }
    return true;
}

static bool fit_times(const struct traces *traces, struct sheet *sheet,
                      const struct timed_sample *samples, size_t count, struct grid *grid)
{
    double *times = allocate(count, sizeof *times), rate = traces->import->options->rate_hz;
    for (size_t i = 0; i < count; i++)
        times[i] = samples[i].time_ms;
    bool fits = grid_fit(times, count, rate > 0 ? 1000 / rate : 0, grid);
    free(times);
    if (fits)
        return true;
    sheet->start.line = samples[grid->misfit].line;
    return sheet_fail(sheet,
                      "the times are not evenly spaced%s (%.10g ms follows %.10g ms), or span more "
                      "than the limit of %d samples",
                      rate > 0 ? " at the --rate given" : "", samples[grid->misfit].time_ms,
                      samples[grid->misfit - (grid->misfit > 0)].time_ms, TRIAL_MOST_SAMPLES);
}

bool place_samples(struct traces *traces, struct sheet *sheet, struct timed_sample *samples,
                   size_t count, struct imported_trace *trace)
{
    if (count < 2) {
        sheet->start.line = count ? samples[0].line : sheet->start.line;
        return sheet_fail(sheet, "a trace needs at least two samples");
    }
    qsort(samples, count, sizeof *samples, compare_samples);
    if (!check_distinct(sheet, samples, count))
        return false;
    struct grid grid;
    bool ok = fit_times(traces, sheet, samples, count, &grid) &&
              allow_samples(traces, grid.places[count - 1] + 1 - count, sheet);
    if (ok) {
        size_t length = grid.places[count - 1] + 1;
        double *placed = (void *)buffer_reserve(&trace->samples, length * sizeof *placed);
        for (size_t i = 0; i < length; i++)
            placed[i] = NAN;
        for (size_t i = 0; i < count; i++)
            placed[grid.places[i]] = samples[i].value;
        trace->samples.length = length * sizeof *placed;
        trace->first_ms = grid.first_ms;
        trace->period_ms = grid.period_ms;
    }
    free(grid.places);
    return ok;
}

static bool times_follow(struct header *header, struct sheet *sheet)
{
    header_read_units(header, sheet);
    const struct sheet_place after = sheet->next;
    bool found =
        sheet_next(sheet) && cell_is_number(sheet_cell(sheet, header->columns[FIELD_TIME]));
    sheet->next = after;
    return found;
}

/* If no numbers follow any heading of time, the last with a unit will do for the message. */
static bool find_timed_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct sheet_place likely = {0};
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        const struct sheet_place here = sheet->start;
        if (sheet->filled < 2 || cell_is_number(sheet_cell(sheet, 0)))
            continue;
        header_read(header, sheet, &traces->texts);
        if (!header_has(header, FIELD_TIME))
            continue;
        if (times_follow(header, sheet))
            return true;
        if (header->headings[header->columns[FIELD_TIME]].unit_ms > 0)
            likely = here;
    }
    if (!likely.at || traces->import->options->rate_hz > 0)
        return false;
    sheet->next = likely;
    if (!sheet_next(sheet))
        return false;
    header_read(header, sheet, &traces->texts);
    return true;
}

/* Without a "time" heading, the header is the row before the first that starts with a number. */
static bool find_plain_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    header_blank(header, 0);
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        if (cell_is_number(sheet_cell(sheet, 0))) {
            if (header->count < sheet->filled)
                header_blank(header, sheet->count);
            sheet->next = sheet->start;
            return true;
        }
        header_read(header, sheet, &traces->texts);
    }
    return false;
}

static bool read_any_layout(struct traces *traces, struct header *header, struct sheet *sheet)
{
    const struct import_options *options = traces->import->options;
    const struct sheet_place top = sheet->next;
    if (options->layout == LAYOUT_ROWS || !find_timed_header(traces, header, sheet)) {
        sheet->next = top;
        if (options->layout == LAYOUT_ROWS || (options->rate_hz > 0 && !options->layout))
            return read_rows(traces, sheet);
        if ((options->unit_ms == 0 && options->rate_hz == 0) ||
            !find_plain_header(traces, header, sheet))
            return !sheet->failed &&
                   FAIL(
                       sheet->error,
                       "%s: not a trial library, and no column of it is headed time_ms or time_s "
                       "with numbers below. If its first column is time, give --time-unit ms or s; "
                       "if each row is a trial, give --rate and --first-ms.",
                       sheet->path);
        header->columns[FIELD_TIME] = options->unit_ms > 0 ? 0 : NO_COLUMN;
    }
    size_t time = header->columns[FIELD_TIME];
    if (time != NO_COLUMN &&
        !header_unit(header, time, options->unit_ms, sheet, &header->headings[time].unit_ms))
        return false;
    bool is_long = options->layout ? options->layout == LAYOUT_LONG
                                   : header_has(header, FIELD_TRIAL) && header->count > 2;
    return is_long ? read_long(traces, header, sheet) : read_wide(traces, header, sheet);
}

bool read_traces(struct traces *traces, struct sheet *sheet)
{
    struct header header = {0};
    bool ok = read_any_layout(traces, &header, sheet);
    header_free(&header);
    return ok && (traces->count > 0 || FAIL(sheet->error, "%s: it has no traces", sheet->path));
}
