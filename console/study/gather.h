/* Adding a study's sessions to a library, as `merge` and `import` do. */
#ifndef FIRST_CONSOLE_STUDY_GATHER_H
#define FIRST_CONSOLE_STUDY_GATHER_H

#include "console/study/study.h"

/* Copies each session that the library of -o lacks, whole or not at all, and says what it did. */
enum exit_status study_gather(struct study *study);

#endif
