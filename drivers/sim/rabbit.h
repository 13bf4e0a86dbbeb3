/*
 * A simulated rabbit, with one transducer on its nictitating membrane or jaw. Only stimuli change
 * it: reading its position does not, so a sample never depends on which others were taken.
 */
#ifndef FIRST_DRIVERS_SIM_RABBIT_H
#define FIRST_DRIVERS_SIM_RABBIT_H

#include "drivers/sim/learning.h"
#include "support/random.h"

enum { MOST_MOVEMENTS = 16 };

enum movement_cause { CAUSE_CR, CAUSE_UR, CAUSE_SPONTANEOUS };

struct movement {
    enum movement_cause cause;
    enum reflex reflex;
    nanos onset, peak, end;
    nanos us_until;     /* a part of a UR comes only if the US is still on at this time */
    nanos rhythm_start; /* of the jaw's cycles, which a UR takes over from a CR */
    double mm;
};

struct rabbit {
    uint64_t seed;
    /* What makes it an individual. */
    double rest_mm, noise_mm, cr_mm, ur_mm, threshold, blink_chance, jaw_hz;

    bool sums_us;       /* a longer US gives a larger UR */
    double vigour;      /* of its next CR; usually 1 */
    double expectation; /* of a US, at the latest CS */
    struct random chance;
    struct memory memory;
    struct episode episode;
    struct movement movements[MOST_MOVEMENTS]; /* the latest, some perhaps yet to start */
    size_t movement_count;
    nanos still_from;
};

void rabbit_start(struct rabbit *rabbit, uint64_t seed);
void rabbit_cs_on(struct rabbit *rabbit, nanos now, size_t cue);
void rabbit_cs_off(struct rabbit *rabbit, nanos now, size_t cue);
void rabbit_us(struct rabbit *rabbit, nanos now, enum reflex reflex, double strength);
void rabbit_us_off(struct rabbit *rabbit, nanos now);

/* In millimetres. */
double rabbit_position(const struct rabbit *rabbit, nanos time);
/* The first movement to start in [from, until), which must lie within the latest trial. */
bool rabbit_first_movement(const struct rabbit *rabbit, nanos from, nanos until,
                           struct movement *first);

/* Noise of mean 0 and standard deviation 1 that depends on its arguments alone. */
double noise_at(uint64_t seed, nanos time);

#endif
