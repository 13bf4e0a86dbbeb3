/* What a set of trials delivered. `first check` and the report's Method share it. */
#ifndef FIRST_STUDY_STIMULI_H
#define FIRST_STUDY_STIMULI_H

#include "analysis/spread.h"
#include "library/facts.h"
#include "support/names.h"
#include "support/trial.h"

/* A line that comes on more often in a trial is told as a train. */
enum { MOST_TOLD_SINGLY = 8 };

enum timing_shape {
    SHAPE_SPAN,
    SHAPE_ALREADY_ON,
    SHAPE_STILL_ON,
    SHAPE_THROUGHOUT,
    SHAPE_SETTING,          /* of a level */
    SHAPE_STANDING_SETTING, /* made before the trial */
    SHAPE_ONSET,            /* all that an imported trial has */
};

/* Times are rounded to the ms. */
struct timings {
    struct spread on, off, length, volts, amount;
};

/* The stimuli of one line and shape. */
struct line_use {
    char line[sizeof((struct stimulus){0}).line], units[sizeof((struct stimulus){0}).units];
    enum timing_shape shape;
    struct spread times;  /* how many there were, in each trial that had any */
    struct spread period; /* from each onset to the next in its trial, not rounded */
    struct timings all, nth[MOST_TOLD_SINGLY];
    uint64_t company; /* the same in two lines that came in the very same trials */
    size_t in_this_trial;
    double last_on_ms;
};

/* A zeroed one is empty. */
struct stimuli {
    int64_t trials;
    struct names keys; /* in step with `uses` */
    struct line_use *uses;
    size_t count;
};

void stimuli_add(struct stimuli *stimuli, const struct trial *trial);
/* Adds such as "tone 0-600, shock 500-600 ms". */
void stimuli_tell(const struct stimuli *stimuli, struct buffer *text);
/* Adds `before`, and such as "50% of them", unless that is all. */
void tell_share(struct buffer *text, const char *before, int64_t some, int64_t all);
void stimuli_free(struct stimuli *stimuli);

#endif
