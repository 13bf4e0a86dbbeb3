/* What a library knows of the sessions before the one that is about to start. */
#ifndef FIRST_RECORDER_HISTORY_H
#define FIRST_RECORDER_HISTORY_H

#include "library/library.h"
#include "recorder/roster.h"
#include "support/buffer.h"

/* Real and simulated sessions never count towards each other. A missing library has none. */
struct study {
    const char *library; /* or NULL */
    const char *protocol;
    const char *station;
    bool simulated;
};

/*
 * Gives each member that lacks them the day after its last with this protocol, and its group. A
 * name that differs only in its letter case takes the spelling that it had.
 */
bool recall_subjects(const struct study *study, struct roster *roster, struct error *error);

/* The latest session of a study on its station. Free `settings` afterwards. */
struct precedent {
    char uuid[64];
    bool finished;
    uint64_t seed;
    struct roster roster;
    chambers dropped;
    int64_t dropped_after[MOST_CHAMBERS]; /* so many trials */
    int64_t trials; /* that are stored, with those of the sessions that it resumed */
    struct buffer
        settings; /* NAME=VALUE for each parameter as it was left, with a NUL after each */
};

/* With names in `subjects`, only a session of exactly those. Fails if there is none. */
bool recall_session(const struct study *study, const struct roster *subjects,
                    struct precedent *precedent, struct error *error);

/* Notes the event if it is the dropping of a subject. */
void note_drop(struct precedent *precedent, const struct roster *roster, const struct event *event);
/* A subject_visitor whose context is a struct roster. */
bool add_to_roster(void *roster, const struct subject *subject);

#endif
