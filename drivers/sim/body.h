/*
 * The other signals of a simulated subject, besides a rabbit's membrane. Like that, they change
 * only with stimuli, so a sample never depends on which others were taken.
 */
#ifndef FIRST_DRIVERS_SIM_BODY_H
#define FIRST_DRIVERS_SIM_BODY_H

#include "drivers/sim/rabbit.h"
#include "drivers/wiring.h"

enum { MOST_SWELLS = 4 };

struct body {
    struct rabbit rabbit; /* which blinks and learns for it */
    struct random chance;
    /* The latest responses of its skin, and of its whole body: */
    struct swell {
        nanos onset;
        double size;
    } sweats[MOST_SWELLS], startle;
    size_t sweat_count;
    int64_t startles;
    nanos prepulse; /* the latest CS onset */
    double prepulse_db;
    nanos lit_until; /* a laser's effect lasts */
};

/* The units, gain and offset of a channel that is simulated as this. */
struct transducer {
    const char *units;
    double gain, offset;
};

struct transducer body_transducer(enum likeness likeness);
/* `likeness` is that of its first channel. */
void body_start(struct body *body, enum likeness likeness, uint64_t seed);
/* Before the rabbit is told of a CS. A mouse that runs blinks more, and one under a laser less. */
void body_set_vigour(struct body *body, nanos now, bool has_wheel, bool under_laser);
/* After it is told. `loudness` is in dB, or NAN. */
void body_cs(struct body *body, nanos now, double loudness);
void body_us(struct body *body, nanos now);
/* In the transducer's units. */
double body_reading(const struct body *body, enum likeness likeness, nanos time);

#endif
