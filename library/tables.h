/*
 * The tables of a library, each declared once. The schema, the statements and the checksums all
 * come from these declarations. Besides its columns, a table has `id` and `checksum`, and all but
 * `sessions` have `session`.
 *
 * A later format only adds tables and columns. Such a column counts in the checksum only when it is
 * not empty, so a row keeps its checksum through a migration and a merge.
 */
#ifndef FIRST_LIBRARY_TABLES_H
#define FIRST_LIBRARY_TABLES_H

#include <sqlite3.h>

#include "library/library.h"
#include "support/buffer.h"

enum table_id {
    SESSIONS,
    ENDINGS,
    SUBJECTS,
    DETAILS,
    TRIALS,
    EVENTS,
    SIGNALS,
    RECORDINGS,
    TABLE_COUNT
};

enum { FORMAT = 2 };

struct blob {
    const void *bytes;
    size_t size;
};

/* A row of `sessions`, `subjects` or `events` is that struct. The others are these. */
struct ending_row {
    const char *outcome;
    nanos length;
    int64_t counts[TABLE_COUNT]; /* of the session's rows, so that lost ones are missed */
};

struct detail_row {
    const char *kind, *name, *text;
};

struct encoded {
    const char *encoding;
    struct blob samples;
};

struct trial_row {
    struct trial trial;
    struct encoded encoded;
};

struct signal_row { /* of `signals` or `recordings` */
    struct owned_signal owned;
    struct encoded encoded;
};

union row {
    struct session session;
    struct ending_row ending;
    struct subject subject;
    struct detail_row detail;
    struct trial_row trial;
    struct signal_row signal;
    struct event event;
};

const char *table_name(enum table_id table);
bool table_is_in(enum table_id table, int64_t format);
/* What makes the table as it is today, in a library of an older format, or in an empty one (0). */
void table_add_schema(enum table_id table, int64_t format, struct buffer *sql);

enum statement_kind {
    INSERT,          /* for table_bind */
    SELECT,          /* for table_read: the rows of session ?1 with ids from ?2 to ?3, id first */
    EXTENT,          /* the lowest id, the highest, and the count of the rows of session ?1 */
    QUICK_EXTENT,    /* the same, but only if the session has every id from its first to its last */
    SELECT_OF_TRIAL, /* as SELECT, the `signals` of session_trial ?4 and subject ?5 */
    STATEMENT_KINDS
};

void table_add_statement(enum table_id table, enum statement_kind kind, int64_t format,
                         bool indexed, struct buffer *sql);
uint32_t table_checksum(enum table_id table, int64_t session, const void *row);

/* The row must last until the statement has run. `session` is 0 for a row of `sessions`. */
void table_bind(enum table_id table, sqlite3_stmt *insert, int64_t session, const void *row);
/* The row lasts until the next step. False if it does not match its checksum. */
bool table_read(enum table_id table, sqlite3_stmt *select, int64_t session, union row *row);

#endif
