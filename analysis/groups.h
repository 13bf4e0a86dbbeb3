/* A summary's means over subjects, for each group, type, level, day and block. */
#ifndef FIRST_ANALYSIS_GROUPS_H
#define FIRST_ANALYSIS_GROUPS_H

#include "analysis/summary.h"

/* Welford's running mean and sum of squared deviations. A zeroed one is empty. */
struct scatter {
    double count, mean, squares;
};

/* Passes over what is not finite. */
void scatter_add(struct scatter *scatter, double value);
/* The standard error of the mean; NAN for fewer than two values. */
double scatter_sem(const struct scatter *scatter);

struct group_mean {
    struct tally tally; /* of its first subject, for the key and the order */
    size_t group;       /* numbered in the order in which they came */
    int64_t subjects;
    struct scatter *measures;
};

/* In order. It uses the summary's texts. */
struct groups {
    struct group_mean *items;
    size_t count;
};

struct groups groups_of(const struct summary *summary);
void groups_free(struct groups *groups);

#endif
