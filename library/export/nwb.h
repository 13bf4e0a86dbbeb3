/* The building blocks of an NWB 2.7 file. A failure is remembered, and nwb_close reports it. */
#ifndef FIRST_LIBRARY_EXPORT_NWB_H
#define FIRST_LIBRARY_EXPORT_NWB_H

#include <time.h>

#include "library/export/hdf5.h"
#include "library/library.h"
#include "support/names.h"

struct nwb {
    const struct hdf5 *hdf5;
    int64_t file;
    bool failed;
    struct names series; /* the names in acquisition/ */
};

/* Starts the file. `date` is a session's. */
void nwb_open(struct nwb *nwb, const struct hdf5 *hdf5, const char *file_name,
              const char *identifier, const char *description, const char *date);
bool nwb_close(struct nwb *nwb);

/* A text in general/, such as "protocol". */
void nwb_add_general(struct nwb *nwb, const char *name, const char *text);
void nwb_add_source(struct nwb *nwb, const char *file_name, const char *text);
void nwb_add_subject(struct nwb *nwb, const struct subject *subject, const char *description);
/* A TimeSeries in acquisition/. Both buffers hold doubles; the times are in seconds. */
void nwb_add_series(struct nwb *nwb, const char *name, const char *units, const char *description,
                    const struct buffer *values, const struct buffer *times);

/* A table in the making. It starts zeroed, and its first row declares its columns. */
struct nwb_table {
    struct nwb_column *columns;
    size_t column_count, next, rows;
    struct names names, texts;
};

void nwb_text(struct nwb_table *table, const char *column, const char *meaning, const char *text);
void nwb_real(struct nwb_table *table, const char *column, const char *meaning, double value);
void nwb_whole(struct nwb_table *table, const char *column, const char *meaning, int64_t value);
void nwb_end_row(struct nwb_table *table);
/* Writes it, unless it is empty, and frees it. One that starts with start_time goes in intervals/,
 * and any other in analysis/. */
void nwb_add_table(struct nwb *nwb, const char *name, const char *description,
                   struct nwb_table *table);

#endif
