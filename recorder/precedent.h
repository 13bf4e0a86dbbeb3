/* The latest session of a course at a station: what --again repeats, and --resume takes up. */
#ifndef FIRST_RECORDER_PRECEDENT_H
#define FIRST_RECORDER_PRECEDENT_H

#include "recorder/history.h"
#include "rig/limit.h"
#include "support/buffer.h"

struct precedent {
    char uuid[64];
    bool finished, running, continuous;
    uint64_t seed;
    struct roster roster;
    struct buffer sources; /* pairs of a file's name and its text */
    struct buffer rig;     /* the rig file's text */

    char rig_name[256];

    /* With the sessions that it resumed: */
    chambers dropped;
    int64_t dropped_after[MOST_CHAMBERS]; /* so many trials */
    int64_t trials;                       /* that are stored */
    int64_t reinforcers;
    struct buffer outcomes; /* pairs of a subject, or "" for all, and the outcome that it had */
    nanos elapsed;          /* less the pauses */
    nanos sample_period;    /* as it was last typed, or 0 */
    struct dose doses[MOST_LINES]; /* for the outputs of the wiring that is to resume it */
    struct buffer settings; /* NAME=VALUE for each parameter as it was left, each with a NUL */
    struct buffer typed;    /* the lines, each indented */
};

/* With names in `subjects`, only a session of exactly those. Fails if there is none. */
bool recall_session(const struct course *course, const struct wiring *wiring, size_t station,
                    const struct roster *subjects, struct precedent *precedent,
                    struct error *error);
void precedent_free(struct precedent *precedent);

/* Notes the event if it is the dropping of a subject. */
void note_drop(struct precedent *precedent, const struct roster *roster, const struct event *event);
/* Fails, showing the lines that differ, unless a file is as the precedent had it. */
bool is_unchanged(const char *name, const char *was, const char *is, struct error *error);

#endif
