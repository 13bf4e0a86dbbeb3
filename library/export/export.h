/* A library's contents in other programs' formats. NWB has a header of its own. */
#ifndef FIRST_LIBRARY_EXPORT_EXPORT_H
#define FIRST_LIBRARY_EXPORT_EXPORT_H

#include <stdio.h>

#include "library/library.h"
#include "library/medpc.h"
#include "support/names.h"

/* ---- Traces as CSV, one row a sample. It imports back as it is. ---- */

struct trace_table {
    FILE *file;
    const struct names *kept, *headings; /* the trials' values, and their columns */
};

void trace_table_start(const struct trace_table *table);
/* `session` names the session in the file. `rule` is such as "jaw CRITERION=1", or "". */
void trace_table_add(const struct trace_table *table, int64_t session, bool simulated,
                     const char *rule, const struct trial *trial);

/* ---- MED-PC data files ---- */

struct medpc_writer {
    FILE *file;
    struct medpc_layout layout; /* without names, it gains one for each kind of event */
    bool chosen;                /* the caller asked for a layout */
    bool only_named;
};

/* Fills in what `layout` leaves open: time.code in C, and ticks of 10 ms. */
void medpc_start(struct medpc_writer *writer, FILE *file, const char *path,
                 const struct medpc_layout *layout);
/* A session that came from MED-PC goes back as it came, unless a layout was chosen. */
bool medpc_add(struct medpc_writer *writer, struct library *library, const struct session *session,
               const struct subject *subject, struct error *error);

#endif
