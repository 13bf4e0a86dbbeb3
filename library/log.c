#include "library/log.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/param.h>
#include <unistd.h>

#include "library/handle.h"

/* Unasked, folding takes a twentieth of the time at most, until the log is this long. */
enum { REST_FACTOR = 20, LONGEST_LOG = 1000 };
static const nanos LONGEST_REST = 5 * SECOND, LONGEST_FOLD = SECOND;

/* ---- Its files ---- */

struct log_path {
    char text[PATH_MAX + sizeof JOURNAL];
};

static struct log_path path_of(const struct library *library, const char *ending)
{
    struct log_path path;
    snprintf(path.text, sizeof path.text, "%s%s", library->real_path, ending);
    return path;
}

bool log_find(const struct library *library, const char *ending, struct stat *status)
{
    *status = (struct stat){0};
    return stat(path_of(library, ending).text, status) == 0;
}

bool log_exists(const struct library *library, const char *ending)
{
    struct stat status;
    return log_find(library, ending, &status);
}

bool log_is_expected(const struct library *library)
{
    struct file_state state;
    return file_look(library->file, &state) && state.expects_log && !log_exists(library, JOURNAL);
}

static ino_t inode_of(const struct library *library, const char *ending)
{
    struct stat status;
    log_find(library, ending, &status);
    return status.st_ino;
}

static bool is_in_the_way(const struct library *library, const char *ending)
{
    return log_exists(library, ending) && eaccess(path_of(library, ending).text, W_OK) != 0;
}

bool log_clear_way(struct library *library, struct error *error)
{
    if (!is_in_the_way(library, LOG) && !is_in_the_way(library, LOG_INDEX))
        return true;
    struct stat log;
    log_find(library, LOG, &log);
    if (log.st_size == 0 && !file_is_in_use(library->file)) {
        unlink(path_of(library, LOG).text);
        unlink(path_of(library, LOG_INDEX).text);
    }
    return (!is_in_the_way(library, LOG) && !is_in_the_way(library, LOG_INDEX)) ||
           FAIL(error,
                "%s: cannot write it: the " LOG " and " LOG_INDEX " files beside it are another "
                "user's. Have that user close it, and then %s.",
                library->path,
                log.st_size > 0 ? "run `first verify` on it" : "delete those two files");
}

bool log_has_left(const struct library *library)
{
    ino_t inode = inode_of(library, LOG), index_inode = inode_of(library, LOG_INDEX);
    /* A folder that cannot be looked into has lost nothing. */
    return (inode != library->log.inode || index_inode != library->log.index_inode) &&
           log_exists(library, "");
}

/* ---- Turns and folding ---- */

bool log_take_turn(struct library *library, struct error *error)
{
    nanos start = steady_time();
    nanos patience = library->patience > 0 ? MAX(library->patience, LONGEST_FOLD) : 0;
    while (library->file && !file_take_turn(library->file)) {
        if (steady_time() - start >= patience)
            return library_fail_locked(library, error);
        usleep(1000);
    }
    return true;
}

/* What a reader or a failing disk keeps out stays in the log, for the next time. */
static void fold(struct library *library)
{
    if (file_is_frozen(library->file) || library_is_overwritten(library))
        return;
    sqlite3_busy_timeout(library->database, 0);
    if (sqlite3_wal_checkpoint_v2(library->database, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL,
                                  NULL) == SQLITE_OK)
        library->log.unfolded = 0;
    library_set_patience(library, library->patience);
    library_note_size(library);
}

static bool is_fold_due(const struct log *log)
{
    return log->unfolded >= LONGEST_LOG || (log->unfolded > 0 && steady_time() >= log->next_fold);
}

void log_end_turn(struct library *library)
{
    struct log *log = &library->log;
    if (!library->file)
        return;
    if (is_fold_due(log)) {
        nanos start = steady_time();
        fold(library);
        nanos end = steady_time();
        log->next_fold = end + MIN(REST_FACTOR * (end - start), LONGEST_REST);
    }
    file_end_turn(library->file);
}

void library_fold_log(struct library *library, enum fold_time time)
{
    if (time == FOLD_NOW)
        library->log.next_fold = 0;
    if (is_fold_due(&library->log) && sqlite3_get_autocommit(library->database) &&
        file_take_turn(library->file))
        log_end_turn(library);
}

/* ---- Starting and ending ---- */

static int note_length(void *log, sqlite3 *database, const char *name, int pages)
{
    (void)database;
    (void)name;
    ((struct log *)log)->unfolded = pages;
    return SQLITE_OK;
}

/* SQLite makes it only after the library says that it has one, and a kill may come between. */
static void make_empty_log(const struct library *library)
{
    struct stat own;
    int file = log_find(library, "", &own)
                   ? open(path_of(library, LOG).text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)
                   : -1;
    if (file < 0)
        return;
    fchmod(file, own.st_mode & 0777);
    if (geteuid() == 0 && fchown(file, own.st_uid, own.st_gid) != 0)
        unlink(path_of(library, LOG).text);
    close(file);
}

/*
 * SQLite waits for readers before it starts a log, but not for another who is starting one. And a
 * reader that closes may end the log again before this handle has joined it. The write proves that
 * the file takes one.
 */
static bool join_log(struct library *library, struct error *error)
{
    enum { PAUSE_MS = 10 };
    int64_t nothing;
    for (nanos start = steady_time(); steady_time() - start < library->patience;) {
        make_empty_log(library);
        bool ok =
            library_execute(library, "PRAGMA journal_mode = WAL", error) &&
            library_ask(library, &nothing, error, "PRAGMA application_id = %d", APPLICATION_ID);
        if (ok ? log_exists(library, LOG) : sqlite3_errcode(library->database) != SQLITE_BUSY)
            return ok;
        sqlite3_sleep(PAUSE_MS);
    }
    return library_fail_locked(library, error);
}

bool log_start(struct library *library, struct error *error)
{
    /* This takes the place of the hook by which SQLite checkpoints. */
    sqlite3_wal_hook(library->database, note_length, &library->log);
    if (!log_take_turn(library, error))
        return false;
    bool ok = join_log(library, error);
    struct stat log;
    if (!ok && !log_is_expected(library) && log_find(library, LOG, &log) && log.st_size == 0)
        unlink(path_of(library, LOG).text);
    file_end_turn(library->file);
    library->log.inode = inode_of(library, LOG);
    library->log.index_inode = inode_of(library, LOG_INDEX);
    return ok;
}

/* SQLite would apply the log to whichever file now has the library's name. */
static void remove_orphan(const struct library *library)
{
    if (inode_of(library, LOG) == library->log.inode)
        unlink(path_of(library, LOG).text);
    if (inode_of(library, LOG_INDEX) == library->log.index_inode)
        unlink(path_of(library, LOG_INDEX).text);
}

void log_close(struct library *library)
{
    library_fold_log(library, FOLD_NOW);
    /* SQLite's own closing would remove the log, and leave a library that says it has one. */
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    bool adds = library->log.inode != 0;
    if (file_has_left(library->file, library->real_path) || library->overwritten) {
        if (adds)
            remove_orphan(library);
    } else if (adds ? !log_has_left(library) : log_exists(library, LOG)) {
        /* This works only for the last to hold the library, so recorders close in turn. */
        if (adds)
            log_take_turn(library, &(struct error){""});
        sqlite3_busy_timeout(library->database, 0);
        sqlite3_exec(library->database, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
    }
}
