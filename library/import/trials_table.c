/* The trials table: what each trace was, or where in a recording each trial is. */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "library/import/input_file.h"
#include "library/import/traces.h"
#include "support/array.h"

struct trials_table {
    struct traces *traces;
    struct sheet sheet;
    struct header header;
    struct description *rows;
    size_t count;
    bool by_number; /* labels are compared by their digits alone: "t001" is trial 1 */
    bool by_subject, by_session;
    bool lists_onsets; /* on a recording's axis, and so need not name its trials */
    struct names keys; /* in step with `rows` */
    struct buffer text, key, label;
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

/* A list of onsets may call them just that, as BIDS does, whose times are in seconds. */
static void read_header(struct trials_table *table)
{
    struct header *header = &table->header;
    header_read(header, &table->sheet, &table->traces->texts);
    if (!table->lists_onsets || header_has(header, FIELD_CS))
        return;
    for (size_t column = 0; column < header->count; column++) {
        struct heading *heading = &header->headings[column];
        bool is_onset = strncasecmp(heading->text, "onset", 5) == 0;
        if (!is_onset && (heading->field != FIELD_TIME || header_has(header, FIELD_US)))
            continue;
        bool is_bids = strcmp(heading->text, "onset") == 0 &&
                       strcmp(sheet_cell(&table->sheet, column + 1), "duration") == 0;
        heading->unit_ms = is_bids                                 ? 1000
                           : is_onset && strlen(heading->text) > 6 ? unit_of_time(heading->text + 5)
                                                                   : heading->unit_ms;
        heading->field = FIELD_CS;
        header->columns[FIELD_CS] = column;
        return;
    }
}

static bool take_bare_list(struct trials_table *table, struct sheet_place top)
{
    struct sheet *sheet = &table->sheet;
    sheet->next = top;
    if (!table->lists_onsets || !sheet_next(sheet) || sheet->filled != 1 ||
        !cell_is_number(sheet_cell(sheet, 0)))
        return !sheet->failed &&
               FAIL(sheet->error, "%s: %s", sheet->path,
                    table->lists_onsets
                        ? "no column is headed cs_onset_ms, us_onset_ms or onset. It must give "
                          "each trial's time in the recording."
                        : "no column is headed \"trial\". A trials table has the columns trial, "
                          "subject, type, cs_onset_ms and us_onset_ms.");
    header_blank(&table->header, 1);
    table->header.line = 1;
    table->header.headings[0].field = FIELD_CS;
    table->header.columns[FIELD_CS] = 0;
    sheet->next = top;
    return true;
}

/* The header is the row with `trial` and the most other known headings; a title may have one. */
static bool find_table_header(struct trials_table *table)
{
    struct header *header = &table->header;
    struct sheet_place top = table->sheet.next, best = {0};
    size_t most = 0;
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(&table->sheet); row++) {
        read_header(table);
        bool suits = table->lists_onsets
                         ? header_has(header, FIELD_CS) || header_has(header, FIELD_US)
                         : header_has(header, FIELD_TRIAL);
        if (suits && known_columns(header) >= most + !table->lists_onsets) {
            most = known_columns(header);
            best = table->sheet.start;
        }
    }
    if (!best.at)
        return take_bare_list(table, top);
    table->sheet.next = best;
    if (!sheet_next(&table->sheet))
        return false;
    read_header(table);
    header_read_units(header, &table->sheet, &table->traces->texts);
    /* In this table they are columns like any other. */
    header->columns[FIELD_TIME] = header->columns[FIELD_VALUE] = NO_COLUMN;
    return true;
}

static bool read_table(struct trials_table *table)
{
    struct sheet *sheet = &table->sheet;
    if (!find_table_header(table) ||
        !description_check_header(table->traces->import, &table->header, sheet) ||
        !sheet_find_decimal(sheet, is_time_column, &table->header))
        return false;
    while (sheet_next(sheet)) {
        if (cell_is_summary(sheet_cell(sheet, table->header.columns[FIELD_TRIAL])) &&
            table->count > 0 && !cell_is_summary(table->rows[0].texts[FIELD_TRIAL]))
            continue;
        if (table->count == MOST_IMPORTED_TRIALS)
            return sheet_fail(sheet, "more than the limit of %d trials in a file",
                              MOST_IMPORTED_TRIALS);
        if (!check_row_length(&table->header, sheet) ||
            !description_read(table->traces, &table->header, table->header.count, sheet,
                              APPEND(table->rows, table->count)))
            return false;
        if (!table->lists_onsets && !table->rows[table->count - 1].texts[FIELD_TRIAL][0])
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
    if (by_number && end > label && end[-1] == ')')
        start = --end;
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
        table->sheet.error, "%s: there is no row for trial \"%s\"%s%s of %s%s", table->sheet.path,
        unlisted->said.texts[FIELD_TRIAL], table->by_subject ? " of subject " : "",
        table->by_subject ? unlisted->said.texts[FIELD_SUBJECT] : "", table->traces->import->path,
        table->traces->count < table->count && !table->traces->recording
            ? ". If that is one continuous recording, give --layout continuous."
            : "");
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
        description_add(&trace->said, &table->rows[row]);
    }
    free(used);
    if (ok && table->count > traces->count && !table->by_subject)
        buffer_print(traces->import->notes, "%s: it has %zu traces, but %s lists %zu trials.\n",
                     traces->import->path, traces->count, table->sheet.path, table->count);
    return ok;
}

static bool open_table(struct trials_table *table, const char *path)
{
    const struct import *import = table->traces->import;
    table->traces->have_table = true;
    if (!read_table_file(import, path, import->options->trials_sheet, &table->text))
        return false;
    sheet_open(&table->sheet, path, buffer_text(&table->text), import->error);
    table->sheet.decimal = import->options->decimal;
    return read_table(table);
}

static void close_table(struct trials_table *table)
{
    for (size_t row = 0; row < table->count; row++)
        free(table->rows[row].others);
    free(table->rows);
    sheet_close(&table->sheet);
    header_free(&table->header);
    names_free(&table->keys);
    buffer_free(&table->key);
    buffer_free(&table->label);
    buffer_free(&table->text);
}

bool read_trials_table(struct traces *traces, const char *path)
{
    struct trials_table table = {.traces = traces};
    bool ok = open_table(&table, path) && match_rows(&table) && describe_traces(&table);
    close_table(&table);
    return ok;
}

/* One table may serve several files that are named after their subjects. */
static const char *own_subject(const struct trials_table *table)
{
    bool several = false, has_own = false;
    for (size_t i = 0; i < table->count && header_has(&table->header, FIELD_SUBJECT); i++) {
        several |= table->rows[i].texts[FIELD_SUBJECT] != table->rows[0].texts[FIELD_SUBJECT];
        has_own |= strcmp(table->rows[i].texts[FIELD_SUBJECT], table->traces->subject) == 0;
    }
    if (several && !has_own)
        import_note(
            table->traces->import,
            "%s lists several subjects, and none is %s, so all its rows were cut from this file.",
            table->sheet.path, table->traces->subject);
    return several && has_own ? table->traces->subject : NULL;
}

bool read_onsets_table(struct traces *traces, const char *path)
{
    struct trials_table table = {.traces = traces, .lists_onsets = true};
    bool ok = open_table(&table, path);
    const char *subject = ok ? own_subject(&table) : NULL;
    for (const struct description *row = table.rows; ok && row < table.rows + table.count; row++) {
        if (subject && strcmp(row->texts[FIELD_SUBJECT], subject) != 0)
            continue;
        struct description *said = &add_trace(traces)->said;
        description_add(said, row);
        if (row->given[FIELD_TRIAL] && row->texts[FIELD_TRIAL][0])
            said->texts[FIELD_TRIAL] = row->texts[FIELD_TRIAL];
    }
    close_table(&table);
    return ok && (traces->count > 0 || FAIL(traces->import->error, "%s: it lists no trials", path));
}
