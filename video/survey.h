/* Finds the open and the closed level of an eye from its frames, and what is wrong with them. */
#ifndef FIRST_VIDEO_SURVEY_H
#define FIRST_VIDEO_SURVEY_H

#include <stddef.h>

#include "support/error.h"

enum { SHARE_STEPS = 4096 };

/* A level is the share of the region that is lid. */
struct eye_scale {
    double open, closed;
};

/* For finding drift. */
enum survey_part { PART_EARLY, PART_LATE, PART_OTHER };

/* It starts zeroed. */
struct eye_survey {
    size_t frames[PART_OTHER + 1][SHARE_STEPS + 1]; /* at each level */
    double first, highest, open_sum;
    size_t count, open_count;
};

void survey_add(struct eye_survey *survey, double share, enum survey_part part, bool is_open);
/*
 * The open level is the mean of the frames that were said to be open, or else that under which a
 * tenth of all lie. The closed one is the highest.
 */
struct eye_scale survey_scale(const struct eye_survey *survey);
/* Whether the lid came far enough for a blink. */
bool is_blink(struct eye_scale scale);

/* Each sets a sentence that starts with a small letter, if it finds that. */
bool finds_no_blink(struct eye_scale scale, struct error *doubt);
bool finds_shadow(struct eye_scale scale, struct error *doubt);
/* That the eye is shut at rest, or in the frames that were said to be open. */
bool finds_confusion(const struct eye_survey *survey, struct eye_scale scale, struct error *doubt);
bool finds_drift(const struct eye_survey *survey, struct eye_scale scale, struct error *doubt);

#endif
