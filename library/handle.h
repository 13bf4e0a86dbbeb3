/* What the files of library/ share about an open library. */
#ifndef FIRST_LIBRARY_HANDLE_H
#define FIRST_LIBRARY_HANDLE_H

#include "library/file.h"
#include "library/log.h"
#include "library/tables.h"
#include "library/uuid.h"

enum { APPLICATION_ID = 0x46525354 }; /* "FRST" */

struct library {
    char *path;
    sqlite3 *database;
    bool accepted; /* it is a library of a format that this program knows, and may be tidied */
    bool adding;
    int64_t format; /* older than FORMAT only in a handle that reads */
    nanos patience;
    sqlite3_stmt *idle[TABLE_COUNT][STATEMENT_KINDS];
    struct buffer encoded;
    char memory[UUID_SIZE]; /* if it is in memory, a uuid; or the descriptor of a scratch file */
    bool owns_scratch;
    char uuid[UUID_SIZE]; /* the last one made */
    damage_witness *witness;
    void *witness_context;

    /* Unless it is in memory: */
    char *real_path; /* with links followed, as it was at the opening */
    struct library_file *file;
    struct log log;
    bool lacked_log;
    int64_t bytes_lost;      /* from its end */
    struct salvage *salvage; /* one for each table, if any are */

    /* To tell whether it is still there: */
    int64_t claimed; /* the session that this handle records, or 0 */
    char claimed_uuid[UUID_SIZE];
    int64_t added[TABLE_COUNT], committed[TABLE_COUNT]; /* the ids of this handle's newest rows */
    struct file_state seen;
    int64_t least_size;
    bool overwritten;
};

/* Explains SQLite's last failure, and returns false. */
bool library_fail(struct library *library, struct error *error);
bool library_fail_locked(const struct library *library, struct error *error);
bool library_fail_cut_short(const struct library *library, struct error *error);
bool library_execute(struct library *library, const char *sql, struct error *error);
/* Starts a transaction, unless one is open. */
bool library_begin(struct library *library, struct error *error);
bool library_add_row(struct library *library, enum table_id table, int64_t session, const void *row,
                     struct error *error);
typedef bool row_visitor(void *context, const union row *row);
bool library_each_row(struct library *library, enum table_id table, int64_t session,
                      row_visitor *visit, void *context, struct error *error);
/* Returns false, for use after a failure. */
bool library_roll_back(struct library *library);
/* NULL after an error. */
sqlite3_stmt *library_prepare(struct library *library, const char *sql, struct error *error);
/* A statement that is kept for next time, once it has been given back. NULL after an error. */
sqlite3_stmt *library_borrow(struct library *library, enum table_id table, enum statement_kind kind,
                             struct error *error);
void library_give_back(struct library *library, enum table_id table, enum statement_kind kind,
                       sqlite3_stmt *statement);
/* Reads the format again, since another handle may have migrated the library. */
bool library_read_format(struct library *library, struct error *error);
void library_forget_statements(struct library *library);
/* Where a session's rows are in a table, by its index, and how many. */
bool library_find_extent(struct library *library, enum table_id table, int64_t session,
                         struct rows *rows, int64_t *count, struct error *error);
/* Runs a query for one whole number. No row, or NULL, gives 0. */
bool library_ask(struct library *library, int64_t *answer, struct error *error, const char *format,
                 ...) PRINTF_LIKE(4);

/* In presence.c: a quick look at the file, which may miss what library_check_presence finds. */
bool library_is_overwritten(struct library *library);
void library_note_size(struct library *library);

/* In salvage.c. salvage_rows finds where a session's rows are, and returns their count. */
bool salvage_start(struct library *library, struct error *error);
int64_t salvage_rows(struct library *library, enum table_id table, int64_t session,
                     struct rows *rows);
void salvage_free(struct library *library);

#endif
