/* Writing CSV. Each cell ends with a comma, and csv_end_row takes the last one back. */
#ifndef FIRST_SUPPORT_CSV_H
#define FIRST_SUPPORT_CSV_H

#include "support/buffer.h"
#include "support/time.h"

/* Quoted if need be. What a spreadsheet would take for a formula gets an apostrophe before it. */
void csv_text(struct buffer *row, const char *text);
/* The text of a cell that csv_text may have written, without that apostrophe. */
const char *csv_unguarded(const char *cell);
/* As csv_text, but a number such as -1e-05 stays one. */
void csv_value(struct buffer *row, const char *text);
void csv_whole(struct buffer *row, int64_t value);
/* Six significant digits each. What is not finite is an empty cell. */
void csv_measures(struct buffer *row, const double *values, size_t count);
void csv_measure(struct buffer *row, double value);
/* Every digit. */
void csv_exact(struct buffer *row, double value);
/* In ms. NEVER is an empty cell. */
void csv_time(struct buffer *row, nanos time);
void csv_end_row(struct buffer *row);

#endif
