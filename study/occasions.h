/* The moments of a session that --around names, each with the trial that it fell in. */
#ifndef FIRST_STUDY_OCCASIONS_H
#define FIRST_STUDY_OCCASIONS_H

#include "analysis/behaviour.h"
#include "study/study.h"

struct occasion {
    nanos time;
    const struct trial *trial; /* without its samples; or NULL */
};

/* Starts zeroed, but for the study. */
struct occasions {
    struct study *study;
    struct occasion *items;
    size_t count;
    /* Of the session that was read last: */
    const struct study_session *session;
    struct library *library;
    struct trial *trials;
    size_t trial_count;
    struct names texts;
    /* Of the whole study: */
    struct names events; /* all that it could have named */
    bool any;
};

/* The event `trial` stands for each trial's zero. The behaviour must be on the log's clock. */
bool occasions_find(struct occasions *occasions, const char *event,
                    const struct study_session *session, const struct subject *subject,
                    const struct behaviour *behaviour, struct error *error);
/* Frees it. False, after a complaint that lists the events, if the study has none of that name. */
bool occasions_finish(struct occasions *occasions, const char *event);
/* A time of the occasion's trial, counted from the occasion instead. */
double occasion_ms(const struct occasion *occasion, double trial_ms);

#endif
