/* The long layout: one row a sample, with its trial, its time and its value. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "library/import/traces.h"
#include "support/array.h"
#include "support/csv.h"

struct sample_list {
    struct timed_sample *items;
    size_t count;
};

struct long_table {
    struct traces *traces;
    struct header *header;
    struct sheet *sheet;
    struct names keys; /* in step with the traces and with `lists` */
    struct sample_list *lists;
    size_t list_count;
    struct buffer key;
};

static bool is_numeric(const void *context, size_t column)
{
    const struct header *header = context;
    enum field field = column < header->count ? header->headings[column].field : FIELD_OTHER;
    return column == header->columns[FIELD_VALUE] || (field >= FIELD_CS && field <= FIELD_TIME);
}

/* The column that --value names, or the one headed as values are, or the only one left. */
static bool choose_value_column(struct header *header, struct sheet *sheet, const char *wanted)
{
    enum field kind = header_has(header, FIELD_VALUE) ? FIELD_VALUE : FIELD_OTHER;
    size_t found = 0;
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        if (wanted ? strcasecmp(heading->text, wanted) == 0
                   : heading->field == kind && heading->text[0]) {
            header->columns[FIELD_VALUE] = column;
            found++;
        }
    }
    sheet->start.line = header->line;
    if (found != 1 && wanted)
        return sheet_fail(sheet, "--value must name one column, and %zu are headed \"%s\"", found,
                          wanted);
    if (found != 1)
        return sheet_fail(sheet, "which column holds the samples? Name it with --value.");
    header->headings[header->columns[FIELD_VALUE]].field = FIELD_VALUE;
    return true;
}

static const char *cell_of(const struct long_table *table, enum field field)
{
    return sheet_cell(table->sheet, table->header->columns[field]);
}

/* A column that changes within a trial says nothing about the trial, and is not kept. */
static void drop_changing_columns(struct long_table *table, struct description *said)
{
    for (size_t column = 0; said->others && column < table->header->count; column++) {
        struct heading *heading = &table->header->headings[column];
        size_t index = heading->field >= FIELD_TIME
                           ? names_find(&table->traces->others, csv_unguarded(heading->text))
                           : NO_NAME;
        if (index >= said->other_count || !said->others[index] ||
            said->others[index] == keep_other(table->traces, table->sheet, column))
            continue;
        for (size_t i = 0; i < table->traces->count; i++)
            if (index < table->traces->items[i].said.other_count)
                table->traces->items[i].said.others[index] = NULL;
        heading->text = "";
    }
}

static bool read_row(struct long_table *table)
{
    struct sheet *sheet = table->sheet;
    const struct header *header = table->header;
    if (!check_row_length(header, sheet) || !allow_samples(table->traces, 1, sheet))
        return false;
    if (!cell_of(table, FIELD_TRIAL)[0])
        return sheet_fail(sheet, "this row names no trial");
    size_t index = names_add(&table->keys, names_key(&table->key, cell_of(table, FIELD_TRIAL),
                                                     cell_of(table, FIELD_SUBJECT),
                                                     cell_of(table, FIELD_SESSION), NULL));
    if (index < table->list_count) {
        drop_changing_columns(table, &table->traces->items[index].said);
    } else {
        *APPEND(table->lists, table->list_count) = (struct sample_list){0};
        if (!description_read(table->traces, header, header->count, sheet,
                              &add_trace(table->traces)->said))
            return false;
    }
    struct sample_list *list = &table->lists[index];
    struct timed_sample *sample = APPEND(list->items, list->count);
    return read_time(header, sheet, sample) &&
           sheet_number(sheet, header->columns[FIELD_VALUE], &sample->value);
}

static bool is_empty_trace(const struct sample_list *list)
{
    return list->count == 1 && isnan(list->items[0].value);
}

bool read_long(struct traces *traces, struct header *header, struct sheet *sheet)
{
    const struct import_options *options = traces->import->options;
    if (!header_has(header, FIELD_TRIAL) || !header_has(header, FIELD_TIME))
        return sheet_fail(sheet, "the long layout needs columns headed trial, time_ms and value");
    if (!choose_value_column(header, sheet, options->value) ||
        !description_check_header(header, sheet, options) ||
        !sheet_find_decimal(sheet, is_numeric, header))
        return false;
    heading_signal_unit(header->headings[header->columns[FIELD_VALUE]].text, &traces->unit);
    struct long_table table = {.traces = traces, .header = header, .sheet = sheet};
    bool ok = true;
    while (ok && sheet_next(sheet))
        ok = read_row(&table);
    for (size_t i = 0; i < table.list_count; i++) {
        struct sample_list *list = &table.lists[i];
        ok = ok && !sheet->failed &&
             (is_empty_trace(list) ||
              place_samples(traces, sheet, list->items, list->count, &traces->items[i]));
        free(list->items);
    }
    free(table.lists);
    names_free(&table.keys);
    buffer_free(&table.key);
    return ok && !sheet->failed;
}
