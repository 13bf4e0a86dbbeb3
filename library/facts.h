/* Reading the two JSON columns of a trial: `delivered` and `extra`. */
#ifndef FIRST_LIBRARY_FACTS_H
#define FIRST_LIBRARY_FACTS_H

#include "support/buffer.h"

/* Adds a member with a text value to the object in `json`, which may be empty. */
void facts_add(struct buffer *json, const char *name, const char *text);
/* Finds a member of the object at `json`. Its value replaces `text`; "" if absent or null. */
const char *facts_find(const char *json, const char *name, struct buffer *text);

struct stimulus {
    char line[64];
    double on_ms, off_ms;
};

/* Reads the stimulus at *delivered, and moves past it. False after the last. */
bool facts_next_stimulus(const char **delivered, struct stimulus *stimulus);

#endif
