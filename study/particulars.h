/* The species, sex and age of a study's subjects, for NWB. */
#ifndef FIRST_STUDY_PARTICULARS_H
#define FIRST_STUDY_PARTICULARS_H

#include "study/study.h"

/* From the options first, then a session's own record, and then the subject's other sessions. */
bool study_complete_subjects(struct study *study, struct error *error);
/* Names what the DANDI archive would miss. `in_one_file` is for subjects that share a file. */
void study_warn_of_missing_particulars(struct study *study, bool in_one_file);

#endif
