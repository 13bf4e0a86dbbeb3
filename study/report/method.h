/* The facts of a Method paragraph. */
#ifndef FIRST_STUDY_REPORT_METHOD_H
#define FIRST_STUDY_REPORT_METHOD_H

#include "analysis/spread.h"
#include "library/corrections.h"
#include "study/incidents.h"
#include "study/stimuli.h"

struct trial_kind {
    struct stimuli stimuli;
    int64_t *counts; /* for each of the stint's subjects; those past the end had none */
    size_t count_count;
};

/* What one group had on one day. */
struct stint {
    size_t group;
    int64_t day;
    struct names subjects, types;
    struct trial_kind *kinds; /* of each type */
    size_t kind_count;
};

/* The levels that a value took, and for a counterbalanced one how many subjects had each. */
struct value_use {
    enum value_role { USE_FACTOR, USE_OUTCOME, USE_COUNTERBALANCED } kind;
    struct names levels;
    int64_t *counts;
    size_t count;
};

/* All that one protocol's sessions have in common, or vary in. */
struct method {
    const char *protocol;
    bool simulated;
    size_t sessions;
    struct names subjects, groups, units, rules, programs;
    struct names species, signals;
    struct names apparatus; /* a sentence on each camera, and each sound that was played */
    size_t females, males;
    struct spread age_days, stage, reinforcers;
    struct names value_names; /* in step with `value_uses` */
    struct value_use *value_uses;
    size_t value_count;
    struct names parameters; /* the protocol's own, in step with `values` */
    struct spread *values;
    size_t parameter_count;
    struct names stint_groups, stint_keys;
    struct stint *stints;
    size_t stint_count;
    struct names types; /* in step with `pooled`: each type's stimuli over all the stints */
    struct stimuli *pooled;
    size_t type_count;
    int64_t trials;
    bool some_trials_only;               /* --trial or --type left out others */
    bool rule_was_changed;               /* a parameter of it, during a session */
    int64_t corrected[CORRECTION_KINDS]; /* trials */
    bool corrections_ignored;
    const struct names *cs_lines, *us_lines; /* named for the analysis */
    struct spread weight, minutes, interval, rate, first, last, late;
    struct incidents incidents;
};

/* In method_trials.c: who had which trials, and what those were. It sorts the stints. */
void method_tell_phases(struct method *method, struct buffer *text);
/* Adds so many of the names as a paragraph can bear. */
void method_tell_list(struct buffer *text, const struct names *names, const char *between);
/* What stands before an item of a list. */
const char *method_joint(size_t index, size_t count);

/* Replaces `text` with plain text,  a paragraph to a line. */
void method_tell(struct method *method, struct buffer *text);

#endif
