/*
 * A study is what a command on data works on: its inputs, and the sessions chosen from them. A file
 * of another system becomes a library in memory, so that all else knows only libraries. A bad input
 * is named at once and left out, and the command ends with status 1.
 */
#ifndef FIRST_STUDY_STUDY_H
#define FIRST_STUDY_STUDY_H

#include <stdio.h>

#include "library/signal_set.h"
#include "scoring/session_rule.h"
#include "study/options.h"
#include "study/stored_rig.h"
#include "support/status.h"

struct study_input {
    const char *path;
    struct library *memory; /* NULL for a library on disk */
    int64_t faults;         /* found as its sessions were listed */
};

struct study_session {
    size_t input;
    struct session session;
    struct rows rows; /* of its trials; none if they lack signals, until study_include_all_trials */
    struct rows all_rows;
    bool lacks_signals, is_medpc;
    const char *cut_from;     /* the uuid of the session that `first cut` made it from, or NULL */
    const char *first_signal; /* its name, where the trials do not have that and it is wanted */
    /* Here `day` counts a subject's sessions in all the inputs, whether they are chosen or not. */
    struct subject *subjects;
    size_t subject_count;
    struct recorded_rule recorded;
    bool has_corrections; /* though they may all have been undone */
    size_t rule;          /* see scoring.h */
};

struct study {
    struct study_options options;
    struct study_input *inputs;
    size_t input_count;
    struct study_session *sessions;
    size_t session_count;
    struct names kept; /* the trials' values: the protocols', and the columns that imports kept */
    const char **kept_kinds; /* in step: as in a DETAIL_VALUE, or "" for an import's */
    size_t kept_count;
    struct names signals;
    bool all_trials;    /* those without a signal have been included */
    struct names texts; /* owns the texts above */
    struct names said;  /* the messages so far: none is given twice */
    bool troubled, lost_trials;
    unsigned used;     /* the sets of options that have acted: see idle_options.h */
    bool on_log_clock; /* pauses are not taken out of a behaviour, and outcomes are events of it */
    bool about_responses;  /* the command was asked for them, and for nothing else */
    struct stored_rig rig; /* see behaviours.h */
};

enum input_kinds { LIBRARIES_ONLY, LIBRARIES_AND_OTHERS };

/* Reads files and folders. False, after a message, if that leaves nothing to work on. */
bool study_add_inputs(struct study *study, char *const *paths, enum input_kinds kinds);
void study_free(struct study *study);
/* Warns of each session that is in the inputs twice, as after a merge. */
void study_warn_of_copies(struct study *study);
/* A message on standard error. A complaint also makes the command end with status 1. */
void study_warn(struct study *study, const char *format, ...) PRINTF_LIKE(2);
void study_complain(struct study *study, const struct error *error);

/* A handle of the caller's own. */
struct library *study_open_input(const struct study *study, size_t input, struct error *error);
/* Damage is complained of and walked past. A visitor's failure, also told, ends the walk. */
typedef bool study_visitor(void *context, struct library *library,
                           const struct study_session *session, struct error *error);
bool study_each_session(struct study *study, study_visitor *visit, void *context);

/* Visits trials, chosen or not, until the visitor returns false: it has found what it sought. */
void study_search_trials(struct study *study, trial_visitor *visit, void *context);

int64_t session_day(const struct study_session *session, const char *subject);
/* An event without a subject is always chosen. */
bool chooses_event(const struct study_options *options, const struct study_session *session,
                   const struct event *event);
/* Makes the trials without a signal count too. */
void study_include_all_trials(struct study *study);
/* Names the first signal of sessions that were recorded in format 1, from their rig files. */
void study_name_signals(struct study *study);
/* False, after a message that lists the signals, unless there is the one that --signal names. */
bool study_has_signal(struct study *study);
/* Loads a trial's other signals, and makes the one of this name its first, unless that is NULL. */
bool load_signals(struct signal_set *set, struct library *library,
                  const struct study_session *session, const char *name, struct trial *trial,
                  struct error *error);
const struct subject *session_subject(const struct study_session *session, const char *name);
bool session_has_trials(const struct study_session *session);
bool study_has_trials(const struct study *study);
/* Whether the file starts as an SQLite database does. Not for a library that is open. */
bool is_database(const char *path);

#endif
