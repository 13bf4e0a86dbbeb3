/*
 * What befell sessions besides their trials, in sentences: drops, pauses, notes, changes of
 * parameter and stimuli that were cut. `first check` and the report's Method share it.
 */
#ifndef FIRST_STUDY_INCIDENTS_H
#define FIRST_STUDY_INCIDENTS_H

#include "support/names.h"
#include "support/trial.h"

enum incident_kind {
    INCIDENT_DROP,
    INCIDENT_PAUSE,
    INCIDENT_CHANGE,
    INCIDENT_CUT,
    INCIDENT_NOTE,
    INCIDENT_ENDING,
    INCIDENT_KINDS
};

/* A zeroed one is empty. */
struct incidents {
    struct {
        struct buffer sentences;
        int64_t count;
    } kinds[INCIDENT_KINDS];
    struct names adjusted; /* the parameters that the protocol changed, in step with `values` */
    struct spread *values;
    size_t adjusted_count;
    /* The session at hand: */
    const char *session;
    int64_t trials;
    bool paused;
    nanos paused_since, latest;
};

/* `session` is such as "session 2", and must last until the next begins. Needless for just one. */
void incidents_begin(struct incidents *incidents, const char *session);
void incidents_add(struct incidents *incidents, const struct event *event);
/* `outcome` is as the library has it. */
void incidents_end(struct incidents *incidents, const char *outcome);
/* Adds the sentences, each on a line of its own. */
void incidents_tell(const struct incidents *incidents, struct buffer *text);
void incidents_free(struct incidents *incidents);

#endif
