/*
 * Turns the readings of contacts into clean edges. The first change of a line counts at once;
 * the line is then not looked at for its debounce time.
 */
#ifndef FIRST_RIG_DEBOUNCE_H
#define FIRST_RIG_DEBOUNCE_H

#include "drivers/line_set.h"

struct debouncer {
    struct line_set on;
    nanos settling[MOST_LINES]; /* each line's debounce time */
    nanos blind_until[MOST_LINES];
    nanos recheck; /* when a change that had to be ignored will count, or NEVER */
};

void debouncer_init(struct debouncer *debouncer, const struct wiring *wiring,
                    const struct line_set *reading);
/* Whether a line has an edge, given its level at this time. */
bool debouncer_see(struct debouncer *debouncer, size_t line, bool on, nanos time);
/* Returns the lines that have an edge at this time. */
struct line_set debouncer_read(struct debouncer *debouncer, const struct line_set *reading,
                               nanos time);

#endif
