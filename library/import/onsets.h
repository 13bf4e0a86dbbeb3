/* The stimuli in a recording, from --cs-mark and --us-mark. */
#ifndef FIRST_LIBRARY_IMPORT_ONSETS_H
#define FIRST_LIBRARY_IMPORT_ONSETS_H

#include "library/import/marker.h"
#include "library/import/recording.h"

struct onset {
    size_t block;
    double time_ms;
    const char *code; /* the value or the text that marks it */
};

/* In order of time. The caller frees `items`. */
struct onsets {
    struct onset *items;
    size_t count;
    size_t channel;  /* that they are on, or NO_CHANNEL */
    bool have_codes; /* that differ */
};

/* `wanted` is the option's argument: NAME, or NAME=A,B. Fails if there is none. */
bool find_onsets(struct recording *recording, const char *option, const char *wanted,
                 struct onsets *onsets);
/* Goes through a channel of numbers twice, as marker.h says. */
bool survey_channel(struct recording *recording, size_t channel, struct marker *marker);
/* Adds the different texts on a channel, with their counts. Returns the commonest, or NULL. */
const char *list_remarks(const struct recording *recording, size_t channel, struct buffer *text);

#endif
