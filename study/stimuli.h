/* What a set of trials delivered, in words. `first check` and the report's Method share it. */
#ifndef FIRST_STUDY_STIMULI_H
#define FIRST_STUDY_STIMULI_H

#include "library/facts.h"
#include "support/names.h"
#include "support/trial.h"

/* As facts_next_stimulus. `volts` is NAN unless it is the setting of a level. */
bool next_delivery(const char **delivered, struct stimulus *stimulus, double *volts);

/* A zeroed one is empty. */
struct stimuli {
    int64_t trials;
    struct names keys; /* in step with `uses` */
    struct line_use *uses;
    size_t count;
};

enum wording { WORDING_BRIEF, WORDING_PROSE };

void stimuli_add(struct stimuli *stimuli, const struct trial *trial);
/* Adds such as "tone 0-600, shock 500-600 ms". Times are rounded to the ms. */
void stimuli_tell(const struct stimuli *stimuli, enum wording wording, struct buffer *text);
void stimuli_free(struct stimuli *stimuli);

#endif
