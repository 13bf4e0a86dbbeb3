/* A file that is imported again with other options, which a library cannot put in place of the
 * first. */
#ifndef FIRST_STUDY_SECOND_IMPORTS_H
#define FIRST_STUDY_SECOND_IMPORTS_H

#include "study/study.h"

/* After a session has been copied. Warns if the new options have had no effect, or have made a
 * second session. `before` is the last that the target had. */
void question_import(struct study *study, struct library *source,
                     const struct study_session *listed, struct library *target,
                     const struct copied *copied, int64_t before);

#endif
