/* The long layout: one row a sample, with its trial, its time and its value. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "library/import/traces.h"
#include "support/array.h"
#include "support/csv.h"

struct sample_list {
    struct timed_sample *items;
    size_t count, room;
};

struct long_table {
    struct traces *traces;
    struct header *header;
    struct sheet *sheet;
    struct names keys; /* in step with the traces and with `lists` */
    struct sample_list *lists;
    size_t list_count;
    struct buffer key;
    size_t minus; /* the column, or NO_COLUMN */
    /* The row before, which as a rule is of the same trial: */
    size_t index;
    size_t *describing, describing_count; /* columns */
    struct buffer described;
};

static bool is_numeric(const void *context, size_t column)
{
    const struct header *header = context;
    enum field field = column < header->count ? header->headings[column].field : FIELD_OTHER;
    return column == header->columns[FIELD_VALUE] || (field >= FIELD_CS && field <= FIELD_TIME);
}

static size_t count_columns(const struct header *header, const char *wanted, enum field kind,
                            size_t *first)
{
    size_t found = 0;
    for (size_t column = header->count; column-- > 0;) {
        const struct heading *heading = &header->headings[column];
        if (wanted ? strcasecmp(heading->text, wanted) == 0
                   : heading->field == kind && heading->text[0] && column != header->second_trial) {
            *first = column;
            found++;
        }
    }
    return found;
}

static bool refuse_choice(const struct header *header, struct sheet *sheet, const char *option,
                          const char *wanted, size_t found)
{
    struct buffer list = {0};
    sheet->start.line = header->line;
    if (wanted)
        sheet_fail(sheet, "%s must name one column, and %zu are headed \"%s\". There are: %s.",
                   option, found, wanted, header_list(header, &list));
    else
        sheet_fail(sheet, "which column holds the samples? Name it with --value. There are: %s.",
                   header_list(header, &list));
    buffer_free(&list);
    return false;
}

/* The column that --value names, or the one headed as values are, or the only one left. */
static bool choose_columns(struct long_table *table)
{
    const struct import *import = table->traces->import;
    const struct import_options *options = import->options;
    struct header *header = table->header;
    size_t *column = &header->columns[FIELD_VALUE];
    size_t found =
        count_columns(header, options->value,
                      header_has(header, FIELD_VALUE) ? FIELD_VALUE : FIELD_OTHER, column);
    if (found > 1 && import->summary && !options->value)
        import_advise(import, "--value", header->headings[*column].text);
    else if (found != 1)
        return refuse_choice(header, table->sheet, "--value", options->value, found);
    header->headings[*column].field = FIELD_VALUE;
    return !options->minus ||
           (found = count_columns(header, options->minus, FIELD_OTHER, &table->minus)) == 1 ||
           refuse_choice(header, table->sheet, "--minus", options->minus, found);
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

static bool describes(const struct header *header, size_t column)
{
    return column != header->columns[FIELD_TIME] && column != header->columns[FIELD_VALUE] &&
           (header->headings[column].text[0] || column == header->second_trial);
}

static bool is_described_as_before(const struct long_table *table)
{
    const char *before = table->described.bytes;
    for (size_t i = 0; before && i < table->describing_count; i++) {
        const char *cell = sheet_cell(table->sheet, table->describing[i]);
        do
            if (*cell != *before++)
                return false;
        while (*cell++);
    }
    return before;
}

static bool find_trial(struct long_table *table)
{
    struct sheet *sheet = table->sheet;
    const struct header *header = table->header;
    if (!cell_of(table, FIELD_TRIAL)[0]) {
        sheet_fail(sheet, "this row names no trial");
        return false;
    }
    table->index = names_add(&table->keys, names_key(&table->key, cell_of(table, FIELD_TRIAL),
                                                     sheet_cell(sheet, header->second_trial),
                                                     cell_of(table, FIELD_SUBJECT),
                                                     cell_of(table, FIELD_SESSION), NULL));
    if (table->index < table->list_count) {
        drop_changing_columns(table, &table->traces->items[table->index].said);
    } else {
        *APPEND(table->lists, table->list_count) = (struct sample_list){0};
        if (!description_read(table->traces, header, header->count, sheet,
                              &add_trace(table->traces)->said))
            return false;
    }
    buffer_clear(&table->described);
    table->describing_count = 0;
    for (size_t column = 0; column < header->count; column++) {
        if (describes(header, column)) {
            table->describing[table->describing_count++] = column;
            buffer_add(&table->described, sheet_cell(sheet, column),
                       strlen(sheet_cell(sheet, column)) + 1);
        }
    }
    return true;
}

static bool read_row(struct long_table *table)
{
    struct sheet *sheet = table->sheet;
    struct header *header = table->header;
    if (!check_row_length(header, sheet) || !allow_samples(table->traces, 1, sheet->start.line) ||
        (!is_described_as_before(table) && !find_trial(table)))
        return false;
    struct sample_list *list = &table->lists[table->index];
    if (list->count == list->room) {
        /* As a rule it will be as long as the one before. */
        list->room = list->count > 0 ? 2 * list->count : table->index > 0 ? list[-1].count : 1;
        list->items = reallocate(list->items, list->room, sizeof *list->items);
    }
    struct timed_sample *sample = &list->items[list->count++];
    *sample = (struct timed_sample){0};
    double reference = 0;
    bool ok = read_time(header, sheet, sample) &&
              sheet_number(sheet, header->columns[FIELD_VALUE], &sample->value) &&
              (table->minus == NO_COLUMN || sheet_number(sheet, table->minus, &reference));
    sample->value -= reference;
    return ok;
}

/* Whether the times run on from trial to trial, with nothing to say where on them the stimuli are.
 */
static bool has_session_clock(const struct long_table *table)
{
    const struct header *header = table->header;
    size_t running_on = 0;
    for (const struct sample_list *list = table->lists + 1; list < table->lists + table->list_count;
         list++)
        running_on += list->items[0].time_ms > fmax(0, list[-1].items[list[-1].count - 1].time_ms);
    return 2 * running_on >= table->list_count && !header_has(header, FIELD_CS) &&
           !header_has(header, FIELD_US) && !table->traces->import->options->trials;
}

static bool place_list(struct long_table *table, size_t index)
{
    const struct sample_list *list = &table->lists[index];
    struct placed_samples *placed = &table->traces->items[index].placed;
    bool is_empty = list->count == 1 && isnan(list->items[0].value);
    return is_empty ||
           (place_samples(table->traces, list->items, list->count, placed) &&
            allow_samples(table->traces, placed->samples.length / sizeof(double) - list->count,
                          list->items[0].line));
}

bool read_long(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct long_table table = {traces, header, sheet, .minus = NO_COLUMN};
    if (!header_has(header, FIELD_TRIAL) || !header_has(header, FIELD_TIME))
        return sheet_fail(sheet, "the long layout needs columns headed trial, time_ms and value");
    if (!description_check_header(traces->import, header, sheet) || !choose_columns(&table) ||
        !sheet_find_decimal(sheet, is_numeric, header))
        return false;
    const struct heading *value = &header->headings[header->columns[FIELD_VALUE]];
    heading_signal_unit(value->text, &traces->unit);
    buffer_add_text(&traces->unit, traces->unit.length == 0 && value->units ? value->units : "");
    table.describing = allocate(header->count, sizeof *table.describing);
    bool ok = true;
    while (ok && sheet_next(sheet))
        ok = is_no_sample(traces->import, header, sheet) || read_row(&table);
    ok = ok && !sheet->failed;
    traces->restart_clocks |= ok && table.list_count > 1 && has_session_clock(&table);
    for (size_t i = 0; i < table.list_count; i++) {
        ok = ok && place_list(&table, i);
        free(table.lists[i].items);
    }
    free(table.lists);
    free(table.describing);
    names_free(&table.keys);
    buffer_free(&table.key);
    buffer_free(&table.described);
    return ok;
}
