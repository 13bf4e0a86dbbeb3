/* What a library knows of the subjects of the session that is about to start. */
#ifndef FIRST_RECORDER_HISTORY_H
#define FIRST_RECORDER_HISTORY_H

#include "library/library.h"
#include "recorder/roster.h"

/* The sessions of one protocol in one library. Real and simulated ones are separate courses. */
struct course {
    const char *library; /* or NULL */
    const char *protocol;
    bool simulated;
};

/* Opens a course's library to read it. Sets *library to NULL if there is none yet. */
bool course_library(const struct course *course, struct library **library, struct error *error);
bool course_has(const struct course *course, const struct session *session);

/* The subjects who have had a session of the course, or are in any session now. Free `items`. */
struct histories {
    struct history {
        struct member member; /* as its latest session left it; its day is 0 if it has had none */
        time_t since;
        int64_t session;
        char busy_at[NAME_SIZE]; /* the station of a session that is being recorded, or "" */
    } * items;
    size_t count;
};

bool recall_histories(const struct course *course, struct histories *histories,
                      struct error *error);
/* In any letter case. NULL if there is none. */
struct history *find_history(const struct histories *histories, const char *name);

/* A subject_visitor whose context is a struct roster. */
bool add_to_roster(void *roster, const struct subject *subject);

#endif
