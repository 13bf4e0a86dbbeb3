/* A study's samples as CSV: those of its trials, or of its continuous recordings. */
#ifndef FIRST_STUDY_TRACE_EXPORT_H
#define FIRST_STUDY_TRACE_EXPORT_H

#include "study/study.h"
#include "support/status.h"

enum exit_status export_traces(struct study *study, bool continuous);

#endif
