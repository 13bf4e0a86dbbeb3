/* Cuts trials anew from the continuous recordings of a study, into the library of -o. */
#ifndef FIRST_STUDY_CUTTING_H
#define FIRST_STUDY_CUTTING_H

#include "study/study.h"
#include "support/status.h"

/* Around --around, or around each trial's zero. */
enum exit_status study_cut(struct study *study, double before_ms, double after_ms);

#endif
