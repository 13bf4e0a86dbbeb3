/*
 * A trial library: one SQLite file of sessions. Recorded data is only ever added.
 * A handle belongs to one thread at a time. Every error names the file.
 */
#ifndef FIRST_LIBRARY_LIBRARY_H
#define FIRST_LIBRARY_LIBRARY_H

#include <time.h>

#include "support/error.h"
#include "support/trial.h"

struct library;

enum library_mode {
    LIBRARY_READ,
    LIBRARY_ADD, /* creates or migrates the file, and proves that it can be written */
};

struct session {
    int64_t id;           /* from 1 in its library */
    const char *uuid;     /* the same in every library that the session is merged into */
    const char *date;     /* the start, in ISO 8601 with its offset; "" if unknown */
    const char *protocol; /* its name; "" for an imported session */
    const char *rule;     /* the name of the default scoring rule, or "" */
    const char *station;
    const char *program; /* the version of FIRST that wrote it */
    uint64_t seed;
    bool simulated;
    const char *resumes; /* the uuid of the interrupted session that this one continues, or "" */
    /* Known once the session has ended: */
    const char *outcome; /* "finished", "stopped", "failed", "imported"; "" if it never ended */
    nanos length;
};

/* Its date in seconds since 1970, taking a date without an offset as UTC. False if it has none. */
bool session_start(const struct session *session, time_t *start);

struct subject {
    const char *name, *group;
    int64_t day; /* 1 for the subject's first session in the library; 0 if imported */
    double weight_g;
    /* "" if unknown. The sex is M, F, U or O; the date of birth and the age are in ISO 8601. */
    const char *species, *sex, *born, *age;
    const char *levels; /* a JSON object: its level of each counterbalanced factor */
    int64_t stage;      /* from 1; 0 in a protocol without stages */
    int64_t days_met;   /* how many days running it had met that stage's criterion */
};

/* A subject of whom no more is known. */
struct subject plain_subject(const char *name, const char *group);

/* What else says how a session was run. Several details may share a kind and a name. */
enum detail_kind {
    DETAIL_PARAMETER,      /* a protocol's parameter at the start, and its value */
    DETAIL_SOURCE,         /* a Forth file that was loaded, and its text */
    DETAIL_RIG,            /* the rig file, and its text */
    DETAIL_RULE,           /* the text of the session's rule, if that is not a bundled one */
    DETAIL_RULE_PARAMETER, /* a parameter of the rule that was set, and its value */
    DETAIL_TIMING,         /* a figure of the tick loop, such as the lateness histogram */
    DETAIL_REPLAY,         /* what a replay needs besides the source */
    DETAIL_IMPORT,         /* where an imported session came from, and what else its file said */
    DETAIL_SIGNAL,     /* a signal that its trials have, and the units; or the name "" for none */
    DETAIL_VALUE,      /* a value that its trials have, and one of the texts below */
    DETAIL_CORRECTION, /* of a score, made later: see corrections.h */
    DETAIL_CAMERA,     /* what a camera granted, or a clip that was kept: see recorder/clips.h */
    DETAIL_SOUND,      /* a sound and what it is; or what a "sound card" granted, or how its "sound
                          mixer" stood */
    DETAIL_KINDS
};

#define VALUE_OF_FACTOR "factor" /* whose levels are numbers */
#define VALUE_OF_LINES "factor of lines"
#define VALUE_OF_NUMBER "number"
#define VALUE_OF_TEXT "text"

const char *detail_kind_name(enum detail_kind kind);

struct detail {
    enum detail_kind kind;
    const char *name, *text;
};

struct library *library_open(const char *path, enum library_mode mode, struct error *error);
/*
 * A library in memory, for adding to. `name` stands for its path in messages. A large one goes to a
 * scratch file if it can.
 */
struct library *library_open_memory(const char *name, bool is_large, struct error *error);
/* Another handle, for another thread, on what has been committed to a library in memory. */
struct library *library_share_memory(const struct library *memory, struct error *error);
/* Drops what was not committed. */
void library_close(struct library *library);
/*
 * Whether the file expected a -wal file beside it, and had none. It may have been copied without
 * that, and lack what was recorded last. But another program that closes it last leaves it so too.
 */
bool library_lacked_log(const struct library *library);
#define LACKED_LOG_WARNING                                                                         \
    "Warning: %s is without its -wal file. If it was copied or moved while it had one, it may "    \
    "lack "                                                                                        \
    "what was recorded last: copy the two again, together."
/* Whether a live recorder, in this process or another, has claimed the session. */
bool library_session_is_recording(struct library *library, int64_t session);
const char *library_path(const struct library *library);

/*
 * Adding. Additions gather in a transaction, which library_commit makes durable. Any failure
 * rolls that transaction back, so that the caller can add the same things again later.
 * Another program's lock is waited for, for `patience` (5 s unless set).
 */
void library_set_patience(struct library *library, nanos patience);
/* Sets session->id; and session->uuid if that is "", to a text that lasts until the next one. */
bool library_add_session(struct library *library, struct session *session, struct error *error);
bool library_add_subject(struct library *library, int64_t session, const struct subject *subject,
                         struct error *error);
bool library_add_detail(struct library *library, int64_t session, const struct detail *detail,
                        struct error *error);
/* Its other signals are added one by one, in the same transaction. */
bool library_add_trial(struct library *library, int64_t session, const struct trial *trial,
                       struct error *error);
bool library_add_signal(struct library *library, int64_t session, const struct owned_signal *owned,
                        struct error *error);
bool library_add_event(struct library *library, int64_t session, const struct event *event,
                       struct error *error);
bool library_end_session(struct library *library, int64_t session, const char *outcome,
                         nanos length, struct error *error);
bool library_commit(struct library *library, struct error *error);
/* Says that this handle records the session that it has just added, until it is closed. */
void library_claim_session(struct library *library, const struct session *session);
/* Between transactions: fails if the file has been deleted, moved or overwritten. Close it then. */
bool library_check_presence(struct library *library, struct error *error);
/*
 * Between transactions: moves commits from the -wal file into the library. A commit does that
 * itself, unless it was done only just before.
 */
enum fold_time { FOLD_IF_DUE, FOLD_NOW };
void library_fold_log(struct library *library, enum fold_time time);

struct session_size {
    int64_t trials, events, signals, stretches;
};

struct copied {
    enum { COPIED_NOTHING, COPIED_REST, COPIED_WHOLE } kind;
    int64_t session; /* its id in the target */
    struct session_size added;
    int64_t corrections; /* among what was added */
    bool lacks_details;  /* the source is cut short, and had lost some */
};

/* Copies and commits all that `target` lacks of a session, or nothing of it. */
bool library_copy_session(struct library *source, const struct session *session,
                          struct library *target, struct copied *copied, struct error *error);

/*
 * Reading, in the order of adding. What a visitor gets lasts until it returns; it may read from
 * the library itself. A visitor that returns false ends the walk, which then returns false and
 * leaves `error` as it was.
 */
typedef bool session_visitor(void *context, const struct session *session);
typedef bool subject_visitor(void *context, const struct subject *subject);
typedef bool detail_visitor(void *context, const struct detail *detail);
typedef bool trial_visitor(void *context, const struct trial *trial);
typedef bool event_visitor(void *context, const struct event *event);
typedef bool signal_visitor(void *context, const struct owned_signal *owned);

bool library_each_session(struct library *library, session_visitor *visit, void *context,
                          struct error *error);
bool library_visit_session(struct library *library, int64_t session, session_visitor *visit,
                           void *context, struct error *error);
bool library_each_subject(struct library *library, int64_t session, subject_visitor *visit,
                          void *context, struct error *error);
bool library_each_detail(struct library *library, int64_t session, detail_visitor *visit,
                         void *context, struct error *error);
bool library_each_trial(struct library *library, int64_t session, trial_visitor *visit,
                        void *context, struct error *error);
bool library_each_event(struct library *library, int64_t session, event_visitor *visit,
                        void *context, struct error *error);

/* The trials' other signals: all of them, or those of one trial. */
bool library_each_signal(struct library *library, int64_t session, signal_visitor *visit,
                         void *context, struct error *error);
bool library_each_signal_of(struct library *library, int64_t session, const struct trial *trial,
                            signal_visitor *visit, void *context, struct error *error);
/* The stretches of its continuous recording. Those of one signal come in order of time. */
bool library_each_stretch(struct library *library, int64_t session, signal_visitor *visit,
                          void *context, struct error *error);

/*
 * Every row has a checksum. A walk fails at a damaged row, unless a witness is set: then the
 * witness is told of it, and the walk goes on with the rows that can still be read. A walk of
 * the sessions treats a file that is cut short in the same way.
 */
typedef void damage_witness(void *context, const struct error *damage);
void library_set_witness(struct library *library, damage_witness *witness, void *context);
/* Checks the file's own structure, which walks take on trust. */
bool library_check_structure(struct library *library, struct error *error);

bool library_measure_session(struct library *library, int64_t session, struct session_size *size,
                             struct error *error);
/* Sets *session to the id of the session with this uuid, or to 0. */
bool library_find_session(struct library *library, const char *uuid, int64_t *session,
                          struct error *error);

/* The same for a session that was imported with the same contents, from a file of any name. */
bool library_find_contents(struct library *library, const char *uuid, int64_t *session,
                           struct error *error);

/* Row numbers, both included. They let threads, each with its own handle, share out a session. */
struct rows {
    int64_t first, last;
};

/* Takes a run from the start of `rows`, which must not be empty: `most` rows, or what is left. */
struct rows rows_take(struct rows *rows, int64_t most);
/* The rows among which a session's trials lie; first > last if it has none. */
bool library_trial_rows(struct library *library, int64_t session, struct rows *rows,
                        struct error *error);
bool library_each_trial_in(struct library *library, int64_t session, struct rows rows,
                           trial_visitor *visit, void *context, struct error *error);
/* The same for events. */
bool library_event_rows(struct library *library, int64_t session, struct rows *rows,
                        struct error *error);
bool library_each_event_in(struct library *library, int64_t session, struct rows rows,
                           event_visitor *visit, void *context, struct error *error);

#endif
