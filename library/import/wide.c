/* The wide layout: a column of times, and one column a trial. */
#include <stdlib.h>

#include "library/import/traces.h"
#include "support/array.h"
#include "support/number.h"

struct wide {
    struct traces *traces;
    struct header *header;
    struct sheet *sheet;
    size_t *columns;           /* of each trace */
    struct timed_sample *rows; /* a row's value is its number */
    size_t row_count;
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
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        if (heading->field > FIELD_TRIAL && heading->field < FIELD_TIME)
            return FAIL(wide->sheet->error,
                        "%s:%zu: there is a column \"%s\", but none headed \"trial\"",
                        wide->sheet->path, header->line, heading->text);
        if (!is_trial(header, column))
            continue;
        wide->columns[wide->traces->count] = column;
        struct imported_trace *trace = add_trace(wide->traces);
        if (heading->text[0])
            description_set_text(wide->traces, &trace->said, FIELD_TRIAL, heading->text);
        if (!allow_samples(wide->traces, 0, wide->sheet))
            return false;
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

static bool read_row(struct wide *wide)
{
    struct traces *traces = wide->traces;
    struct sheet *sheet = wide->sheet;
    const struct import_options *options = traces->import->options;
    if (wide->row_count == TRIAL_MOST_SAMPLES)
        return sheet_fail(sheet, "more than the limit of %d samples in a trial",
                          TRIAL_MOST_SAMPLES);
    if (!check_row_length(wide->header, sheet) || !check_short_row(wide) ||
        !allow_samples(traces, traces->count, sheet))
        return false;
    double number = (double)wide->row_count;
    struct timed_sample *row = APPEND(wide->rows, wide->row_count);
    row->value = number;
    if (!header_has(wide->header, FIELD_TIME))
        row->time_ms = options->first_ms + number * 1000 / options->rate_hz;
    else if (!read_time(wide->header, sheet, row))
        return false;
    for (size_t i = 0; i < traces->count; i++) {
        double value;
        if (!sheet_number(sheet, wide->columns[i], &value))
            return false;
        buffer_add(&traces->items[i].samples, &value, sizeof value);
    }
    return true;
}

/* `order` has, for each sample of the grid, the number of its row or NAN. */
static void rearrange(struct imported_trace *trace, const struct imported_trace *order)
{
    const double *rows = (const void *)order->samples.bytes;
    const double *values = (const void *)trace->samples.bytes;
    struct buffer placed = {.length = 0};
    double *samples = (void *)buffer_reserve(&placed, order->samples.length);
    for (size_t i = 0; i < order->samples.length / sizeof *rows; i++)
        samples[i] = isnan(rows[i]) ? NAN : values[(size_t)rows[i]];
    placed.length = order->samples.length;
    buffer_free(&trace->samples);
    trace->samples = placed;
    trace->first_ms = order->first_ms;
    trace->period_ms = order->period_ms;
}

static bool is_blank(const struct imported_trace *trace)
{
    const double *values = (const void *)trace->samples.bytes;
    for (size_t i = 0; i < trace->samples.length / sizeof *values; i++)
        if (!isnan(values[i]))
            return false;
    return !trace->said.given[FIELD_TRIAL];
}

static bool place_rows(struct wide *wide)
{
    struct traces *traces = wide->traces;
    struct imported_trace order = {0};
    bool ok = place_samples(traces, wide->sheet, wide->rows, wide->row_count, &order) &&
              allow_samples(
                  traces, (order.samples.length / sizeof(double) - wide->row_count) * traces->count,
                  wide->sheet);
    size_t kept = 0;
    for (size_t i = 0; ok && i < traces->count; i++) {
        struct imported_trace *trace = &traces->items[i];
        if (is_blank(trace)) {
            buffer_free(&trace->samples);
        } else {
            rearrange(trace, &order);
            traces->items[kept++] = *trace;
        }
    }
    traces->count = ok ? kept : traces->count;
    buffer_free(&order.samples);
    return ok;
}

bool read_wide(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct wide wide = {.traces = traces, .header = header, .sheet = sheet};
    wide.columns = allocate(header->count, sizeof *wide.columns);
    bool ok = add_traces(&wide) && sheet_find_decimal(sheet, any_column, NULL);
    while (ok && sheet_next(sheet))
        ok = read_row(&wide);
    ok = ok && !sheet->failed && place_rows(&wide);
    free(wide.columns);
    free(wide.rows);
    return ok;
}
