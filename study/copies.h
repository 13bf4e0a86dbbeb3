/* A session that is in a study's inputs more than once, as after a merge or a backup. */
#ifndef FIRST_STUDY_COPIES_H
#define FIRST_STUDY_COPIES_H

#include "study/study.h"

/* Leaves out, with a message, each copy that has less of its session than another has. */
void study_drop_partial_copies(struct study *study);

/* A MED-PC file grows by a session at a time, so a later copy of it has the earlier sessions again.
 */
void study_drop_repeated_imports(struct study *study);

#endif
