/* Rows of numbers, kept in a scratch file once there are many, and read back a column at a time. */
#ifndef FIRST_LIBRARY_IMPORT_SPOOL_H
#define FIRST_LIBRARY_IMPORT_SPOOL_H

#include <stddef.h>

#include "support/error.h"

/* It starts zeroed, but for `columns`. */
struct spool {
    size_t columns, rows;
    size_t page_rows;
    double *page; /* the last, column after column. The full ones are in the file */
    int file;
};

bool spool_add(struct spool *spool, const double *row, struct error *error);
bool spool_read(const struct spool *spool, size_t column, size_t first, size_t count,
                double *values);
void spool_free(struct spool *spool);

#endif
