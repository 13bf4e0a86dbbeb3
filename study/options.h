/* The options that the commands on data have in common, and what they choose. */
#ifndef FIRST_STUDY_OPTIONS_H
#define FIRST_STUDY_OPTIONS_H

#include "kernel/parameters.h"
#include "library/import/import.h"
#include "library/import/subject_table.h"
#include "support/names.h"

#define USUAL_REINFORCER "reinforcer"

/* A command names the sets that it takes. The options of one bit act, or fail to, together. */
enum option_set {
    TAKES_OUTPUT = 1 << 0,
    TAKES_SESSIONS = 1 << 1, /* choosing sessions */
    TAKES_SUBJECTS = 1 << 2, /* choosing subjects and groups */
    TAKES_TRIALS = 1 << 3,   /* choosing trials and types */
    TAKES_SCORING = 1 << 4,
    TAKES_THREADS = 1 << 5,
    TAKES_ROLES = 1 << 6,  /* naming the CS and the US of recorded trials */
    TAKES_ONSETS = 1 << 7, /* giving those of imported ones */
    TAKES_TABLES = 1 << 8, /* all else about reading tables of traces */
    TAKES_MEDPC = 1 << 9,
    TAKES_BLOCKS = 1 << 10,
    TAKES_POOL = 1 << 11,
    TAKES_MEASURE = 1 << 12,
    TAKES_RESPONSES = 1 << 13, /* naming responses and the reinforcer */
    TAKES_STIMULUS = 1 << 14,
    TAKES_BINS = 1 << 15,
    TAKES_SIGNAL = 1 << 16,
    TAKES_AROUND = 1 << 17,
    TAKES_PARTICULARS = 1 << 18,
    TAKES_WHERE = 1 << 19,
    TAKES_VIDEOS = 1 << 26,
    TAKES_ENCODING = 1 << 24,
    TAKES_MEDPC_FORMS = 1 << 25, /* those that are only read, and never written */
    TAKES_MEDPC_FILES = TAKES_MEDPC | TAKES_MEDPC_FORMS | TAKES_ENCODING,
    TAKES_CHOICE = TAKES_SESSIONS | TAKES_SUBJECTS | TAKES_TRIALS | TAKES_WHERE,
    TAKES_RULE = TAKES_SCORING | TAKES_THREADS | TAKES_ROLES | TAKES_SIGNAL,
    TAKES_TRACES = TAKES_ONSETS | TAKES_TABLES | TAKES_ENCODING | TAKES_VIDEOS,
    TAKES_GROUPING = TAKES_BLOCKS | TAKES_POOL | TAKES_MEASURE,
    TAKES_OPERANT = TAKES_RESPONSES | TAKES_STIMULUS | TAKES_BINS,
    TAKES_ANALYSIS = TAKES_OUTPUT | TAKES_CHOICE | TAKES_RULE | TAKES_TRACES | TAKES_MEDPC_FILES |
                     TAKES_GROUPING | TAKES_OPERANT,
};

struct given_option {
    const char *name;
    enum option_set set;
};

/* Such as 1,4-6. An empty list holds every number. */
struct ranges {
    struct rows *items;
    size_t count;
};

struct study_options {
    const char *output;
    struct ranges sessions, trials;
    struct names subjects, groups, types; /* an empty set holds every name */
    struct names cs_lines, us_lines;      /* if not empty, they overrule the recorded roles */
    struct names conditions;              /* of --where, as they were written */
    struct names splits;                  /* the values of --by, likewise */
    const char *signal, *around;
    double window_ms[2]; /* NAN if it was not given */
    struct subject_options about;
    const char *rule;
    struct settings settings;
    bool uncorrected;
    int64_t threads;
    struct import_options import;
    int64_t block_size;
    bool pool;
    struct names measures;
    struct names responses;
    const char *reinforcer, *stimulus;
    double bin_s; /* 0 if it was not given */
    struct given_option *given;
    size_t given_count;
};

void study_options_free(struct study_options *options);

/* The name, such as "--rate", if that option was given; otherwise NULL. */
const char *option_given(const struct study_options *options, const char *name);

/* In any letter case. An empty set holds every name. */
bool names_hold(const struct names *names, const char *name);
/* The first of `wanted` that is not among those `seen`, in any letter case; or NULL. */
const char *first_missing(const struct names *wanted, const struct names *seen);
bool ranges_hold(const struct ranges *ranges, int64_t number);
bool chooses_subject(const struct study_options *options, const char *name, const char *group);
bool chooses_trial(const struct study_options *options, const struct trial *trial);

#endif
