/* Sessions of one subject that ran at the same time, which is the mark of a mistaken name. */
#ifndef FIRST_STUDY_OVERLAPS_H
#define FIRST_STUDY_OVERLAPS_H

#include "study/study.h"

/* Sessions on the virtual clock are passed over: they did not take the time that they tell. */
void study_warn_of_overlaps(struct study *study);

#endif
