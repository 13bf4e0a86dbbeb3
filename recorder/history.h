/* What a library knows of the subjects of the session that is about to start. */
#ifndef FIRST_RECORDER_HISTORY_H
#define FIRST_RECORDER_HISTORY_H

#include "library/library.h"
#include "recorder/roster.h"

/* Real and simulated sessions never count towards each other. A missing library has none. */
struct study {
    const char *library; /* or NULL */
    const char *protocol;
    bool simulated;
};

/* Opens a study's library to read it. Sets *library to NULL if there is none yet. */
bool study_library(const struct study *study, struct library **library, struct error *error);
bool study_has(const struct study *study, const struct session *session);

/* The subjects who have had a session of the study, or are in any session now. Free `items`. */
struct alumni {
    struct alumnus {
        struct member member; /* as in its latest session; its day is 0 if it has had none */
        time_t since;
        char busy_at[NAME_SIZE]; /* the station of a session that is being recorded, or "" */
    } * items;
    size_t count;
};

bool recall_alumni(const struct study *study, struct alumni *alumni, struct error *error);
/* In any letter case. NULL if there is none. */
struct alumnus *find_alumnus(const struct alumni *alumni, const char *name);

/* A subject_visitor whose context is a struct roster. */
bool add_to_roster(void *roster, const struct subject *subject);

#endif
