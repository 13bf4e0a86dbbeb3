/* What the files of library/ share about an open library. */
#ifndef FIRST_LIBRARY_HANDLE_H
#define FIRST_LIBRARY_HANDLE_H

#include "library/file.h"
#include "library/tables.h"
#include "library/uuid.h"

struct library {
    char *path;
    sqlite3 *database;
    struct library_file *file; /* NULL if it is in memory */
    int64_t claimed;           /* the session that this handle is recording, or 0 */
    bool accepted;             /* it is a library of a format that this program knows */
    bool adding;
    sqlite3_stmt *idle[TABLE_COUNT][STATEMENT_KINDS];
    struct buffer encoded;
    char memory[UUID_SIZE]; /* what SQLite calls it, if it is in memory */
    char uuid[UUID_SIZE];   /* the last one made */
    damage_witness *witness;
    void *witness_context;
};

/* Explains SQLite's last failure, and returns false. */
bool library_fail(struct library *library, struct error *error);
bool library_execute(struct library *library, const char *sql, struct error *error);
/* Returns false, for use after a failure. */
bool library_roll_back(struct library *library);
/* NULL after an error. */
sqlite3_stmt *library_prepare(struct library *library, const char *sql, struct error *error);
/* A statement that is kept for next time, once it has been given back. NULL after an error. */
sqlite3_stmt *library_borrow(struct library *library, enum table_id table, enum statement_kind kind,
                             struct error *error);
void library_give_back(struct library *library, enum table_id table, enum statement_kind kind,
                       sqlite3_stmt *statement);
/* Where a session's rows are in a table, by its index, and how many. */
bool library_find_extent(struct library *library, enum table_id table, int64_t session,
                         struct rows *rows, int64_t *count, struct error *error);
/* Runs a query for one whole number. No row, or NULL, gives 0. */
bool library_ask(struct library *library, int64_t *answer, struct error *error, const char *format,
                 ...) PRINTF_LIKE(4);

#endif
