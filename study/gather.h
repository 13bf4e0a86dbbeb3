/* Adding a study's sessions to a library, as `merge` and `import` do. */
#ifndef FIRST_STUDY_GATHER_H
#define FIRST_STUDY_GATHER_H

#include "study/study.h"

/* Copies all that the library of -o lacks of each session, or none of it, and says what it did. */
enum exit_status study_gather(struct study *study);

#endif
