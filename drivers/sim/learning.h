/*
 * What a simulated subject expects after a CS: the Rescorla-Wagner rule, applied at each of a range
 * of delays from CS onset. All CSs of a trial share one error at each moment, which gives blocking
 * and inhibition. A CS that keeps predicting nothing loses attention: latent inhibition.
 */
#ifndef FIRST_DRIVERS_SIM_LEARNING_H
#define FIRST_DRIVERS_SIM_LEARNING_H

#include <stdbool.h>
#include <stddef.h>

#include "support/time.h"

enum {
    MOST_CUES = 16, /* CSs that a subject tells apart */
    DELAYS = 40,
    MOST_OUTCOMES = 8, /* USs that it remembers of one trial */
    MOST_PEAKS = 3,
};

enum reflex { REFLEX_BLINK, REFLEX_JAW, REFLEXES };

/* A trial as the subject makes it out: CSs that came close together, and the USs after them. */
struct episode {
    struct presentation {
        size_t cue;
        nanos on, off; /* `off` is NEVER while it lasts */
    } cues[MOST_CUES];
    struct cs_outcome {
        enum reflex reflex;
        nanos time;
        double strength; /* 1 for a standard US */
    } outcomes[MOST_OUTCOMES];
    size_t cue_count, outcome_count;
};

struct memory {
    double rate;
    double neglect[MOST_CUES]; /* 0 for a new CS, towards 1 for one that is ignored */
    double weights[REFLEXES][MOST_CUES][DELAYS];
};

/* A moment at which a US is more expected than just before and after. */
struct peak {
    nanos time;
    double strength;
};

/* Whether a CS that starts now belongs to the episode, rather than opening the next. */
bool episode_admits(const struct episode *episode, size_t cue, nanos now);
void memory_learn(struct memory *memory, const struct episode *episode);
/* The peaks that follow the episode's latest CS onset, earliest first. Returns how many. */
size_t memory_expect(const struct memory *memory, const struct episode *episode, enum reflex reflex,
                     struct peak peaks[MOST_PEAKS]);

#endif
