/* What a station sends to its recorder, besides the rig's own records. */
#ifndef FIRST_RECORDER_RECORDS_H
#define FIRST_RECORDER_RECORDS_H

#include "recorder/roster.h"
#include "rig/rig.h"

enum session_record_kind {
    RECORD_SESSION_BEGIN = RECORD_CLIENT, /* struct session_begin_record */
    RECORD_SESSION_END,                   /* struct session_end_record */
    RECORD_TRIAL_BEGIN,                   /* struct trial_begin_record; RECORD_SWEEP_END ends it */
    RECORD_TRIAL_MARK,                    /* struct trial_mark_record */
    RECORD_TRIAL_VALUE,                   /* struct value_record */
    RECORD_EVENT,                         /* struct event_record, cut short after its text */
    RECORD_READING,                       /* a double that Forth got from outside, for replay */
    RECORD_JOURNAL,                       /* a line of the replay journal, without its end */
    RECORD_MESSAGE,                       /* passed on to the recorder's client */
};

struct store;

struct session_begin_record {
    nanos origin;
    struct store *store; /* the recorder's from now on; NULL where nothing is kept */
};

enum outcome { OUTCOME_FINISHED, OUTCOME_STOPPED, OUTCOME_INTERRUPTED, OUTCOME_FAILED };

struct session_end_record {
    nanos time;
    enum outcome outcome;
    struct rig_timing timing;
};

struct trial_begin_record {
    nanos origin;
    int64_t session_trial;
    chambers who;
    int64_t numbers[MOST_CHAMBERS];
    char type[SUBJECT_NAME_SIZE];
};

struct trial_mark_record {
    chambers who;
    uint32_t flags; /* of enum trial_flag */
    nanos us_due;   /* or NEVER */
};

/* The last of a name in a trial stands. */
struct value_record {
    chambers who;
    bool is_factor;
    double number;
    char name[SUBJECT_NAME_SIZE];
    char text[SUBJECT_NAME_SIZE]; /* stands in for the number where it is not "" */
};

enum { EVENT_TEXT_SIZE = 2048 };

struct event_record {
    nanos time, planned;
    int chamber; /* or ALL_CHAMBERS */
    double value;
    char name[SUBJECT_NAME_SIZE];
    char text[EVENT_TEXT_SIZE];
};

#endif
