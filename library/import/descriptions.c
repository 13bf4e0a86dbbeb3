/* The columns that describe a trial, and the trials table that is made of them. */
#include <ctype.h>
#include <stdlib.h>

#include "library/import/traces.h"
#include "support/array.h"
#include "support/csv.h"
#include "support/number.h"
#include "support/text.h"

enum { MOST_OTHER_COLUMNS = 256 };

bool description_check_header(struct header *header, struct sheet *sheet,
                              const struct import_options *options)
{
    for (enum field field = 0; field < FIELD_TIME; field++) {
        size_t column = header->columns[field];
        if (column == NO_COLUMN)
            continue;
        if (!header_check_single(header, field, sheet) ||
            (field >= FIELD_CS && !header_unit(header, column, options->unit_ms, sheet,
                                               &header->headings[column].unit_ms)))
            return false;
    }
    return true;
}

void description_set_text(struct traces *traces, struct description *description, enum field field,
                          const char *text)
{
    description->texts[field] = names_keep(&traces->texts, csv_unguarded(text));
    description->given[field] = true;
}

static void set_other(struct description *description, size_t index, const char *text)
{
    while (description->other_count <= index)
        *APPEND(description->others, description->other_count) = NULL;
    description->others[index] = text;
}

/* A number gets the decimal point that all of FIRST's tables have. */
const char *keep_other(struct traces *traces, const struct sheet *sheet, size_t column)
{
    const char *cell = csv_unguarded(sheet_cell(sheet, column));
    char plain[LONGEST_NUMBER];
    bool commas =
        sheet->decimal == ',' || (sheet->separator != ',' && !cell_make_plain(cell, '.', plain));
    return names_keep(&traces->texts,
                      commas && strchr(cell, ',') && cell_make_plain(cell, ',', plain) ? plain
                                                                                       : cell);
}

bool description_read(struct traces *traces, const struct header *header, size_t others_end,
                      struct sheet *sheet, struct description *description)
{
    description->line = sheet->start.line;
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        const char *cell = sheet_cell(sheet, column);
        enum field field = heading->field;
        if (field < FIELD_CS) {
            description_set_text(traces, description, field, cell);
        } else if (field < FIELD_TIME) {
            double time;
            if (!sheet_number(sheet, column, &time))
                return false;
            description->times[field] = tidy_ms(time * heading->unit_ms);
            description->given[field] = true;
        } else if (column < others_end && heading->text[0] &&
                   column != header->columns[FIELD_TIME] &&
                   column != header->columns[FIELD_VALUE]) {
            size_t index = names_add(&traces->others, csv_unguarded(heading->text));
            if (index >= MOST_OTHER_COLUMNS)
                return sheet_fail(sheet, "more than the limit of %d columns about a trial",
                                  MOST_OTHER_COLUMNS);
            set_other(description, index, keep_other(traces, sheet, column));
        }
    }
    return true;
}

/* ---- The trials table ---- */

struct trials_table {
    struct traces *traces;
    struct sheet sheet;
    struct header header;
    struct description *rows;
    size_t count;
    bool by_number; /* labels are compared by their digits alone: "t001" is trial 1 */
    bool by_subject, by_session;
    struct names keys; /* in step with `rows` */
    struct buffer key, label;
};

static bool is_time_column(const void *context, size_t column)
{
    const struct header *header = context;
    enum field field = column < header->count ? header->headings[column].field : FIELD_OTHER;
    return field >= FIELD_CS && field < FIELD_TIME;
}

static size_t known_columns(const struct header *header)
{
    size_t count = 0;
    for (enum field field = 0; field < FIELD_TIME; field++)
        count += header_has(header, field);
    return count;
}

/* The header is the row with `trial` and the most other known headings; a title may have one. */
static bool find_header(struct trials_table *table)
{
    struct sheet_place best = {0};
    size_t most = 0;
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(&table->sheet); row++) {
        header_read(&table->header, &table->sheet, &table->traces->texts);
        if (header_has(&table->header, FIELD_TRIAL) && known_columns(&table->header) > most) {
            most = known_columns(&table->header);
            best = table->sheet.start;
        }
    }
    if (!best.at)
        return !table->sheet.failed &&
               FAIL(table->sheet.error,
                    "%s: no column is headed \"trial\". A trials table has the columns trial, "
                    "subject, type, cs_onset_ms and us_onset_ms.",
                    table->sheet.path);
    table->sheet.next = best;
    if (!sheet_next(&table->sheet))
        return false;
    header_read(&table->header, &table->sheet, &table->traces->texts);
    header_read_units(&table->header, &table->sheet);
    /* In this table they are columns like any other. */
    table->header.columns[FIELD_TIME] = table->header.columns[FIELD_VALUE] = NO_COLUMN;
    return true;
}

static bool read_table(struct trials_table *table)
{
    struct sheet *sheet = &table->sheet;
    if (!find_header(table) ||
        !description_check_header(&table->header, sheet, table->traces->import->options) ||
        !sheet_find_decimal(sheet, is_time_column, &table->header))
        return false;
    while (sheet_next(sheet)) {
        if (!check_row_length(&table->header, sheet) ||
            !description_read(table->traces, &table->header, table->header.count, sheet,
                              APPEND(table->rows, table->count)))
            return false;
        if (!table->rows[table->count - 1].texts[FIELD_TRIAL][0])
            return sheet_fail(sheet, "this row names no trial");
    }
    return !sheet->failed;
}

/* Lower case, or only the last run of digits without its leading zeros. */
static const char *comparable(const char *label, bool by_number, struct buffer *result)
{
    const char *end = label + strlen(label), *start = end;
    if (by_number && end - label > 2 && strchr(".,", end[-2]) && end[-1] == '0')
        start = end -= 2;
    while (by_number && start > label && isdigit((unsigned char)start[-1]))
        start--;
    while (start + 1 < end && *start == '0')
        start++;
    buffer_clear(result);
    for (const char *at = start < end ? start : label; at < end; at++)
        buffer_add(result, &(char){(char)tolower((unsigned char)*at)}, 1);
    return buffer_text(result);
}

static const char *key_of(struct trials_table *table, const struct description *said)
{
    return names_key(&table->key,
                     comparable(said->texts[FIELD_TRIAL], table->by_number, &table->label),
                     table->by_subject ? said->texts[FIELD_SUBJECT] : "",
                     table->by_session ? said->texts[FIELD_SESSION] : "", NULL);
}

/* Returns the first row whose key is not its own, or the count of rows. */
static size_t index_rows(struct trials_table *table)
{
    names_free(&table->keys);
    size_t row = 0;
    while (row < table->count && names_add(&table->keys, key_of(table, &table->rows[row])) == row)
        row++;
    return row;
}

/* Returns the first trace that has no row, or NULL. */
static const struct imported_trace *find_unlisted(struct trials_table *table)
{
    const struct traces *traces = table->traces;
    for (const struct imported_trace *trace = traces->items; trace < traces->items + traces->count;
         trace++)
        if (names_find(&table->keys, key_of(table, &trace->said)) == NO_NAME)
            return trace;
    return NULL;
}

static bool match_rows(struct trials_table *table)
{
    const struct description *sample = &table->traces->items[0].said;
    bool has_subjects = header_has(&table->header, FIELD_SUBJECT);
    table->by_subject = has_subjects && sample->given[FIELD_SUBJECT];
    table->by_session = header_has(&table->header, FIELD_SESSION) && sample->given[FIELD_SESSION];
    size_t repeated = index_rows(table);
    if (repeated < table->count && has_subjects) {
        /* One table for several files: a file's name stands for its subject. */
        table->by_subject = true;
        repeated = index_rows(table);
    }
    if (repeated < table->count) {
        table->sheet.start.line = table->rows[repeated].line;
        return sheet_fail(&table->sheet, "trial \"%s\" is listed twice",
                          table->rows[repeated].texts[FIELD_TRIAL]);
    }
    const struct imported_trace *unlisted = find_unlisted(table);
    if (!unlisted)
        return true;
    table->by_number = true;
    if (index_rows(table) == table->count && !find_unlisted(table))
        return true;
    return FAIL(
        table->sheet.error, "%s: there is no row for trial \"%s\"%s%s of %s", table->sheet.path,
        unlisted->said.texts[FIELD_TRIAL], table->by_subject ? " of subject " : "",
        table->by_subject ? unlisted->said.texts[FIELD_SUBJECT] : "", table->traces->import->path);
}

static void add_description(struct description *said, const struct description *row)
{
    for (enum field field = FIELD_SUBJECT; field < FIELD_TIME; field++) {
        if (!row->given[field])
            continue;
        said->given[field] = true;
        if (field >= FIELD_CS)
            said->times[field] = row->times[field];
        else if (row->texts[field][0])
            said->texts[field] = row->texts[field];
    }
    for (size_t i = 0; i < row->other_count; i++)
        if (row->others[i])
            set_other(said, i, row->others[i]);
}

static bool describe_traces(struct trials_table *table)
{
    struct traces *traces = table->traces;
    bool *used = allocate(table->count, sizeof *used), ok = true;
    for (struct imported_trace *trace = traces->items; ok && trace < traces->items + traces->count;
         trace++) {
        size_t row = names_find(&table->keys, key_of(table, &trace->said));
        /* Subjects run together share rows; one subject's trials do not. */
        ok = !used[row] || trace->said.given[FIELD_SUBJECT] || trace->said.given[FIELD_SESSION] ||
             FAIL(table->sheet.error, "%s: two traces are named \"%s\", so %s fits neither",
                  traces->import->path, trace->said.texts[FIELD_TRIAL], table->sheet.path);
        used[row] = true;
        add_description(&trace->said, &table->rows[row]);
    }
    free(used);
    if (ok && table->count > traces->count && !table->by_subject)
        buffer_print(traces->import->notes, "%s: it has %zu traces, but %s lists %zu trials.\n",
                     traces->import->path, traces->count, table->sheet.path, table->count);
    return ok;
}

bool read_trials_table(struct traces *traces, const char *path)
{
    struct buffer text = {0};
    struct trials_table table = {.traces = traces};
    bool ok = read_text_file(path, IMPORT_LARGEST_FILE, &text, traces->import->error);
    if (ok) {
        sheet_open(&table.sheet, path, buffer_text(&text), traces->import->error);
        table.sheet.decimal = traces->import->options->decimal;
        ok = read_table(&table) && match_rows(&table) && describe_traces(&table);
    }
    for (size_t row = 0; row < table.count; row++)
        free(table.rows[row].others);
    free(table.rows);
    sheet_close(&table.sheet);
    header_free(&table.header);
    names_free(&table.keys);
    buffer_free(&table.key);
    buffer_free(&table.label);
    buffer_free(&text);
    return ok;
}
