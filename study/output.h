/* Where a command's results go: standard output, or a file that is replaced when all is written. */
#ifndef FIRST_STUDY_OUTPUT_H
#define FIRST_STUDY_OUTPUT_H

#include "study/study.h"
#include "support/replace.h"

struct output {
    FILE *file;
    struct replacement replacement; /* its `path` is NULL for standard output */
};

/* `path` is NULL or "-" for standard output. Refuses an input or a library, with a complaint. */
bool output_open(struct output *output, struct study *study, const char *path);
/* Writes and empties the buffer. False once writing has failed; output_close will say why. */
bool output_drain(struct output *output, struct buffer *bytes);
/* Unless the work is `complete`, an old file stays. Returns the command's status. */
enum exit_status output_close(struct output *output, struct study *study, bool complete);

#endif
