/* Finds a table's header among titles and comments, and its column of times. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/import/instruments.h"
#include "library/import/traces.h"
#include "support/memory.h"
#include "support/number.h"

static const double DAY_MS = 24 * 3600e3;

/* ---- Rows ---- */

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

bool is_no_sample(const struct import *import, const struct header *header,
                  const struct sheet *sheet)
{
    size_t column = header_has(header, FIELD_TIME) ? header->columns[FIELD_TIME] : 0;
    const char *cell = sheet_cell(sheet, column);
    if ((unsigned)(cell[cell[0] == '-'] - '0') < 10)
        return false;
    if (cell[0] && header->count > 0 && strcmp(cell, header->headings[column].text) == 0)
        return true;
    const char *name = cell[0] ? cell : sheet_cell(sheet, 0);
    if (cell_is_summary(name))
        import_note(import, "the row \"%.40s\" is no sample, and was left out.", name);
    return cell_is_summary(name);
}

bool read_time(struct header *header, struct sheet *sheet, struct timed_sample *sample)
{
    size_t column = header->columns[FIELD_TIME];
    sample->line = sheet->start.line;
    if (header->has_clock) {
        double of_day = cell_clock_ms(sheet_cell(sheet, column));
        sample->time_ms = header->clock_ms =
            tidy_ms(of_day + DAY_MS * rint((header->clock_ms - of_day) / DAY_MS));
    } else if (sheet_number(sheet, column, &sample->time_ms)) {
        sample->time_ms = tidy_ms(sample->time_ms * header->headings[column].unit_ms);
    }
    return !sheet->failed &&
           (fabs(sample->time_ms) < 1e15 || sheet_fail(sheet, "this row has no time"));
}

double guess_unit_ms(double step, double span)
{
    return step >= 0.25 || (step >= 0.02 && span >= 50) ? 1 : 1000;
}

/* ---- A look at the rows to come ---- */

struct column_look {
    size_t rows, clocks; /* that have a number, and a time of day */
    double first, step, last;
    bool rises, counts; /* by one at each row */
};

static struct column_look look_at(struct sheet *sheet, size_t column, size_t most_rows)
{
    const struct sheet_place here = sheet->next;
    struct column_look look = {.rises = true, .counts = true};
    for (double value; look.rows + look.clocks < most_rows && sheet_next(sheet);
         look.last = value) {
        const char *cell = sheet_cell(sheet, column);
        bool is_number =
            (cell_read(cell, '.', &value) || cell_read(cell, ',', &value)) && !isnan(value);
        if (!is_number && isnan(value = cell_clock_ms(cell)))
            break;
        size_t row = look.rows + look.clocks;
        look.first = row == 0 ? value : look.first;
        look.step = row == 1 ? value - look.last : look.step;
        look.rises &= row == 0 || value > look.last;
        look.counts &= is_number && (row == 0 || value == look.last + 1);
        *(is_number ? &look.rows : &look.clocks) += 1;
    }
    sheet->next = here;
    return look;
}

static bool is_rising(struct sheet *sheet, size_t column)
{
    const struct column_look look = look_at(sheet, column, 8);
    return look.rises && look.rows + look.clocks >= 4;
}

/* ---- By its heading ---- */

/* Where a unit would stand, as in elapsed_ms or "Time (s)"; or NULL. */
static const char *ending_of(const struct heading *heading)
{
    return strrchr(heading->text, '_') ?: strpbrk(heading->text, "([");
}

static void make_time(struct header *header, size_t column)
{
    struct heading *heading = &header->headings[column];
    const char *ending = ending_of(heading);
    if (heading->field != FIELD_TIME)
        heading->unit_ms = unit_of_time(heading->units ?: ending ?: "");
    if (heading->field < FIELD_OTHER && header->columns[heading->field] == column)
        header->columns[heading->field] = NO_COLUMN;
    heading->field = FIELD_TIME;
    header->columns[FIELD_TIME] = column;
}

/* Such as signal_time, "Time from tone (s)" or elapsed_ms. */
static bool hints_at_time(const struct heading *heading)
{
    const char *word = strcasestr(heading->text, "time"), *ending = ending_of(heading);
    return heading->field >= FIELD_VALUE &&
           ((word && !isdigit((unsigned char)word[4])) || (ending && unit_of_time(ending) >= 1));
}

static bool choose_time(const struct import_options *options, struct header *header,
                        struct sheet *sheet, bool by_hints)
{
    for (size_t column = 0; column < header->count; column++) {
        const struct heading *heading = &header->headings[column];
        /* Of two times, the one with a unit is more likely the trial's own. */
        bool fits = options->time ? strcasecmp(heading->text, options->time) == 0
                    : by_hints    ? hints_at_time(heading) && is_rising(sheet, column)
                                  : heading->field == FIELD_TIME && heading->unit_ms > 0 &&
                                     options->unit_ms == 0;
        if (fits) {
            make_time(header, column);
            return true;
        }
    }
    return !options->time && !by_hints && header_has(header, FIELD_TIME);
}

/* R's write.table gives the rows' names no heading. */
static void head_row_names(struct header *header, struct sheet *sheet)
{
    const struct sheet_place here = sheet->next;
    const struct column_look look = look_at(sheet, 0, 4);
    if (look.counts && look.rows == 4 && look.first == 1 && *here.at == '"' && sheet_next(sheet) &&
        sheet->count == header->count + 1) {
        header->headings =
            reallocate(header->headings, header->count + 1, sizeof *header->headings);
        memmove(header->headings + 1, header->headings, header->count++ * sizeof *header->headings);
        header->headings[0] = (struct heading){"", FIELD_OTHER, 0, NULL};
        for (enum field field = 0; field < FIELD_OTHER; field++)
            header->columns[field] += header_has(header, field);
    }
    sheet->next = here;
}

/* Reads the row at hand as the header. If it has only units, the row `above` has the names. */
static void read_headings(struct traces *traces, struct header *header, struct sheet *sheet,
                          struct sheet_place above)
{
    const struct sheet_place units = sheet->start, after = sheet->next;
    size_t count = sheet->filled;
    header_read(header, sheet, &traces->texts);
    size_t time = header->columns[FIELD_TIME];
    if (above.at && is_row_of_units(sheet)) {
        sheet->next = above;
        bool has_names = sheet_next(sheet) && sheet->filled == count;
        if (has_names)
            header_read(header, sheet, &traces->texts);
        if (has_names && time != NO_COLUMN)
            make_time(header, time);
        sheet->next = has_names ? units : after;
    }
    head_row_names(header, sheet);
}

/* If no numbers follow any heading of time, the last with a unit will do for the message. */
static bool find_timed_header(struct traces *traces, struct header *header, struct sheet *sheet,
                              bool by_hints)
{
    const struct import_options *options = traces->import->options;
    struct sheet_place likely = {0}, above = {0};
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        const struct sheet_place here = sheet->start, after = sheet->next;
        if (sheet->filled >= 2 && !cell_is_number(sheet_cell(sheet, 0))) {
            read_headings(traces, header, sheet, above);
            header_read_units(header, sheet, &traces->texts);
            if (choose_time(options, header, sheet, by_hints)) {
                header_read_units(header, sheet, &traces->texts);
                const struct column_look look = look_at(sheet, header->columns[FIELD_TIME], 3);
                if (look.rows > 0 || look.clocks == 3)
                    return true;
                likely = header->headings[header->columns[FIELD_TIME]].unit_ms > 0 ? here : likely;
            }
        }
        above = here;
        sheet->next = after;
    }
    if (!likely.at || options->rate_hz > 0)
        return false;
    sheet->next = likely;
    if (sheet_next(sheet))
        header_read(header, sheet, &traces->texts);
    return choose_time(options, header, sheet, by_hints);
}

/* ---- Without such a heading ---- */

/* DeepLabCut and others have x and y under each part's name. */
static void join_repeated_headings(struct traces *traces, struct header *header,
                                   struct sheet *sheet, struct sheet_place above)
{
    const struct sheet_place here = sheet->next;
    bool repeats = false;
    for (size_t column = 2; column < header->count; column++)
        repeats |= header->headings[column].text == header->headings[1].text;
    sheet->next = above;
    for (size_t i = 0,
                count = repeats && above.at && sheet_next(sheet) && sheet->filled == header->count
                            ? header->count
                            : 0;
         i < count; i++) {
        char name[128];
        snprintf(name, sizeof name, "%.60s_%.60s", sheet_cell(sheet, i), header->headings[i].text);
        header->headings[i].text = names_keep(&traces->texts, name);
    }
    sheet->next = here;
}

/* The header is the row before the first that starts with a number, or with a time of day. */
static bool find_plain_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    struct sheet_place above[2] = {0};
    header_blank(header, 0);
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        const struct sheet_place here = sheet->start;
        size_t filled = sheet->filled, count = sheet->count;
        if (!cell_is_number(sheet_cell(sheet, 0)) &&
            (isnan(cell_clock_ms(sheet_cell(sheet, 0))) || filled < sheet->width)) {
            above[1] = above[0];
            above[0] = here;
            continue;
        }
        sheet->next = above[0];
        if (above[0].at && sheet_next(sheet)) {
            read_headings(traces, header, sheet, above[1]);
            header_read_units(header, sheet, &traces->texts);
            join_repeated_headings(traces, header, sheet, above[1]);
        }
        if (header->count < filled)
            header_blank(header, count);
        header->columns[FIELD_TIME] = NO_COLUMN;
        sheet->next = here;
        return true;
    }
    return false;
}

static void choose_plain_time(const struct import *import, struct header *header,
                              struct sheet *sheet)
{
    const struct import_options *options = import->options;
    const struct column_look first = look_at(sheet, 0, 1000);
    bool timed = options->unit_ms > 0 || first.clocks > 0 ||
                 (import->summary && options->rate_hz == 0 && header->rate_hz == 0 && first.rises &&
                  !first.counts && first.rows >= 4);
    size_t rising = 1;
    while (rising < header->count && !is_rising(sheet, rising))
        rising++;
    bool numbered = first.counts && first.rows >= 8 && header->count > 1 &&
                    (!timed || (rising < header->count && (header_has(header, FIELD_TRIAL) ||
                                                           look_at(sheet, rising, 1000).rises)));
    if (numbered) {
        header->headings[0].field = FIELD_INDEX;
        import_note(import, "its first column counts the rows, and was left out.");
    }
    if (timed && numbered)
        import_note(import, "its column %zu was taken for the times. --time names another.",
                    rising + 1);
    if (timed)
        make_time(header, numbered ? rising : 0);
}

static bool refuse_table(const struct import *import, const struct header *header)
{
    struct buffer list = {0};
    header_list(header, &list);
    if (import->options->time)
        import_fail(import, "no column of numbers is headed \"%s\". There are: %s.",
                    import->options->time, list.length ? list.bytes : "none with headings");
    else
        import_fail(import,
                    "not a trial library, and no column of it is headed time_ms or time_s with "
                    "numbers below. Name the column of times "
                    "with --time, or if it is the first, give --time-unit ms or s. If there is "
                    "none, give --rate and --first-ms, and "
                    "--layout wide unless each row is a trial.%s%s",
                    list.length ? " Its headings are: " : "", buffer_text(&list));
    buffer_free(&list);
    return false;
}

static bool find_untimed_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    const struct import *import = traces->import;
    const struct import_options *options = import->options;
    double stated = options->rate_hz > 0 ? 0 : stated_rate(sheet->next.at),
           number = options->time ? number_in(options->time) : NAN;
    const char *top = sheet->next.at;
    if (!find_plain_header(traces, header, sheet))
        return !sheet->failed && refuse_table(import, &(struct header){0});
    take_stated_names(traces, header, top);
    header->rate_hz = stated;
    if (number >= 1 && number <= (double)header->count)
        make_time(header, (size_t)number - 1);
    else if (!options->time)
        choose_plain_time(import, header, sheet);
    if (header_has(header, FIELD_TIME))
        return true;
    if (stated > 0)
        import_note(
            import,
            "its rate was taken to be %g Hz, from the lines at its top. --rate gives another.",
            stated);
    return (!options->time && (stated > 0 || options->rate_hz > 0 || import->summary)) ||
           refuse_table(import, header);
}

static bool settle_time(const struct import *import, struct header *header, struct sheet *sheet)
{
    size_t column = header->columns[FIELD_TIME];
    if (column == NO_COLUMN)
        return true;
    struct heading *heading = &header->headings[column];
    const struct column_look look = look_at(sheet, column, 1000);
    header->has_clock = look.clocks > 0 && look.rows == 0;
    header->clock_ms = look.first;
    if (header->has_clock)
        return true;
    if (import->summary && heading->unit_ms == 0 && import->options->unit_ms == 0) {
        heading->unit_ms = guess_unit_ms(look.step, look.step * (double)look.rows);
        import_advise(import, "--time-unit", heading->unit_ms == 1 ? "ms" : "s");
        import_note(import, "it does not give the unit of its times. The one shown is a guess.");
    }
    return header_unit(header, column, import->options->unit_ms, sheet, &heading->unit_ms);
}

bool find_header(struct traces *traces, struct header *header, struct sheet *sheet)
{
    const struct import *import = traces->import;
    const struct import_options *options = import->options;
    const struct sheet_place top = sheet->next;
    if (options->layout != LAYOUT_ROWS && find_timed_header(traces, header, sheet, false))
        return settle_time(import, header, sheet);
    sheet->next = top;
    if (options->layout == LAYOUT_ROWS ||
        (options->rate_hz > 0 && !options->layout && !cuts_trials(options) && !options->time &&
         sheet->width > 2)) {
        header_blank(header, 0);
        return true;
    }
    if (!options->time && find_timed_header(traces, header, sheet, true)) {
        import_note(import, "the column \"%s\" was taken for the times. --time names another.",
                    header->headings[header->columns[FIELD_TIME]].text);
        return settle_time(import, header, sheet);
    }
    sheet->next = top;
    return find_untimed_header(traces, header, sheet) && settle_time(import, header, sheet);
}
