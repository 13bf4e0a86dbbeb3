/* The corrections that an analysis follows. They are read once, and then shared by its threads. */
#ifndef FIRST_STUDY_CORRECTED_H
#define FIRST_STUDY_CORRECTED_H

#include "scoring/correcting.h"
#include "study/scoring.h"

/* For scoring_plan, once the other columns have their names; and for scoring_free. */
void scoring_read_corrections(struct scoring *scoring);
void scoring_free_corrections(struct scoring *scoring);

/* What a correction calls the signal that --signal chooses of a trial, as that was recorded. */
const char *corrected_signal(const struct study *study, const struct study_session *session,
                             const struct trial *recorded);

/* The one that holds for the signal being scored, or NULL. */
static inline const struct correction *scoring_correction(const struct scoring *scoring,
                                                          const struct study_session *session,
                                                          const struct trial *recorded)
{
    if (!scoring->reason_column)
        return NULL;
    return corrections_find(&scoring->corrections[session - scoring->study->sessions],
                            recorded->subject, recorded->number,
                            corrected_signal(scoring->study, session, recorded));
}

#endif
