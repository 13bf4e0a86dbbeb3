/*
 * Takes a library's trials or events one at a time, for a caller that cannot be called back. It
 * reads a few rows ahead, and holds no lock on the library between calls.
 */
#ifndef FIRST_LIBRARY_CURSOR_H
#define FIRST_LIBRARY_CURSOR_H

#include "library/library.h"
#include "support/names.h"

/* Starts zeroed, but for the first two. */
struct cursor {
    struct library *library;
    bool of_events;
    int64_t session; /* of the row at hand */

    bool started;
    int64_t *sessions;
    size_t session_count, next_session;
    struct rows rows; /* what is left of the session */
    struct cursor_row *ahead;
    size_t ahead_count, next_row;
    struct names texts;
};

/* These give NULL after the last row. What they give lasts until the next call. */
bool cursor_next_trial(struct cursor *cursor, const struct trial **trial, struct error *error);
bool cursor_next_event(struct cursor *cursor, const struct event **event, struct error *error);
/* Frees what it holds, and goes back to before the first row. */
void cursor_rewind(struct cursor *cursor);

#endif
