/*
 * What a person has said of a trial's score. Each correction is a detail of its session, added
 * after the end, so it goes wherever the session goes. None is ever removed: a later one overrules
 * it.
 */
#ifndef FIRST_LIBRARY_CORRECTIONS_H
#define FIRST_LIBRARY_CORRECTIONS_H

#include "library/library.h"
#include "support/names.h"

enum correction_kind {
    CORRECTION_EXCLUDE,
    CORRECTION_ONSET,
    CORRECTION_NO_RESPONSE,
    CORRECTION_UNDO,
    CORRECTION_KINDS
};

/* Besides the names of a trial's further signals: */
#define FIRST_SIGNAL ""
#define EVERY_SIGNAL "*"

struct correction {
    enum correction_kind kind;
    const char *subject;
    int64_t trial;
    const char *signal;
    double onset_ms, zero_ms; /* on the trial's axis: the onset, and what it was typed from */
    const char *reason;
    const char *made; /* in ISO 8601 */
    double order;     /* the same in microseconds, but after all that it was meant to overrule */
};

/* A session's, by subject, trial and order. A zeroed set is empty. */
struct corrections {
    struct correction *items;
    size_t count;
    struct names texts;
};

const char *correction_kind_name(enum correction_kind kind);

/* Replaces the set. After a failure it has those that could be read. */
bool corrections_read(struct corrections *set, struct library *library, int64_t session,
                      struct error *error);
void corrections_free(struct corrections *set);
/* The one that holds for this signal of a trial, or NULL. It is never an undoing. */
const struct correction *corrections_find(const struct corrections *set, const char *subject,
                                          int64_t trial, const char *signal);
/* Whether one of the set holds for any signal. */
bool correction_holds(const struct corrections *set, const struct correction *correction);

/* Dates it, and adds it to the open transaction, to overrule those that are `known`. */
bool correction_add(struct library *library, int64_t session, const struct corrections *known,
                    const struct correction *correction, struct error *error);

#endif
