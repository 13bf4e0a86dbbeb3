/* The syntax of a MED-PC data file: sessions, each with a header and variables from A to Z. */
#ifndef FIRST_LIBRARY_IMPORT_MEDPC_FILE_H
#define FIRST_LIBRARY_IMPORT_MEDPC_FILE_H

#include <stddef.h>

#include "support/error.h"

enum medpc_heading {
    MEDPC_START_DATE,
    MEDPC_END_DATE,
    MEDPC_SUBJECT,
    MEDPC_EXPERIMENT,
    MEDPC_GROUP,
    MEDPC_BOX,
    MEDPC_START_TIME,
    MEDPC_END_TIME,
    MEDPC_PROGRAM,
    MEDPC_HEADINGS
};

/* An element stays text, because a time.code must be split at its point, not computed. */
struct medpc_element {
    const char *text; /* ends at white space */
    size_t line;
};

struct medpc_array {
    bool present, is_scalar;        /* the letter may be a single number's instead */
    struct medpc_element *elements; /* those before -987.987 */
    size_t count;
};

struct medpc_session {
    const char *start, *end; /* its text */
    size_t line;
    bool has_variables;
    bool unended; /* the file stops in its last line */
    char headings[MEDPC_HEADINGS][256];
    struct medpc_array arrays[26];
};

struct medpc_reader {
    const char *path, *at;
    size_t line;
    struct error *error;
};

/* Moves to the next "Start Date:". False if there is none. */
bool medpc_find_session(struct medpc_reader *reader);
/* Reads the session found. Free it even after a failure. */
bool medpc_read_session(struct medpc_reader *reader, struct medpc_session *session);
void medpc_free_session(struct medpc_session *session);

#endif
