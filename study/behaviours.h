/* A study's event logs, a subject and a session at a time. */
#ifndef FIRST_STUDY_BEHAVIOURS_H
#define FIRST_STUDY_BEHAVIOURS_H

#include "analysis/behaviour.h"
#include "study/study.h"

typedef bool behaviour_visitor(void *context, const struct study_session *session,
                               const struct subject *subject, const struct behaviour *behaviour,
                               struct error *error);

/* Visits each chosen subject of a session. An event without a subject is everyone's.
 * The inputs of the session's rig count even for a subject that never worked them, and so do the
 * `expected` responses, which may be NULL. */
bool session_each_behaviour(struct study *study, struct library *library,
                            const struct study_session *session, const struct names *expected,
                            behaviour_visitor *visit, void *context, struct error *error);
/* The same for every session. Warns of a response or a reinforcer that was named but never came. */
bool study_each_behaviour(struct study *study, behaviour_visitor *visit, void *context);

#endif
