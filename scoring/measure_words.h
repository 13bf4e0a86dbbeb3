/* The words through which a rule gives its results: a value for each column and flag. */
#ifndef FIRST_SCORING_MEASURE_WORDS_H
#define FIRST_SCORING_MEASURE_WORDS_H

#include "scoring/trace_words.h"
#include "support/score.h"

struct measures {
    struct trace trace;
    struct score_legend legend;
    char expected_units[128]; /* "" for any */
    double surveyed, surveyed_mean;
    /* Where the values lie in the data space: */
    double *values[MOST_MEASURES], *level;
    cell *flags[MOST_RULE_FLAGS], *warnings[MOST_RULE_WARNINGS];
};

/* With the trace and vector words. `measures` starts zeroed, and must outlive the machine. */
bool measures_install(struct measures *measures, struct forth *forth, struct error *error);
/* Makes every measure MISSING and every flag and warning false. */
void measures_clear(const struct measures *measures);
void measures_read(const struct measures *measures, struct score *score);
/* Gives the standard measures the values of a score made elsewhere. */
void measures_write(const struct measures *measures, const struct score *score);

#endif
