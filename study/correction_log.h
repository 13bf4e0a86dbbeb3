/* The work of `first correct`: adding corrections to a library, and listing those that it has. */
#ifndef FIRST_STUDY_CORRECTION_LOG_H
#define FIRST_STUDY_CORRECTION_LOG_H

#include "library/corrections.h"
#include "study/study.h"

struct wanted_correction {
    enum correction_kind kind;
    double latency_ms; /* of an onset, from the trial's zero */
    const char *reason;
};

/* Corrects the trials of --trial, in the study's one session: all of them, or none. */
enum exit_status add_corrections(struct study *study, const struct wanted_correction *wanted);
/* As CSV, with those that have been overruled. */
enum exit_status list_corrections(struct study *study);

#endif
