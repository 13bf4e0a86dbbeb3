/*
 * The tables of a library, each declared once. The schema, the statements and the checksums all
 * come from these declarations. Besides its columns, a table has `id` and `checksum`, and all but
 * `sessions` have `session`.
 */
#ifndef FIRST_LIBRARY_TABLES_H
#define FIRST_LIBRARY_TABLES_H

#include <sqlite3.h>

#include "library/library.h"
#include "support/buffer.h"

enum table_id { SESSIONS, ENDINGS, SUBJECTS, DETAILS, TRIALS, EVENTS, TABLE_COUNT };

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

struct trial_row {
    struct trial trial;
    const char *encoding;
    struct blob samples;
};

union row {
    struct session session;
    struct ending_row ending;
    struct subject subject;
    struct detail_row detail;
    struct trial_row trial;
    struct event event;
};

const char *table_name(enum table_id table);
void table_add_schema(enum table_id table, struct buffer *sql);

enum statement_kind {
    INSERT, /* for table_bind */
    SELECT, /* for table_read: the rows of session ?1 with ids from ?2 to ?3, each with its id first
             */
    EXTENT, /* the lowest id, the highest, and the count of the rows of session ?1 */
    STATEMENT_KINDS
};

void table_add_statement(enum table_id table, enum statement_kind kind, bool indexed,
                         struct buffer *sql);
uint32_t table_checksum(enum table_id table, int64_t session, const void *row);

/* The row must last until the statement has run. `session` is 0 for a row of `sessions`. */
void table_bind(enum table_id table, sqlite3_stmt *insert, int64_t session, const void *row);
/* The row lasts until the next step. False if it does not match its checksum. */
bool table_read(enum table_id table, sqlite3_stmt *select, int64_t session, union row *row);

#endif
