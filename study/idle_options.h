/*
 * No option is ignored in silence. Whatever acts on a set of options adds it to study->used, and
 * all else that was given is warned of.
 */
#ifndef FIRST_STUDY_IDLE_OPTIONS_H
#define FIRST_STUDY_IDLE_OPTIONS_H

#include "study/study.h"

/* After the work. It also warns of each name or number in a choice that matched nothing. */
void study_warn_of_idle_options(struct study *study);

#endif
