/*
 * A handle's own descriptor of its library, for what SQLite does not offer. Closing any descriptor
 * of a file drops all of this process's SQLite locks on it, so none is closed while another handle
 * has the file. The locks here are seen by every other handle, in any process, and end with their
 * holder.
 */
#ifndef FIRST_LIBRARY_FILE_H
#define FIRST_LIBRARY_FILE_H

#include <stdbool.h>
#include <stdint.h>

struct library_file;

/* Call it before SQLite locks the file. NULL, with errno set, if the file cannot be opened. */
struct library_file *file_hold(const char *path, bool writable);
/* Call it after SQLite has closed the file. */
void file_release(struct library_file *file);

/* The file as it lies on the disk, without its log. */
struct file_state {
    int64_t size, stated_size; /* the second is by its header; 0 if that does not say */
    int64_t changed;           /* in nanoseconds since 1970 */
    bool expects_log;
};

/* False if the disk does not answer. */
bool file_look(const struct library_file *file, struct file_state *state);
/* Whether the path now leads to another file, or to none. */
bool file_has_left(const struct library_file *file, const char *path);
/* Whether any program has it locked through SQLite, as all have that use its log. */
bool file_is_in_use(const struct library_file *file);

/* A claim says that a session is being recorded. */
void file_claim(struct library_file *file, int64_t session);
bool file_is_claimed(const struct library_file *file, int64_t session);

/* One writer at a time has the turn. False if another has it. */
bool file_take_turn(struct library_file *file);
void file_end_turn(struct library_file *file);

/* While a file is frozen, its log is neither folded in nor ended. False if it is being ended. */
bool file_freeze(struct library_file *file);
void file_thaw(struct library_file *file);
bool file_is_frozen(const struct library_file *file);

#endif
