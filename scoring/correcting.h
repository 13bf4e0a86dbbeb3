/* What a correction makes of the score that a rule gave. */
#ifndef FIRST_SCORING_CORRECTING_H
#define FIRST_SCORING_CORRECTING_H

#include "library/corrections.h"
#include "support/score.h"

/* `count` is the number of measures that the score has. */
void correct_score(const struct correction *correction, const struct trial *trial,
                   struct score *score, size_t count);

/* Takes NULL. */
static inline bool correction_excludes(const struct correction *correction)
{
    return correction && correction->kind == CORRECTION_EXCLUDE;
}

#endif
