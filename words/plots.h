/* The words that make a user's own plot, a point at a time. */
#ifndef FIRST_WORDS_PLOTS_H
#define FIRST_WORDS_PLOTS_H

#include "scoring/trace_words.h"
#include "support/score.h"

enum { SKETCH_TEXT_SIZE = 256 };

/* Starts zeroed, but for the first three. */
struct sketch {
    bool sealed;
    const struct trace *trace;         /* the trial at hand, */
    const struct score *score;         /* its score, */
    const struct score_legend *legend; /* and NULL while there is none */

    char title[SKETCH_TEXT_SIZE], x_label[SKETCH_TEXT_SIZE], y_label[SKETCH_TEXT_SIZE];
    struct sketched_curve *curves;
    size_t count, points;
    bool of_trial;         /* the next drawing is of the trial at hand instead */
    struct buffer picture; /* what was last drawn */
};

void sketch_install(struct sketch *sketch, struct forth *forth);
void sketch_free(struct sketch *sketch);

#endif
