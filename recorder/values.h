/* The named values of a session's trials. */
#ifndef FIRST_RECORDER_VALUES_H
#define FIRST_RECORDER_VALUES_H

#include "recorder/backlog.h"
#include "recorder/records.h"
#include "support/names.h"

enum { MOST_VALUES = 64 }; /* different names in a session */

/* A zeroed one is empty. */
struct trial_values {
    struct names names;
    size_t declared; /* of those, to the library */
    const char *kinds[MOST_VALUES];
    bool too_many, told;
    struct value_record items[MOST_CHAMBERS][MOST_VALUES]; /* `who` is 0 in one that is not set */
};

void values_begin_trial(struct trial_values *values);
void values_set(struct trial_values *values, const struct value_record *record);
/* Replaces `json` with a chamber's values, or with nothing. */
const char *values_write(const struct trial_values *values, size_t chamber, struct buffer *json);
/* Adds a detail for each new name, unless `backlog` is NULL, and to `news` any warning. */
void values_declare(struct trial_values *values, struct backlog *backlog, struct buffer *news);
/* For the next session. */
void values_forget(struct trial_values *values);

#endif
