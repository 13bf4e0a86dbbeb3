/* Opening and closing. A file that is refused is left as it was. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "library/handle.h"
#include "library/scratch_vfs.h"
#include "support/memory.h"
#include "support/scratch.h"

enum {
    PAGE_SIZE = 16384,
    SMALLEST_DATABASE = 512,
    LARGEST_CHECKED = 32 << 20, /* checking more would delay the start of a session */
};
static const nanos PATIENCE = 5 * SECOND;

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
    library_set_patience(library, PATIENCE);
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
    int64_t application;
    if (!library_ask(library, &application, error, "PRAGMA application_id") ||
        (application == APPLICATION_ID && !library_read_format(library, error)))
        return false;
    if (application != APPLICATION_ID || library->format < 1)
        return FAIL(error, "%s: a database, but not a FIRST trial library", library->path);
    return library_execute(library, "PRAGMA cell_size_check = ON; SELECT 1 FROM sessions LIMIT 0",
                           error);
}

/* SQLite has opened the file by then, but has not looked into it. */
static bool hold_file(struct library *library, bool writable, struct error *error)
{
    library->real_path = copy_text(sqlite3_db_filename(library->database, "main"));
    library->file = file_hold(library->real_path, writable);
    if (library->file)
        return true;
    if (writable && (errno == EACCES || errno == EROFS || errno == EPERM))
        return FAIL(error, "%s: cannot write it: the file or its folder is read-only",
                    library->path);
    return FAIL(error, "%s: cannot open it: %s", library->path, strerror(errno));
}

/* A log or a journal may hold the missing pages, and a writer may be adding them just now. */
static bool is_cut_short(struct library *library)
{
    struct file_state before, after;
    struct stat log;
    if (!file_look(library->file, &before) || before.size >= before.stated_size ||
        (log_find(library, LOG, &log) && log.st_size > 0) || log_exists(library, JOURNAL) ||
        !file_look(library->file, &after) || after.size >= before.stated_size)
        return false;
    library->bytes_lost = before.stated_size - after.size;
    return true;
}

/* The files of a log are their maker's, and would keep the library's owner from recording. */
static bool may_make_log(const struct library *library)
{
    struct stat status;
    char *folder = copy_text(library->real_path);
    bool may = stat(library->real_path, &status) == 0 &&
               (geteuid() == 0 || geteuid() == status.st_uid) &&
               eaccess(library->real_path, W_OK) == 0 && eaccess(dirname(folder), W_OK) == 0;
    free(folder);
    return may;
}

/*
 * SQLite makes the files of a log that it misses. To read without them, it must go without its
 * locks too, so the library stays frozen meanwhile.
 */
static bool choose_way_to_read(struct library *library, bool *frozen, struct error *error)
{
    *frozen = false;
    for (nanos start = steady_time(); log_is_expected(library) && !file_freeze(library->file);) {
        if (steady_time() - start > PATIENCE)
            return library_fail_locked(library, error);
        usleep(1000);
    }
    if (!log_is_expected(library)) {
        file_thaw(library->file);
        return true;
    }
    library->lacked_log = !log_exists(library, LOG);
    *frozen = library->lacked_log || (!log_exists(library, LOG_INDEX) && !may_make_log(library));
    if (library->lacked_log)
        return connect(library, "mode=ro&immutable=1", error);
    return !*frozen || (connect(library, "mode=ro&vfs=unix-none", error) &&
                        sqlite3_db_config(library->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1,
                                          NULL) == SQLITE_OK &&
                        library_execute(library, "PRAGMA locking_mode = EXCLUSIVE", error));
}

static bool open_for_reading(struct library *library, struct error *error)
{
    bool frozen;
    if (!connect(library, "mode=rw", error) || !hold_file(library, false, error) ||
        !choose_way_to_read(library, &frozen, error))
        return false;
    if ((is_cut_short(library) && !salvage_start(library, error)) || !check_format(library, error))
        return false;
    if (!frozen)
        file_thaw(library->file);
    library->accepted = !frozen && !library->salvage;
    /* Walks go straight through, and a small cache stays in the processor's own. */
    return library_execute(library, "PRAGMA cache_size = 24", error);
}

/* Within a transaction: brings the schema from a format, or from none (0), to today's. */
static bool update_schema(struct library *library, int64_t format, struct error *error)
{
    struct buffer sql = {0};
    buffer_print(&sql, "PRAGMA application_id = %d; PRAGMA user_version = %d;", APPLICATION_ID,
                 FORMAT);
    for (enum table_id table = 0; table < TABLE_COUNT; table++)
        table_add_schema(table, format, &sql);
    bool ok = library_execute(library, sql.bytes, error);
    buffer_free(&sql);
    return ok;
}

/* Two recorders may find the file empty at once, so this looks again under the lock. */
static bool create_if_empty(struct library *library, struct error *error)
{
    int64_t pages, tables;
    if (!library_ask(library, &pages, error, "PRAGMA page_count"))
        return false;
    return pages > 0 ||
           (library_ask(library, &pages, error, "PRAGMA page_size = %d", PAGE_SIZE) &&
            library_execute(library, "BEGIN IMMEDIATE", error) &&
            library_ask(library, &tables, error, "SELECT count(*) FROM sqlite_master") &&
            (tables > 0 || update_schema(library, 0, error)) &&
            library_execute(library, "COMMIT", error));
}

/* One transaction, which touches no row. Another recorder may just have made it. */
static bool migrate(struct library *library, struct error *error)
{
    if (library->format == FORMAT)
        return true;
    if (!library_begin(library, error) || !library_read_format(library, error) ||
        !update_schema(library, library->format, error))
        return library_roll_back(library);
    return library_commit(library, error) && library_read_format(library, error);
}

/* Reads the end of each table and index, which is where rows will go. */
static bool prepare_to_add(struct library *library, struct error *error)
{
    library->adding = true;
    for (enum table_id table = 0; table < TABLE_COUNT && table_is_in(table, library->format);
         table++) {
        sqlite3_stmt *select = library_borrow(library, table, SELECT, error);
        library_give_back(library, table, SELECT, select);
        const char *name = table_name(table), *key = table == SESSIONS ? "uuid" : "session";
        int64_t last;
        if (!select || !library_ask(library, &last, error, "SELECT max(id) FROM %s", name) ||
            !library_ask(library, &last, error, "SELECT max(%s) FROM %s", key, name))
            return false;
    }
    return true;
}

static bool open_for_adding(struct library *library, off_t size, struct error *error)
{
    if (!connect(library, "mode=rwc", error) || !hold_file(library, true, error))
        return false;
    if (is_cut_short(library))
        return library_fail_cut_short(library, error);
    library->lacked_log =
        log_is_expected(library) && !log_exists(library, LOG) && !file_is_in_use(library->file);
    if (!log_clear_way(library, error) || !create_if_empty(library, error) ||
        !check_format(library, error) || !prepare_to_add(library, error) ||
        (size <= LARGEST_CHECKED && !library_check_structure(library, error)))
        return false;
    library->accepted = true;
    library_note_size(library);
    return library_execute(
               library, "PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 33554432", error) &&
           log_start(library, error) && migrate(library, error);
}

static struct library *new_handle(const char *path)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure_sqlite);
    struct library *library = allocate(1, sizeof *library);
    library->path = copy_text(path);
    library->format = FORMAT;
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

static bool connect_to_memory(struct library *library, struct error *error)
{
    char options[32];
    snprintf(options, sizeof options, "vfs=%s",
             strchr(library->memory, '-') ? "memdb" : scratch_vfs());
    return connect(library, options, error) &&
           library_execute(library, "PRAGMA journal_mode = MEMORY", error);
}

struct library *library_open_memory(const char *name, bool is_large, struct error *error)
{
    enum { MOST_DESCRIPTORS = 500 };
    struct library *library = new_handle(name);
    int file = is_large ? scratch_open(error) : -1;
    if (file > MOST_DESCRIPTORS)
        close(file);
    library->owns_scratch = file >= 0 && file <= MOST_DESCRIPTORS;
    if (library->owns_scratch)
        snprintf(library->memory, sizeof library->memory, "%d", file);
    else
        uuid_make_random(library->memory);
    return keep_if(connect_to_memory(library, error) && create_if_empty(library, error) &&
                       prepare_to_add(library, error),
                   library);
}

struct library *library_share_memory(const struct library *memory, struct error *error)
{
    struct library *library = new_handle(memory->path);
    memcpy(library->memory, memory->memory, sizeof library->memory);
    return keep_if(connect_to_memory(library, error), library);
}

void library_close(struct library *library)
{
    if (!library)
        return;
    library_forget_statements(library);
    if (library->accepted) {
        library_roll_back(library);
        log_close(library);
    }
    sqlite3_close(library->database);
    if (library->owns_scratch)
        close((int)strtol(library->memory, NULL, 10));
    file_release(library->file);
    salvage_free(library);
    buffer_free(&library->encoded);
    free(library->real_path);
    free(library->path);
    free(library);
}
