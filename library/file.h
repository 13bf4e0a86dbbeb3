/*
 * A library's file, beneath SQLite. Closing any descriptor of a file drops all of this process's
 * SQLite locks on it, so the handles on one file share descriptors that outlast them all.
 */
#ifndef FIRST_LIBRARY_FILE_H
#define FIRST_LIBRARY_FILE_H

#include <stdbool.h>
#include <stdint.h>

struct library_file;

/* Call it before SQLite locks the file. NULL, with errno set, if the file cannot be read. */
struct library_file *file_hold(const char *path);
/* Call it after SQLite has closed the file. */
void file_release(struct library_file *file);

/* A claim on a session is seen by every process, and ends with the one that made it. */
void file_claim(struct library_file *file, int64_t session, bool claimed);
bool file_is_claimed(const struct library_file *file, int64_t session);

#endif
