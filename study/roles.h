/* The CS and the US of recorded trials, when --cs-line and --us-line name them afterwards. */
#ifndef FIRST_STUDY_ROLES_H
#define FIRST_STUDY_ROLES_H

#include "library/facts.h"
#include "study/study.h"

/* The trial itself if no line was named or it was imported; otherwise `copy`, with new onsets. */
const struct trial *with_named_roles(const struct study_options *options, const struct trial *trial,
                                     struct trial *copy);
/* False, after a message that lists the lines, if one that was named is in no trial. */
bool study_has_named_lines(struct study *study);
/* In a trial without a CS, finds an output that came on from zero on, and before any US. */
bool find_likely_cs(const struct trial *trial, struct stimulus *found);

#endif
