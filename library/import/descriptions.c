/* The columns that describe a trial. */
#include <stdlib.h>

#include "library/import/traces.h"
#include "support/array.h"
#include "support/csv.h"
#include "support/number.h"

/* Of two that name the trial, one that counts them goes before an ID. */
static bool goes_before(const struct heading *one, const struct heading *other)
{
    return one->field == FIELD_TRIAL && strcasestr(other->text, "id") &&
           !strcasestr(one->text, "id");
}

/* Of several columns that mean the same, one is used and the others are only kept. */
static bool choose_column(const struct import *import, struct header *header, enum field field,
                          struct sheet *sheet)
{
    for (size_t column = header->columns[field] + 1; column < header->count; column++) {
        struct heading *headings = header->headings;
        size_t chosen = header->columns[field], spare = column;
        if (headings[column].field != field)
            continue;
        sheet->start.line = header->line;
        if (field >= FIELD_CS)
            return sheet_fail(sheet, "the columns \"%s\" and \"%s\" mean the same. Rename one.",
                              headings[chosen].text, headings[column].text);
        if (goes_before(&headings[column], &headings[chosen])) {
            spare = chosen;
            chosen = header->columns[field] = column;
        }
        headings[spare].field = FIELD_OTHER;
        header->second_trial = field == FIELD_TRIAL ? spare : header->second_trial;
        buffer_print(import->notes,
                     "%s: the columns \"%s\" and \"%s\" mean the same. The first was used, and the "
                     "other kept.\n",
                     sheet->path, headings[chosen].text, headings[spare].text);
    }
    return true;
}

bool description_check_header(const struct import *import, struct header *header,
                              struct sheet *sheet)
{
    for (enum field field = 0; field < FIELD_TIME; field++) {
        size_t column = header->columns[field];
        if (column != NO_COLUMN &&
            (!choose_column(import, header, field, sheet) ||
             (field >= FIELD_CS && !header_unit(header, column, import->options->unit_ms, sheet,
                                                &header->headings[column].unit_ms))))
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

bool description_keep(struct traces *traces, struct description *description, const char *name,
                      const char *text)
{
    size_t index = names_add(&traces->others, name);
    if (index < MOST_OTHER_COLUMNS)
        set_other(description, index, names_keep(&traces->texts, text));
    return index < MOST_OTHER_COLUMNS;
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
    description->path = sheet->path;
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
            if (!description_keep(traces, description, csv_unguarded(heading->text),
                                  keep_other(traces, sheet, column)))
                return sheet_fail(sheet, "more than the limit of %d columns about a trial",
                                  MOST_OTHER_COLUMNS);
        }
    }
    return true;
}

void description_add(struct description *said, const struct description *row)
{
    said->path = row->path;
    said->line = row->line;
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
