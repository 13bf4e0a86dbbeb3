/* What trials can be chosen and grouped by: a fixed column, a measure, or one of their own values.
 */
#ifndef FIRST_STUDY_QUANTITIES_H
#define FIRST_STUDY_QUANTITIES_H

#include "library/corrections.h"
#include "study/study.h"
#include "support/score.h"

enum { MOST_CUTS = 8 };

/* One row of an analysis: a trial with its scores, an event with the responses around it, or a day.
 */
struct scored_trial {
    const struct study_session *session;
    const struct score_legend *legend; /* for its flags and units */
    const struct trial *trial;
    const struct score *score;           /* with the measures in the order of scoring->measures */
    const double *trace;                 /* as the rule left it */
    const struct correction *correction; /* that the score follows, or NULL */
    double rule_onset_ms;                /* as it was before that */
    /* Around an event: */
    int64_t occurrence;
    bool in_trial;
    const double *ticks; /* the times of the responses, in ms */
    size_t tick_count;
};

struct quantity {
    const char *column;
    enum quantity_kind {
        OF_SUBJECT,
        OF_GROUP,
        OF_TYPE,
        OF_DAY,
        OF_TRIAL,
        OF_SEX,
        OF_CS,
        OF_US,
        OF_STATUS,
        OF_MEASURE,
        OF_VALUE
    } kind;
    size_t measure;
    const char *value; /* its name in the trial */
    /* If there are any, a number stands for the class between two of these: */
    double cuts[MOST_CUTS];
    size_t cut_count;
};

/* The names that there are, besides the fixed columns. */
struct vocabulary {
    const struct names *measures; /* from `first_measure` on; or NULL */
    size_t first_measure;
    struct names values, columns; /* in step: a value whose name is taken gets a prefix */
};

/* Adds the study's values, after the measures are known. */
void vocabulary_add_values(struct vocabulary *vocabulary, const struct study *study);
void vocabulary_add_value(struct vocabulary *vocabulary, const char *name, bool imported);
void vocabulary_free(struct vocabulary *vocabulary);

/* Takes NAME, or NAME:CUT:CUT... The error lists the names that there are. */
bool quantity_find(const struct vocabulary *vocabulary, const char *text, size_t length,
                   struct quantity *quantity, struct error *error);
/* Replaces `text`, or returns a text of the trial's. "" if the trial lacks it. */
const char *quantity_text(const struct quantity *quantity, const struct scored_trial *scored,
                          struct buffer *text);

#endif
