/* The wide layout: a column of times, and one column a trial. */
#include <stdlib.h>
#include <strings.h>

#include "library/import/marker.h"
#include "library/import/traces.h"
#include "support/array.h"
#include "support/number.h"

struct wide {
    struct traces *traces;
    struct header *header;
    struct sheet *sheet;
    size_t *columns; /* of each trace */
    size_t *more_times, more_time_count;
    struct timed_sample *rows; /* a row's value is its number */
    size_t row_count;
    double *held; /* the latest rows, which are dealt out together for the cache's sake */
    size_t held_count, most_held;
    struct sheet_place short_row; /* the last row so far that had fewer cells than those above */
    size_t cells;                 /* that it had */
};

static bool any_column(const void *context, size_t column)
{
    (void)context;
    (void)column;
    return true;
}

static bool is_trial(const struct header *header, size_t column)
{
    const struct heading *heading = &header->headings[column];
    size_t time = header->columns[FIELD_TIME];
    bool row_numbers =
        heading->field == FIELD_INDEX || (column < time && time != NO_COLUMN && !heading->text[0]);
    return column != time && heading->field != FIELD_TIME && !row_numbers;
}

static bool add_traces(struct wide *wide)
{
    const struct header *header = wide->header;
    const struct import *import = wide->traces->import;
    const char *wanted = import->options->value;
    size_t trials = 0, named = 0;
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        if (heading->field > FIELD_TRIAL && heading->field < FIELD_TIME)
            return FAIL(wide->sheet->error,
                        "%s:%zu: there is a column \"%s\", but none headed \"trial\"",
                        wide->sheet->path, header->line, heading->text);
        trials += is_trial(header, column) && !cell_is_summary(heading->text);
        named += wanted && is_trial(header, column) && strcasecmp(heading->text, wanted) == 0;
    }
    if (wanted && named == 0)
        import_note(
            import,
            "no column is headed \"%s\", so --value has no effect, and each column is a trial.",
            wanted);
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        if (heading->field == FIELD_TIME && column != header->columns[FIELD_TIME] &&
            wide->traces->count > 0 &&
            heading->text == header->headings[header->columns[FIELD_TIME]].text)
            *APPEND(wide->more_times, wide->more_time_count) = column;
        if (!is_trial(header, column) || (named > 0 && strcasecmp(heading->text, wanted) != 0))
            continue;
        if (named == 0 && trials > 0 && cell_is_summary(heading->text)) {
            import_note(import, NO_TRIAL, heading->text);
            continue;
        }
        wide->columns[wide->traces->count] = column;
        struct imported_trace *trace = add_trace(wide->traces);
        if (heading->text[0])
            description_set_text(wide->traces, &trace->said, FIELD_TRIAL, heading->text);
        if (!import->options->units)
            description_set_text(wide->traces, &trace->said, FIELD_UNITS,
                                 heading_units(heading, &wide->traces->unit));
        buffer_clear(&wide->traces->unit);
        if (!allow_samples(wide->traces, 0, header->line))
            return false;
    }
    return true;
}

/* Some programs give each trial's column one of times. */
static bool check_more_times(const struct wide *wide)
{
    const char *time = sheet_cell(wide->sheet, wide->header->columns[FIELD_TIME]);
    for (size_t i = 0; i < wide->more_time_count; i++) {
        const char *other = sheet_cell(wide->sheet, wide->more_times[i]);
        if (!cell_is_gap(other) && strcmp(other, time) != 0)
            return sheet_fail(wide->sheet,
                              "the columns of times differ (%.40s and %.40s). Trials with times of "
                              "their own need "
                              "the long layout: trial, time_ms, value.",
                              time, other);
    }
    return true;
}

/* Rows may get shorter as trials end. One that is shorter than the next has lost a cell. */
static bool check_short_row(struct wide *wide)
{
    struct sheet *sheet = wide->sheet;
    if (wide->short_row.at && sheet->filled > wide->cells) {
        sheet->start = wide->short_row;
        return sheet_fail(sheet, "this row has %zu cells, but the header has %zu", wide->cells,
                          wide->header->count);
    }
    if (sheet->count < wide->header->count) {
        wide->short_row = sheet->start;
        wide->cells = sheet->count;
    }
    return true;
}

static void deal_rows(struct wide *wide)
{
    const struct traces *traces = wide->traces;
    for (size_t i = 0; i < traces->count; i++) {
        struct buffer *samples = &traces->items[i].placed.samples;
        double *next = (void *)buffer_reserve(samples, wide->held_count * sizeof *next);
        for (size_t row = 0; row < wide->held_count; row++)
            next[row] = wide->held[row * traces->count + i];
        samples->length += wide->held_count * sizeof *next;
    }
    wide->held_count = 0;
}

static bool read_row(struct wide *wide)
{
    struct traces *traces = wide->traces;
    struct sheet *sheet = wide->sheet;
    const struct import_options *options = traces->import->options;
    if (wide->row_count == TRIAL_MOST_SAMPLES)
        return sheet_fail(sheet, "more than the limit of %d samples in a trial",
                          TRIAL_MOST_SAMPLES);
    if (!check_row_length(wide->header, sheet) || !check_short_row(wide) ||
        !check_more_times(wide) || !allow_samples(traces, traces->count, sheet->start.line))
        return false;
    double number = (double)wide->row_count;
    struct timed_sample *row = APPEND(wide->rows, wide->row_count);
    row->value = number;
    if (!header_has(wide->header, FIELD_TIME))
        row->time_ms =
            options->first_ms +
            number * 1000 / (options->rate_hz > 0 ? options->rate_hz : wide->header->rate_hz);
    else if (!read_time(wide->header, sheet, row))
        return false;
    for (size_t i = 0; i < traces->count; i++)
        if (!sheet_number(sheet, wide->columns[i],
                          &wide->held[wide->held_count * traces->count + i]))
            return false;
    if (++wide->held_count == wide->most_held)
        deal_rows(wide);
    return true;
}

/* `order` has, for each sample of the grid, the number of its row or NAN. */
static void rearrange(struct placed_samples *own, const struct placed_samples *order, bool moves)
{
    struct placed_samples placed = *order;
    placed.samples = own->samples;
    if (moves) {
        const double *rows = (const void *)order->samples.bytes,
                     *values = (const void *)own->samples.bytes;
        placed.samples = (struct buffer){0};
        double *samples = (void *)buffer_reserve(&placed.samples, order->samples.length);
        for (size_t i = 0; i < order->samples.length / sizeof *rows; i++)
            samples[i] = isnan(rows[i]) ? NAN : values[(size_t)rows[i]];
        placed.samples.length = order->samples.length;
        buffer_free(&own->samples);
    }
    *own = placed;
}

static bool is_blank(const struct imported_trace *trace)
{
    const double *values = (const void *)trace->placed.samples.bytes;
    for (size_t i = 0; i < trace->placed.samples.length / sizeof *values; i++)
        if (!isnan(values[i]))
            return false;
    return !trace->said.given[FIELD_TRIAL];
}

static bool place_rows(struct wide *wide)
{
    struct traces *traces = wide->traces;
    struct placed_samples order = {0};
    bool ok = place_samples(traces, wide->rows, wide->row_count, &order), moves = false;
    size_t length = order.samples.length / sizeof(double);
    ok = ok &&
         allow_samples(traces, (length - wide->row_count) * traces->count, wide->sheet->start.line);
    for (size_t i = 0; i < length; i++)
        moves |= ((const double *)(const void *)order.samples.bytes)[i] != (double)i;
    size_t kept = 0;
    for (size_t i = 0; ok && i < traces->count; i++) {
        struct imported_trace *trace = &traces->items[i];
        if (is_blank(trace)) {
            buffer_free(&trace->placed.samples);
        } else {
            rearrange(&trace->placed, &order, moves);
            traces->items[kept++] = *trace;
        }
    }
    traces->count = ok ? kept : traces->count;
    buffer_free(&order.samples);
    return ok;
}

/* A continuous recording looks like a wide table, but for its marker channels. */
static bool question_columns(const struct traces *traces)
{
    for (size_t i = 0; i < traces->count && traces->count > 1 && traces->count <= 64; i++) {
        const struct imported_trace *trace = &traces->items[i];
        const double *samples = (const void *)trace->placed.samples.bytes;
        struct marker marker = {0};
        marker_survey(&marker, samples, trace->placed.samples.length / sizeof *samples);
        for (size_t j = 0; j < marker.count; j++)
            marker_rises(&marker, samples[j]);
        if (!question_marker(traces->import, trace->said.texts[FIELD_TRIAL], &marker))
            return false;
    }
    return true;
}

bool read_wide(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct wide wide = {.traces = traces, .header = header, .sheet = sheet};
    wide.columns = allocate(header->count, sizeof *wide.columns);
    bool ok = add_traces(&wide) && sheet_find_decimal(sheet, any_column, NULL);
    wide.most_held = traces->count < 100000 ? 64 : 1;
    wide.held = allocate(wide.most_held * traces->count + 1, sizeof *wide.held);
    while (ok && sheet_next(sheet))
        ok = is_no_sample(traces->import, header, sheet) || read_row(&wide);
    deal_rows(&wide);
    free(wide.held);
    ok = ok && !sheet->failed && place_rows(&wide) && question_columns(traces);
    free(wide.more_times);
    free(wide.columns);
    free(wide.rows);
    return ok;
}
