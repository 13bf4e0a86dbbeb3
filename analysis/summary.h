/* Counts and means of scores, for each set of trials that share a key. */
#ifndef FIRST_ANALYSIS_SUMMARY_H
#define FIRST_ANALYSIS_SUMMARY_H

#include "support/names.h"
#include "support/score.h"

/* What a summary does not keep apart is "" or 0. */
struct summary_key {
    const char *subject, *group, *type, *units, *rule;
    bool simulated;
    int64_t day, block;
};

struct mean {
    double sum;
    int64_t count;
};

struct tally {
    struct summary_key key;
    size_t subject, type; /* numbered in the order in which they came */
    int64_t trials, flagged, statuses[SCORE_STATUSES];
    struct mean *means; /* of each measure, over the trials that count */
};

struct summary {
    const struct names *measures; /* the names of a score's measures */
    struct tally *tallies;
    size_t count;
    struct names keys, subjects, types, texts;
    struct buffer key;
};

/* What a table or a plot can show: a measure's mean, or this. */
#define CR_PERCENT "cr_percent"

/* A summary starts zeroed, but for `measures`. summary_clear makes it so again. */
void summary_add(struct summary *summary, const struct summary_key *key, const struct score *score,
                 bool flagged);
/* By subject, type, day and block. Nothing may be added afterwards. */
void summary_sort(struct summary *summary);
void summary_clear(struct summary *summary);

/* For qsort: two tallies, by their type, day and block. */
int compare_occasions(const void *a, const void *b);
/* The measure behind a summary's column. False, with a suggestion, if there is none. */
bool summary_find_measure(const struct names *measures, const char *column, size_t *measure,
                          struct error *error);
const char *summary_column(const struct names *measures, size_t measure);
/* The mean, or for MEASURE_CR the percentage. NAN if no trial gave one. */
double tally_value(const struct tally *tally, size_t measure);

/* ---- As CSV ---- */

void summary_add_header(const struct summary *summary, bool blocks, struct buffer *csv);
/* Each row starts with the cells of `origin`: library, session and date. */
void summary_add_rows(const struct summary *summary, const char *origin, struct buffer *csv);
/* One row a subject, and one column for each measure, type, day and block. */
void summary_add_wide(const struct summary *summary, const size_t *measures, size_t measure_count,
                      struct buffer *csv);

#endif
