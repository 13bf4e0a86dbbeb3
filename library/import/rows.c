/* The layout with one row a trial: perhaps its name and description, and then its samples. */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "library/import/traces.h"

struct row_table {
    struct traces *traces;
    struct sheet *sheet;
    struct header header;
    size_t first_sample, end; /* columns */
};

static bool is_numeric(const void *context, size_t column)
{
    const struct row_table *table = context;
    return column >= table->first_sample ||
           (column < table->header.count && table->header.headings[column].field >= FIELD_CS &&
            table->header.headings[column].field < FIELD_TIME);
}

static bool is_text(const char *cell)
{
    return !cell_is_number(cell) && !cell_is_gap(cell);
}

/* Headings such as 0, 1, 2, ... or the samples' times, which rise evenly as no signal does. */
static bool counts_up(const struct sheet *sheet, double period_ms)
{
    const double steps[] = {1, period_ms, period_ms / 1000};
    for (size_t i = 0; i < COUNT_OF(steps) && sheet->filled > 4; i++) {
        double start = strtod(sheet_cell(sheet, 1), NULL);
        size_t column = 2;
        while (column < sheet->filled && fabs(strtod(sheet_cell(sheet, column), NULL) - start -
                                              (double)(column - 1) * steps[i]) < 0.3 * steps[i])
            column++;
        if (column == sheet->filled)
            return true;
    }
    return false;
}

static size_t count_numbers(const struct sheet *sheet)
{
    size_t count = 0;
    for (size_t column = 0; column < sheet->filled; column++)
        count += cell_is_number(sheet_cell(sheet, column));
    return count;
}

/* Leaves the sheet before the first trial. A title has few numbers; a header, none or a series. */
static bool find_first_trial(struct row_table *table)
{
    struct sheet *sheet = table->sheet;
    double period_ms = 1000 / table->traces->import->options->rate_hz;
    header_blank(&table->header, 0);
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        struct header header = {0};
        header_read(&header, sheet, &table->traces->texts);
        bool named = header.headings[0].field != FIELD_OTHER && sheet->filled > 4;
        header_free(&header);
        if (count_numbers(sheet) >= 3 && !named && !counts_up(sheet, period_ms)) {
            if (table->header.count < sheet->filled / 2)
                header_blank(&table->header, 0);
            sheet->next = sheet->start;
            return true;
        }
        header_read(&table->header, sheet, &table->traces->texts);
    }
    return !sheet->failed && FAIL(sheet->error, "%s: it has no row of samples", sheet->path);
}

/* Whether the first column goes 1, 2, 3, ... or 0, 1, 2, ... all the way down. */
static bool rows_are_numbered(struct sheet *sheet)
{
    const struct sheet_place here = sheet->next;
    long first = 0, count = 0;
    bool numbered = true;
    for (; numbered && sheet_next(sheet) && !cell_is_summary(sheet_cell(sheet, 0)); count++) {
        char *end;
        long number = strtol(sheet_cell(sheet, 0), &end, 10);
        first = count == 0 ? number : first;
        numbered = *end == '\0' && (first == 0 || first == 1) && number == first + count;
    }
    sheet->next = here;
    return numbered && count >= 3;
}

/* A column has text if it does in the first rows. In just one of them, that is a bad sample. */
static size_t count_text_columns(struct sheet *sheet)
{
    const struct sheet_place here = sheet->next;
    size_t fewest = SIZE_MAX;
    for (int row = 0; row < 3 && sheet_next(sheet); row++) {
        size_t count = 0;
        while (count < sheet->filled / 2 && is_text(sheet_cell(sheet, count)))
            count++;
        fewest = count < fewest ? count : fewest;
    }
    sheet->next = here;
    return fewest == SIZE_MAX ? 0 : fewest;
}

/* The samples start after the last column that has text or a known heading. */
static bool find_first_sample(struct row_table *table)
{
    struct header *header = &table->header;
    struct sheet *sheet = table->sheet;
    table->first_sample = count_text_columns(sheet);
    for (size_t column = table->first_sample; column < header->count; column++) {
        enum field field = header->headings[column].field;
        if (field < FIELD_TIME && column > header->count / 2)
            return FAIL(sheet->error, "%s:%zu: the column \"%s\" must come before the samples",
                        sheet->path, header->line, header->headings[column].text);
        if (field < FIELD_TIME ||
            (column == 0 && (field == FIELD_INDEX || !header->headings[0].text[0])))
            table->first_sample = column + 1;
    }
    size_t end = header->count;
    for (; end > table->first_sample + 2 && cell_is_summary(header->headings[end - 1].text); end--)
        import_note(table->traces->import, "the column \"%s\" is no sample, and was left out.",
                    header->headings[end - 1].text);
    table->end = end < header->count ? end : SIZE_MAX;
    if (table->first_sample == 0 && rows_are_numbered(sheet)) {
        table->first_sample = 1;
        import_note(table->traces->import,
                    "its first column counts the rows, so it was read as the trials' names.");
    }
    return true;
}

static bool read_row(struct row_table *table)
{
    struct sheet *sheet = table->sheet;
    const struct import_options *options = table->traces->import->options;
    struct imported_trace *trace = add_trace(table->traces);
    trace->placed.first_ms = options->first_ms;
    trace->placed.period_ms = 1000 / options->rate_hz;
    bool labelled = table->first_sample > 0 && !header_has(&table->header, FIELD_TRIAL) &&
                    (table->header.count == 0 || table->header.headings[0].field == FIELD_OTHER);
    if (labelled)
        description_set_text(table->traces, &trace->said, FIELD_TRIAL, sheet_cell(sheet, 0));
    if (!allow_samples(table->traces, sheet->filled, sheet->start.line) ||
        !description_read(table->traces, &table->header, table->first_sample, sheet, &trace->said))
        return false;
    for (size_t column = table->first_sample; column < MIN(sheet->filled, table->end); column++) {
        double value;
        if (!sheet_number(sheet, column, &value))
            return false;
        buffer_add(&trace->placed.samples, &value, sizeof value);
    }
    return true;
}

bool read_rows(struct traces *traces, struct sheet *sheet)
{
    const struct import_options *options = traces->import->options;
    if (options->rate_hz == 0)
        return FAIL(sheet->error, "%s: with one row a trial, give --rate and --first-ms",
                    sheet->path);
    struct row_table table = {.traces = traces, .sheet = sheet};
    bool ok = find_first_trial(&table) &&
              description_check_header(traces->import, &table.header, sheet) &&
              find_first_sample(&table) && sheet_find_decimal(sheet, is_numeric, &table);
    while (ok && sheet_next(sheet))
        ok = read_row(&table);
    header_free(&table.header);
    return ok && !sheet->failed;
}
