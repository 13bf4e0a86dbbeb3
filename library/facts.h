/* Reading the JSON columns of a trial: `delivered`, `inputs` and `extra`. */
#ifndef FIRST_LIBRARY_FACTS_H
#define FIRST_LIBRARY_FACTS_H

#include <math.h>

#include "support/buffer.h"

/* Adds a member with a text value to the object in `json`, which may be empty. */
void facts_add(struct buffer *json, const char *name, const char *text);
/* The same for a number. One that is not finite is null. */
void facts_add_number(struct buffer *json, const char *name, double value);
/* Reads the next member into two buffers, and returns where to go on; NULL after the last. */
const char *facts_next(const char *json, struct buffer *name, struct buffer *text);
/* Adds such as "current 0.5, outcome correct", with `before` it unless there is nothing. */
void facts_tell(const char *json, const char *before, struct buffer *text);
/* Finds a member of the object at `json`. Its value replaces `text`; "" if absent or null. */
const char *facts_find(const char *json, const char *name, struct buffer *text);

struct stimulus {
    char line[64];
    double on_ms, off_ms;
    double volts;  /* NAN unless it is the setting of a D/A level */
    double amount; /* in `units`, of a calibrated level or of a sound's pitch or loudness; or NAN */
    char units[32];
};

static inline bool sets_a_level(const struct stimulus *stimulus)
{
    return !isnan(stimulus->volts) || !isnan(stimulus->amount);
}

/* Reads the stimulus at *delivered, and moves past it. False after the last. */
bool facts_next_stimulus(const char **delivered, struct stimulus *stimulus);

#endif
