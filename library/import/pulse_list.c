#include "library/import/pulse_list.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "library/import/sheet.h"
#include "support/array.h"
#include "support/text.h"

enum { LARGEST_LIST = 16 << 20, MOST_PULSES = 200000 };

struct pulse_list {
    struct sheet sheet;
    size_t column;
    double *times;
    size_t count;
};

static bool has_number(const struct sheet *sheet)
{
    for (size_t i = 0; i < sheet->filled; i++)
        if (cell_is_number(sheet_cell(sheet, i)))
            return true;
    return false;
}

/* Moves to the first row of numbers, and notes the headings of the row before. */
static bool find_column(struct pulse_list *list, const char *wanted)
{
    struct sheet *sheet = &list->sheet;
    struct buffer headings = {0};
    bool found = false;
    list->column = wanted ? SIZE_MAX : 0;
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet) && !(found = has_number(sheet));
         row++) {
        buffer_clear(&headings);
        for (size_t i = 0; i < sheet->filled && i < 20; i++)
            buffer_print(&headings, "%s%.40s",
                         i ? ", " : " Its headings are: ", sheet_cell(sheet, i));
        for (size_t i = 0; wanted && i < sheet->filled; i++)
            list->column = strcasecmp(sheet_cell(sheet, i), wanted) == 0 ? i : list->column;
    }
    if (wanted && list->column == SIZE_MAX && cell_is_number(wanted))
        list->column = strtoul(wanted, NULL, 10) - 1;
    if (!found && !sheet->failed)
        error_set(sheet->error, "%s: there are no times in it", sheet->path);
    else if (found && (wanted ? list->column >= sheet->filled : sheet->filled > 1))
        sheet_fail(sheet,
                   "there are %zu columns. Give --column the heading or the number of the one with "
                   "the times.%s",
                   sheet->filled, buffer_text(&headings));
    buffer_free(&headings);
    sheet->next = sheet->start;
    return found && !sheet->failed;
}

static bool is_time_column(const void *list, size_t column)
{
    return column == ((const struct pulse_list *)list)->column;
}

static bool read_times(struct pulse_list *list)
{
    struct sheet *sheet = &list->sheet;
    for (double time; sheet_next(sheet) && sheet_number(sheet, list->column, &time);) {
        if (list->count == MOST_PULSES)
            return sheet_fail(sheet, "more than the limit of %d pulses", MOST_PULSES);
        if (list->count > 0 && time <= list->times[list->count - 1])
            return sheet_fail(sheet, "the times must rise, but %.15g follows %.15g", time,
                              list->times[list->count - 1]);
        if (isfinite(time))
            *APPEND(list->times, list->count) = time;
    }
    return !sheet->failed;
}

bool read_pulse_list(const char *path, const char *column, double **times, size_t *count,
                     struct error *error)
{
    struct buffer text = {0};
    struct pulse_list list = {0};
    bool ok = read_text_file(path, LARGEST_LIST, &text, error);
    if (ok) {
        sheet_open(&list.sheet, path, buffer_text(&text), error);
        ok = find_column(&list, column) && sheet_find_decimal(&list.sheet, is_time_column, &list) &&
             read_times(&list);
        sheet_close(&list.sheet);
    }
    buffer_free(&text);
    *times = list.times;
    *count = list.count;
    return ok;
}
