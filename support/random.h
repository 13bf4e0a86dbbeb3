/*
 * Seeded random numbers (SplitMix64). Stored sessions replay from their seed, so the numbers that
 * a seed gives must never change.
 */
#ifndef FIRST_SUPPORT_RANDOM_H
#define FIRST_SUPPORT_RANDOM_H

#include <stdint.h>

struct random {
    uint64_t state;
};

/* Each purpose of one seed is a stream of its own. */
struct random random_stream(uint64_t seed, uint64_t purpose);
uint64_t random_next(struct random *random);
/* From 0 up to but excluding `limit`, which must not be 0. */
uint64_t random_below(struct random *random, uint64_t limit);
/* From 0 up to but excluding 1. */
double random_fraction(struct random *random);
double random_between(struct random *random, double lowest, double highest);
/* Mean 0, standard deviation 1. */
double random_normal(struct random *random);
/* From the operating system, and short enough to type again. */
uint64_t random_fresh_seed(void);
/* As short, for the session after the one with this seed. */
uint64_t random_next_seed(uint64_t seed);

#endif
