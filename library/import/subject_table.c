#include "library/import/subject_table.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "library/facts.h"
#include "library/import/sheet.h"
#include "support/array.h"
#include "support/csv.h"
#include "support/text.h"

enum { LARGEST_TABLE = 4 << 20, MOST_ROWS = 10000, MOST_COLUMNS = 256 };
/* What a column is, besides one of enum particular. */
enum { NAME_COLUMN = PARTICULARS, OTHER_COLUMN };

static struct subject_row *find(const struct subject_table *table, const char *name)
{
    for (size_t i = 0; i < table->count; i++)
        if (strcasecmp(table->rows[i].name, name) == 0)
            return &table->rows[i];
    return NULL;
}

const struct subject_row *subject_table_find(const struct subject_table *table, const char *name)
{
    return find(table, name);
}

static struct subject_row *add_row(struct subject_table *table, const char *name)
{
    struct subject_row *row = APPEND(table->rows, table->count);
    row->name = copy_text(name);
    row->others = copy_text("");
    return row;
}

struct particulars subject_table_particulars(const struct subject_table *table, const char *name)
{
    struct particulars particulars = table->all;
    const struct subject_row *row = find(table, name);
    if (row)
        particulars_complete(&particulars, &row->particulars);
    return particulars;
}

/* ---- The file ---- */

struct subject_header {
    size_t count, name_column;
    int meanings[MOST_COLUMNS];
    char names[MOST_COLUMNS][64];
};

/* "Date of birth (y-m-d)" becomes date_of_birth. */
static void spell_heading(const char *cell, char name[64])
{
    size_t length = 0;
    for (; *cell && *cell != '(' && length < 63; cell++)
        if (isalnum((unsigned char)*cell) || (length > 0 && name[length - 1] != '_'))
            name[length++] =
                (char)(isalnum((unsigned char)*cell) ? tolower((unsigned char)*cell) : '_');
    name[length - (length > 0 && name[length - 1] == '_')] = '\0';
}

static int meaning_of_heading(const char *name)
{
    static const struct {
        const char *name;
        int meaning;
    } known[] = {{"subject", NAME_COLUMN},
                 {"subject_id", NAME_COLUMN},
                 {"name", NAME_COLUMN},
                 {"id", NAME_COLUMN},
                 {"animal", NAME_COLUMN},
                 {"participant", NAME_COLUMN},
                 {"participant_id", NAME_COLUMN},
                 {"species", SPECIES},
                 {"sex", SEX},
                 {"born", BORN},
                 {"dob", BORN},
                 {"date_of_birth", BORN},
                 {"birth_date", BORN},
                 {"age", AGE}};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(known[i].name, name) == 0)
            return known[i].meaning;
    return OTHER_COLUMN;
}

/* A title may stand above it. Of two columns that could name the subject, `subject` does. */
static bool read_header(struct sheet *sheet, struct subject_header *header)
{
    for (int row = 0; row < SHEET_TITLE_ROWS && sheet_next(sheet); row++) {
        *header = (struct subject_header){.count = sheet->filled, .name_column = SIZE_MAX};
        if (header->count > MOST_COLUMNS)
            return sheet_fail(sheet, "more than the limit of %d columns", MOST_COLUMNS);
        for (size_t i = 0; i < header->count; i++) {
            spell_heading(sheet_cell(sheet, i), header->names[i]);
            header->meanings[i] = meaning_of_heading(header->names[i]);
            if (header->meanings[i] == NAME_COLUMN &&
                (header->name_column == SIZE_MAX || strcmp(header->names[i], "subject") == 0))
                header->name_column = i;
        }
        if (header->name_column != SIZE_MAX && header->count > 1)
            return true;
    }
    return !sheet->failed && FAIL(sheet->error,
                                  "%s: no row has the heading \"subject\" and another, such as "
                                  "species, sex, born or age",
                                  sheet->path);
}

static bool read_row(struct subject_table *table, struct sheet *sheet,
                     const struct subject_header *header)
{
    const char *name = csv_unguarded(sheet_cell(sheet, header->name_column));
    if (sheet->filled > header->count)
        return sheet_fail(sheet, "this row has %zu cells, but the header has %zu", sheet->filled,
                          header->count);
    if (!name[0] || find(table, name))
        return name[0] ? sheet_fail(sheet, "%s is listed twice", name)
                       : sheet_fail(sheet, "this row names no subject");
    if (table->count == MOST_ROWS)
        return sheet_fail(sheet, "more than the limit of %d subjects", MOST_ROWS);
    struct subject_row *row = add_row(table, name);
    struct buffer others = {0};
    struct error error;
    bool ok = true;
    for (size_t i = 0; ok && i < header->count; i++) {
        const char *cell = cell_is_gap(sheet_cell(sheet, i)) ? "" : sheet_cell(sheet, i);
        if (header->meanings[i] < PARTICULARS)
            ok = particulars_set(&row->particulars, (enum particular)header->meanings[i], cell,
                                 &error) ||
                 sheet_fail(sheet, "%s", error.text);
        else
            facts_add(&others, header->names[i], cell);
    }
    free(row->others);
    row->others = copy_text(buffer_text(&others));
    buffer_free(&others);
    return ok;
}

static bool read_table(struct subject_table *table, const char *path, struct error *error)
{
    struct buffer text = {0};
    bool ok = read_text_file(path, LARGEST_TABLE, &text, error);
    if (ok) {
        struct sheet sheet;
        struct subject_header header;
        sheet_open(&sheet, path, buffer_text(&text), error);
        for (ok = read_header(&sheet, &header); ok && sheet_next(&sheet);)
            ok = read_row(table, &sheet, &header);
        ok &= !sheet.failed;
        sheet_close(&sheet);
    }
    buffer_free(&text);
    return ok;
}

/* ---- The options ---- */

static bool read_list(struct subject_table *table, enum particular which, const char *list,
                      const struct names *subjects, struct error *error)
{
    if (!strchr(list, ','))
        return particulars_set(&table->all, which, list, error);
    char *copy = copy_text(list), *rest = copy;
    size_t count = 0;
    bool ok = true;
    for (char *item; ok && count < subjects->count && (item = strsep(&rest, ",")); count++) {
        struct subject_row *row =
            find(table, subjects->items[count]) ?: add_row(table, subjects->items[count]);
        ok = particulars_set(&row->particulars, which, item + strspn(item, " "), error);
    }
    ok = ok &&
         ((!rest && count == subjects->count) ||
          FAIL(error,
               "give one for all, or one for each subject that --subjects or --subject names"));
    free(copy);
    return ok;
}

bool subject_table_fill(struct subject_table *table, const struct subject_options *options,
                        const struct names *subjects, struct error *error)
{
    if (options->path && !read_table(table, options->path, error))
        return false;
    for (enum particular which = 0; which < PARTICULARS; which++) {
        if (options->lists[which] &&
            !read_list(table, which, options->lists[which], subjects, error)) {
            error_prefix(error, "--%s: ", particular_names[which]);
            return false;
        }
    }
    return true;
}

void subject_table_free(struct subject_table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        free(table->rows[i].name);
        free(table->rows[i].others);
    }
    free(table->rows);
    *table = (struct subject_table){0};
}
