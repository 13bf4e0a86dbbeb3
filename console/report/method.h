/* The facts of a Method paragraph. */
#ifndef FIRST_CONSOLE_REPORT_METHOD_H
#define FIRST_CONSOLE_REPORT_METHOD_H

#include "support/names.h"

enum { MOST_WAYS = 3, MOST_STIMULI = 100, MOST_VARYING = 6, MOST_PHASES = 12 };

struct extent {
    double low, high, sum, count;
};

struct trial_kind {
    int64_t count;
    struct names stimuli;         /* in words */
    int64_t counts[MOST_STIMULI]; /* of the trials that had each */
};

/* What one group had on one day. */
struct stint {
    size_t group;
    int64_t day;
    struct names subjects, types;
    struct trial_kind *kinds; /* of each type */
    size_t kind_count;
};

/* All that one protocol's sessions have in common, or vary in. */
struct method {
    const char *protocol;
    bool simulated;
    size_t sessions;
    struct names subjects, groups, parameters, units, rules, programs;
    struct names stint_groups, stint_keys;
    struct stint *stints;
    size_t stint_count;
    struct extent weight, minutes, interval, rate, first, last, late;
};

/* Replaces `text` with the paragraph, as plain text. It sorts the stints. */
void method_tell(struct method *method, struct buffer *text);

#endif
