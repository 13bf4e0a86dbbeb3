#include "library/import/spool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "support/memory.h"
#include "support/scratch.h"

enum { PAGE_NUMBERS = 1 << 17 };

bool spool_add(struct spool *spool, const double *row, struct error *error)
{
    if (!spool->page) {
        /* An odd length keeps the columns from contending for one line of the cache. */
        spool->page_rows = MAX(PAGE_NUMBERS / spool->columns, 500) | 9;
        spool->page = allocate(spool->page_rows * spool->columns, sizeof *spool->page);
        spool->file = -1;
    }
    size_t place = spool->rows++ % spool->page_rows;
    for (size_t column = 0; column < spool->columns; column++)
        spool->page[column * spool->page_rows + place] = row[column];
    return place + 1 < spool->page_rows ||
           ((spool->file >= 0 || (spool->file = scratch_open(error)) >= 0) &&
            scratch_write(spool->file, spool->page,
                          spool->page_rows * spool->columns * sizeof *spool->page, error));
}

bool spool_read(const struct spool *spool, size_t column, size_t first, size_t count,
                double *values)
{
    for (size_t length; count > 0; first += length, values += length, count -= length) {
        size_t page = first / spool->page_rows,
               place = column * spool->page_rows + first % spool->page_rows;
        length = MIN(count, spool->page_rows - first % spool->page_rows);
        if (page == spool->rows / spool->page_rows)
            memcpy(values, spool->page + place, length * sizeof *values);
        else if (!read_at(spool->file,
                          (page * spool->page_rows * spool->columns + place) * sizeof *values,
                          values, length * sizeof *values))
            return false;
    }
    return true;
}

void spool_free(struct spool *spool)
{
    if (spool->page && spool->file >= 0)
        close(spool->file);
    free(spool->page);
}
