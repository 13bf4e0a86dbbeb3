/*
 * Replaces a file atomically: whenever the program dies, the file is the old one or the new one.
 * What is not a regular file, such as /dev/null or a pipe, is written as it is.
 */
#ifndef FIRST_SUPPORT_REPLACE_H
#define FIRST_SUPPORT_REPLACE_H

#include <stdio.h>

#include "support/error.h"

struct replacement {
    FILE *file;       /* write the new contents here, */
    char *temporary;  /* or to the file of this name; NULL if the target is not a regular file */
    const char *path; /* the caller's */
    char *target;     /* the same, with links followed */
};

bool replacement_start(struct replacement *replacement, const char *path, struct error *error);
/* One of these two ends a replacement that has started. A failure leaves the old file. */
bool replacement_finish(struct replacement *replacement, struct error *error);
void replacement_abandon(struct replacement *replacement);

/* All of the above, for contents that are at hand. */
bool replace_file(const char *path, const void *bytes, size_t length, struct error *error);
/* Whether both exist and are one file, by whatever links. */
bool same_file(const char *path, const char *other);

#endif
