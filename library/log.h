/*
 * The write-ahead log. While anyone adds to a library it has a log beside it, so that readers never
 * hold a recorder up. Commits are folded into the library as they come, which leaves little in the
 * log to be parted from it. Whoever closes the library last, be it a reader after a crash, ends the
 * log and leaves one plain file.
 *
 * SQLite before 3.51.3 can lose commits if one connection restarts the log while another is folding
 * it ("the WAL-reset bug" in sqlite.org/wal.html). No mode of checkpoint rules that out, since each
 * goes on without the write lock if it cannot have it. So SQLite's own checkpoints are off, and a
 * handle writes or folds only when it has the turn.
 */
#ifndef FIRST_LIBRARY_LOG_H
#define FIRST_LIBRARY_LOG_H

#include <sys/stat.h>

#include "library/library.h"

#define LOG "-wal"
#define LOG_INDEX "-shm"
#define JOURNAL "-journal"

struct log {
    ino_t inode, index_inode; /* of the files that this handle joined; 0 unless it adds */
    int unfolded;             /* the pages in it after this handle's last commit */
    nanos next_fold;
};

/* Looks for the file beside the library with one of the endings above. */
bool log_find(const struct library *library, const char *ending, struct stat *status);
bool log_exists(const struct library *library, const char *ending);
/* Whether the library says that it has a log. */
bool log_is_expected(const struct library *library);
/* Removes an empty log that another user's program left, and which would keep this user out. */
bool log_clear_way(struct library *library, struct error *error);
bool log_start(struct library *library, struct error *error);
/* Whether the log that this handle writes is no longer the one that others would find. */
bool log_has_left(const struct library *library);

bool log_take_turn(struct library *library, struct error *error);
/* Folds first, if that is due. */
void log_end_turn(struct library *library);

/* The handle's last act. It may keep the turn, until its file is released. */
void log_close(struct library *library);

#endif
