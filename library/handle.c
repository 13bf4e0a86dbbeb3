#include "library/handle.h"

#include <inttypes.h>
#include <string.h>

#include "support/memory.h"

const char *library_path(const struct library *library)
{
    return library->path;
}

bool library_lacked_log(const struct library *library)
{
    return library->lacked_log;
}

void library_set_patience(struct library *library, nanos patience)
{
    nanos ms = patience / MILLISECOND;
    library->patience = patience;
    sqlite3_busy_timeout(library->database, ms < INT32_MAX ? (int)ms : INT32_MAX);
}

bool library_fail_locked(const struct library *library, struct error *error)
{
    return FAIL(error, "%s: another program has it locked. Close it there.", library->path);
}

bool library_fail_cut_short(const struct library *library, struct error *error)
{
    return FAIL(error,
                "%s: cut short by %" PRId64 " byte%s. Copy it again, or save its intact sessions "
                "in a new library with `first merge`.",
                library->path, library->bytes_lost, library->bytes_lost == 1 ? "" : "s");
}

bool library_fail(struct library *library, struct error *error)
{
    const char *path = library->path, *said = sqlite3_errmsg(library->database);
    int cause = sqlite3_system_errno(library->database);
    switch (sqlite3_errcode(library->database) & 0xff) {
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
    case SQLITE_PROTOCOL:
        return library_fail_locked(library, error);
    case SQLITE_NOMEM:
        return FAIL(error, "%s: %s", path, memory_shortage().text);
    case SQLITE_FULL:
        return FAIL(error, "%s: cannot write it: the disk is full", path);
    case SQLITE_READONLY:
        return FAIL(error, "%s: cannot write it: the file or its folder is read-only", path);
    case SQLITE_NOTADB:
        return FAIL(error, "%s: not a FIRST trial library", path);
    case SQLITE_CORRUPT:
    case SQLITE_ERROR: /* the statements are fixed, so the schema is not what it was */
        return FAIL(error, "%s: damaged or cut short (%s)", path, said);
    case SQLITE_CANTOPEN:
        return FAIL(error, "%s: cannot open it: %s", path, cause ? strerror(cause) : said);
    case SQLITE_IOERR:
        return FAIL(error, "%s: %s%s%s", path, said, cause ? ": " : "",
                    cause ? strerror(cause) : "");
    default:
        return FAIL(error, "%s: %s", path, said);
    }
}

bool library_execute(struct library *library, const char *sql, struct error *error)
{
    return sqlite3_exec(library->database, sql, NULL, NULL, NULL) == SQLITE_OK ||
           library_fail(library, error);
}

sqlite3_stmt *library_prepare(struct library *library, const char *sql, struct error *error)
{
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(library->database, sql, -1, &statement, NULL) != SQLITE_OK)
        library_fail(library, error);
    return statement;
}

sqlite3_stmt *library_borrow(struct library *library, enum table_id table, enum statement_kind kind,
                             struct error *error)
{
    sqlite3_stmt *statement = library->idle[table][kind];
    library->idle[table][kind] = NULL;
    if (!statement) {
        struct buffer sql = {0};
        table_add_statement(table, kind, library->format, library->salvage == NULL, &sql);
        statement = library_prepare(library, sql.bytes, error);
        buffer_free(&sql);
    }
    return statement;
}

/* A visitor that reads the table being walked has had a second one. */
void library_give_back(struct library *library, enum table_id table, enum statement_kind kind,
                       sqlite3_stmt *statement)
{
    sqlite3_reset(statement);
    sqlite3_finalize(library->idle[table][kind]);
    library->idle[table][kind] = statement;
}

void library_forget_statements(struct library *library)
{
    for (enum table_id table = 0; table < TABLE_COUNT; table++)
        for (enum statement_kind kind = 0; kind < STATEMENT_KINDS; kind++)
            library_give_back(library, table, kind, NULL);
}

bool library_read_format(struct library *library, struct error *error)
{
    int64_t format;
    if (!library_ask(library, &format, error, "PRAGMA user_version"))
        return false;
    if (format > FORMAT)
        return FAIL(error,
                    "%s: written in format %" PRId64 " by a newer FIRST; this one knows format %d. "
                    "Update FIRST.",
                    library->path, format, FORMAT);
    if (format != library->format)
        library_forget_statements(library);
    library->format = format;
    return true;
}

static bool ask_extent(struct library *library, enum table_id table, enum statement_kind kind,
                       int64_t session, struct rows *rows, int64_t *count, struct error *error)
{
    sqlite3_stmt *query = library_borrow(library, table, kind, error);
    if (!query)
        return false;
    sqlite3_bind_int64(query, 1, session);
    bool ok = sqlite3_step(query) == SQLITE_ROW || (kind == EXTENT && library_fail(library, error));
    int64_t first = sqlite3_column_int64(query, 0);
    *rows = (struct rows){first < 1 ? 1 : first, sqlite3_column_int64(query, 1)};
    *count = sqlite3_column_int64(query, 2);
    library_give_back(library, table, kind, query);
    return ok;
}

bool library_find_extent(struct library *library, enum table_id table, int64_t session,
                         struct rows *rows, int64_t *count, struct error *error)
{
    *rows = (struct rows){1, 0};
    *count = 0;
    if (!table_is_in(table, library->format))
        return true;
    if (library->salvage) {
        *count = salvage_rows(library, table, session, rows);
        return true;
    }
    return (table == TRIALS &&
            ask_extent(library, table, QUICK_EXTENT, session, rows, count, error)) ||
           ask_extent(library, table, EXTENT, session, rows, count, error);
}

bool library_ask(struct library *library, int64_t *answer, struct error *error, const char *format,
                 ...)
{
    char sql[256];
    PRINT_ARGUMENTS(sql, format);
    sqlite3_stmt *query = library_prepare(library, sql, error);
    if (!query)
        return false;
    int result = sqlite3_step(query);
    *answer = result == SQLITE_ROW ? sqlite3_column_int64(query, 0) : 0;
    bool ok = result == SQLITE_ROW || result == SQLITE_DONE || library_fail(library, error);
    sqlite3_finalize(query);
    return ok;
}
