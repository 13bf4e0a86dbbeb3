/* A table as a spreadsheet or a script saves it, read a row at a time. */
#ifndef FIRST_LIBRARY_IMPORT_SHEET_H
#define FIRST_LIBRARY_IMPORT_SHEET_H

#include <stdint.h>

#include "support/buffer.h"

#define NO_COLUMN SIZE_MAX

enum { SHEET_MOST_COLUMNS = 1 << 22, SHEET_TITLE_ROWS = 200, LONGEST_NUMBER = 80 };

struct sheet_place {
    const char *at;
    size_t line;
};

struct sheet {
    const char *path;
    struct error *error;
    bool failed;
    char separator;       /* ' ' stands for any run of blanks */
    char decimal;         /* 0 while it is unknown */
    bool decimal_assumed; /* no number so far had a mark */
    size_t width;         /* of the rows of numbers */
    struct sheet_place next;
    /* The row at hand: */
    struct sheet_place start;
    size_t count;  /* of cells */
    size_t filled; /* of cells, without the empty ones at the end */
    struct buffer cells, offsets;
};

/* Finds the separator. The text must outlive the sheet. */
void sheet_open(struct sheet *sheet, const char *path, const char *text, struct error *error);
void sheet_close(struct sheet *sheet);
/* Reads the next row that is neither empty nor a comment. False at the end, or once `failed`. */
bool sheet_next(struct sheet *sheet);
/* Trimmed and unquoted. "" for any column that the row lacks. */
static inline const char *sheet_cell(const struct sheet *sheet, size_t column)
{
    const uint32_t *offsets = (const void *)sheet->offsets.bytes;
    return column < sheet->count ? sheet->cells.bytes + offsets[column] : "";
}

/* Sets `failed`, and an error that names the row at hand. Returns false. */
bool sheet_fail(struct sheet *sheet, const char *format, ...) PRINTF_LIKE(2);

/* Whether a cell says "no value", as an empty one or NaN does. */
bool cell_is_gap(const char *cell);
/* Rewrites a number as strtod takes it. Its digits may be grouped, but only in threes. */
bool cell_make_plain(const char *at, char decimal, char plain[LONGEST_NUMBER]);
/* Whether a cell is a number with either decimal mark. */
bool cell_is_number(const char *cell);
/* The time of day in a cell such as 10:00:00.02 or 2026-01-05 10:00:00.02, in ms; or NAN. */
double cell_clock_ms(const char *cell);
/* Whether it names a figure over trials, as "Mean" and "SD" do. */
bool cell_is_summary(const char *cell);
/* Settles `decimal` from some columns of the rows to come, and stays where it is. */
typedef bool column_choice(const void *context, size_t column);
bool sheet_find_decimal(struct sheet *sheet, column_choice *is_numeric, const void *context);
/* False for a cell that is neither a number nor a gap, which is NAN. */
bool cell_read(const char *cell, char decimal, double *value);
/* The same, with an error. */
bool sheet_number(struct sheet *sheet, size_t column, double *value);

#endif
