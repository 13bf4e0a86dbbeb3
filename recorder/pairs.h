/* Named texts in a buffer: a name and its text, each with a NUL, again and again. */
#ifndef FIRST_RECORDER_PAIRS_H
#define FIRST_RECORDER_PAIRS_H

#include <string.h>

#include "support/buffer.h"

struct pair {
    const char *name, *text;
};

static inline void pairs_add(struct buffer *pairs, const char *name, const char *text)
{
    buffer_add(pairs, name, strlen(name) + 1);
    buffer_add(pairs, text, strlen(text) + 1);
}

/* Start with a zeroed pair. False after the last. */
static inline bool pairs_next(const struct buffer *pairs, struct pair *pair)
{
    const char *next = pair->text ? pair->text + strlen(pair->text) + 1 : buffer_text(pairs);
    if (next == buffer_text(pairs) + pairs->length)
        return false;
    *pair = (struct pair){next, next + strlen(next) + 1};
    return true;
}

/* The last text of this name, or NULL. */
static inline const char *pairs_find(const struct buffer *pairs, const char *name)
{
    const char *found = NULL;
    for (struct pair pair = {0}; pairs_next(pairs, &pair);)
        if (strcmp(pair.name, name) == 0)
            found = pair.text;
    return found;
}

#endif
