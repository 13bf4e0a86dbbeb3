/*
 * Opening and closing. While anyone adds to a library it has a write-ahead log beside it, so that
 * readers never hold a recorder up. Whoever closes it last, be it a reader after a crash, folds the
 * log back in and leaves one plain file.
 */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "library/handle.h"
#include "support/memory.h"

enum {
    APPLICATION_ID = 0x46525354, /* "FRST" */
    FORMAT = 1,
    PAGE_SIZE = 16384,
    SMALLEST_DATABASE = 512,
    LARGEST_CHECKED = 32 << 20, /* checking more would delay the start of a session */
    PATIENCE_MS = 5000,
};

/* Counting memory would put one lock around every thread's allocations. */
static void configure_sqlite(void)
{
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

/* As a URI, so that no name, such as ":memory:", means anything but a file. */
static bool connect(struct library *library, const char *options, struct error *error)
{
    struct buffer uri = {0};
    const char *name = library->memory[0] ? library->memory : library->path;
    buffer_add_text(&uri, library->memory[0] ? "file:/" : name[0] == '/' ? "file://" : "file:./");
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        buffer_print(&uri, isalnum(*at) || *at == '/' ? "%c" : "%%%02X", *at);
    buffer_print(&uri, "?%s", options);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    sqlite3_close(library->database);
    int result = sqlite3_open_v2(uri.bytes, &library->database, flags, NULL);
    buffer_free(&uri);
    if (result != SQLITE_OK)
        return library_fail(library, error);
    if (!library->memory[0] && !library->file && !(library->file = file_hold(library->path)))
        return FAIL(error, "%s: cannot open it: %s", library->path, strerror(errno));
    sqlite3_busy_timeout(library->database, PATIENCE_MS);
    /* A library may come from anyone, so nothing in its schema gets to run. */
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_DQS_DML, 0, NULL);
    return true;
}

static bool check_file(const char *path, enum library_mode mode, off_t *size, struct error *error)
{
    struct stat status;
    *size = 0;
    if (stat(path, &status) != 0)
        return (errno == ENOENT && mode == LIBRARY_ADD && path[0]) ||
               FAIL(error, "%s: cannot open it: %s", path, strerror(errno));
    *size = status.st_size;
    if (S_ISDIR(status.st_mode))
        return FAIL(error, "%s: a folder, not a trial library", path);
    if (S_ISREG(status.st_mode) && *size == 0)
        return mode == LIBRARY_ADD || FAIL(error, "%s: an empty file, not a trial library", path);
    /* SQLite would take a file of one byte for an empty one, and overwrite it. */
    if (!S_ISREG(status.st_mode) || *size < SMALLEST_DATABASE)
        return FAIL(error, "%s: not a FIRST trial library", path);
    return true;
}

static bool check_format(struct library *library, struct error *error)
{
    int64_t application, format;
    if (!library_ask(library, &application, error, "PRAGMA application_id") ||
        !library_ask(library, &format, error, "PRAGMA user_version"))
        return false;
    if (application != APPLICATION_ID || format < 1)
        return FAIL(error, "%s: a database, but not a FIRST trial library", library->path);
    if (format > FORMAT)
        return FAIL(error,
                    "%s: written in format %" PRId64 " by a newer FIRST; this one knows format %d. "
                    "Update FIRST.",
                    library->path, format, FORMAT);
    return library_execute(library, "PRAGMA cell_size_check = ON; SELECT 1 FROM sessions LIMIT 0",
                           error);
}

static bool has_log(const struct library *library)
{
    return access(sqlite3_filename_wal(sqlite3_db_filename(library->database, "main")), F_OK) == 0;
}

static bool open_for_reading(struct library *library, struct error *error)
{
    if (!connect(library, "mode=rw", error))
        return false;
    if (!check_format(library, error)) {
        /* A file that expects a log, in a folder where none can be made, is whole without it. */
        int result = sqlite3_errcode(library->database);
        if ((result != SQLITE_READONLY && result != SQLITE_CANTOPEN) || has_log(library) ||
            sqlite3_extended_errcode(library->database) == SQLITE_READONLY_ROLLBACK ||
            !connect(library, "mode=ro&immutable=1", error) || !check_format(library, error))
            return false;
    }
    library->accepted = true;
    /* Walks go straight through, and a small cache stays in the processor's own. */
    return library_execute(library, "PRAGMA cache_size = 24", error);
}

/* Two recorders may find the file empty at once, so this looks again under the lock. */
static bool create_if_empty(struct library *library, struct error *error)
{
    int64_t pages, tables;
    if (!library_ask(library, &pages, error, "PRAGMA page_count"))
        return false;
    if (pages > 0)
        return true;
    if (!library_ask(library, &pages, error, "PRAGMA page_size = %d", PAGE_SIZE) ||
        !library_execute(library, "BEGIN IMMEDIATE", error) ||
        !library_ask(library, &tables, error, "SELECT count(*) FROM sqlite_master"))
        return false;
    struct buffer sql = {0};
    if (tables == 0) {
        buffer_print(&sql, "PRAGMA application_id = %d; PRAGMA user_version = %d;", APPLICATION_ID,
                     FORMAT);
        for (enum table_id table = 0; table < TABLE_COUNT; table++)
            table_add_schema(table, &sql);
    }
    buffer_add_text(&sql, "COMMIT");
    bool ok = library_execute(library, sql.bytes, error);
    buffer_free(&sql);
    return ok;
}

/* Reads the end of each table and index, which is where rows will go. */
static bool prepare_to_add(struct library *library, struct error *error)
{
    library->adding = true;
    for (enum table_id table = 0; table < TABLE_COUNT; table++) {
        sqlite3_stmt *insert = library_borrow(library, table, INSERT, error);
        library_give_back(library, table, INSERT, insert);
        const char *name = table_name(table), *key = table == SESSIONS ? "uuid" : "session";
        int64_t last;
        if (!insert || !library_ask(library, &last, error, "SELECT max(id) FROM %s", name) ||
            !library_ask(library, &last, error, "SELECT max(%s) FROM %s", key, name))
            return false;
    }
    return true;
}

/*
 * SQLite waits for readers before it starts a log, but not for another who is starting one. And a
 * reader that closes may end the log again before this handle has joined it. The write proves that
 * the file takes one.
 */
static bool start_log(struct library *library, struct error *error)
{
    enum { PAUSE_MS = 10 };
    struct timespec start, now;
    int64_t nothing;
    clock_gettime(CLOCK_MONOTONIC, &start);
    do {
        bool ok = library_execute(library, "PRAGMA journal_mode = WAL", error) &&
                  library_ask(library, &nothing, error, "PRAGMA user_version = %d", FORMAT);
        if (ok ? has_log(library) : sqlite3_errcode(library->database) != SQLITE_BUSY)
            return ok;
        sqlite3_sleep(PAUSE_MS);
        clock_gettime(CLOCK_MONOTONIC, &now);
    } while (now.tv_sec - start.tv_sec < PATIENCE_MS / 1000);
    return FAIL(error, "%s: another program has it locked. Close it there.", library->path);
}

static bool open_for_adding(struct library *library, off_t size, struct error *error)
{
    if (!connect(library, "mode=rwc", error) || !create_if_empty(library, error) ||
        !check_format(library, error) || !prepare_to_add(library, error) ||
        (size <= LARGEST_CHECKED && !library_check_structure(library, error)))
        return false;
    library->accepted = true;
    return library_execute(
               library, "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432", error) &&
           start_log(library, error);
}

static struct library *new_handle(const char *path)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure_sqlite);
    struct library *library = allocate(1, sizeof *library);
    library->path = copy_text(path);
    return library;
}

static struct library *keep_if(bool opened, struct library *library)
{
    if (!opened)
        library_close(library);
    return opened ? library : NULL;
}

struct library *library_open(const char *path, enum library_mode mode, struct error *error)
{
    off_t size;
    if (!check_file(path, mode, &size, error))
        return NULL;
    struct library *library = new_handle(path);
    return keep_if(mode == LIBRARY_ADD ? open_for_adding(library, size, error)
                                       : open_for_reading(library, error),
                   library);
}

struct library *library_open_memory(const char *name, struct error *error)
{
    struct library *library = new_handle(name);
    uuid_make_random(library->memory);
    return keep_if(connect(library, "vfs=memdb", error) && create_if_empty(library, error) &&
                       prepare_to_add(library, error),
                   library);
}

struct library *library_share_memory(const struct library *memory, struct error *error)
{
    struct library *library = new_handle(memory->path);
    memcpy(library->memory, memory->memory, sizeof library->memory);
    return keep_if(connect(library, "vfs=memdb", error), library);
}

/* Only the last to hold a library can end its log. */
static void end_log(struct library *library)
{
    sqlite3_busy_timeout(library->database, 0);
    sqlite3_exec(library->database, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
}

void library_claim_session(struct library *library, int64_t session)
{
    library->claimed = session;
    if (library->file)
        file_claim(library->file, session, true);
}

bool library_session_is_recording(struct library *library, int64_t session)
{
    return library->file && file_is_claimed(library->file, session);
}

void library_set_patience(struct library *library, nanos patience)
{
    nanos ms = patience / MILLISECOND;
    sqlite3_busy_timeout(library->database, ms < INT32_MAX ? (int)ms : INT32_MAX);
}

void library_close(struct library *library)
{
    if (!library)
        return;
    for (enum table_id table = 0; table < TABLE_COUNT; table++)
        for (enum statement_kind kind = 0; kind < STATEMENT_KINDS; kind++)
            sqlite3_finalize(library->idle[table][kind]);
    if (library->accepted && has_log(library)) {
        library_roll_back(library);
        end_log(library);
    }
    sqlite3_close(library->database);
    if (library->file && library->claimed)
        file_claim(library->file, library->claimed, false);
    file_release(library->file);
    buffer_free(&library->encoded);
    free(library->path);
    free(library);
}
