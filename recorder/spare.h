/*
 * A second copy of what a session has stored, in case its library is destroyed. It is in memory,
 * and what outgrows that is in a file without a name, which ends with the process.
 */
#ifndef FIRST_RECORDER_SPARE_H
#define FIRST_RECORDER_SPARE_H

#include <sys/types.h>

#include "recorder/backlog.h"

/* A zeroed spare is empty. */
struct spare {
    struct backlog recent;
    size_t refused; /* the length of `recent` when the file last would not take it */
    bool has_file;
    int file; /* of backlogs, each after its length */
    off_t file_size;
};

/* Moves the first `length` bytes of a backlog to the end of the spare. */
void spare_take(struct spare *spare, struct backlog *backlog, size_t length);
/* Adds it all to a session, without committing. */
bool spare_write(const struct spare *spare, struct library *library, int64_t session,
                 struct error *error);
void spare_free(struct spare *spare);

#endif
