/*
 * A simulated subject that presses levers or pecks keys. Its rate follows Herrnstein's hyperbola
 * of its recent income, and it shares its presses as the levers have shared that income. It pauses
 * after food, freezes during a CS that predicts shock, and pecks at a light that predicts food.
 */
#ifndef FIRST_DRIVERS_SIM_PRESSER_H
#define FIRST_DRIVERS_SIM_PRESSER_H

#include "drivers/sim/learning.h"
#include "drivers/sim/press.h"
#include "support/random.h"

enum { MOST_LEVERS = 8 };

enum consequence { FOOD, SHOCK, CONSEQUENCES };

struct presser {
    struct random chance;
    double top_rate; /* presses a second */

    struct lever {
        size_t input;
        bool is_key;
        double income; /* reinforcers a second, as of `income_time` */
    } levers[MOST_LEVERS];
    size_t lever_count, lever;
    nanos income_time;

    struct expectation {
        bool on, is_light;
        nanos off_time;
        double predicts[CONSEQUENCES];
        bool confirmed[CONSEQUENCES]; /* in its latest presentation */
    } signals[MOST_CUES];

    nanos last_food, last_interval, busy_until;
    nanos last_press;
    size_t last_lever;
    struct press press; /* under way, or planned; it is on `lever` */
};

/* The levers must be in place. */
void presser_start(struct presser *presser, uint64_t seed, nanos now);
/* Moves on to the press that is under way or comes next. Call it before each of those below. */
void presser_advance(struct presser *presser, nanos now);
void presser_signal(struct presser *presser, nanos now, size_t cue, bool is_light, bool on);
void presser_receive(struct presser *presser, nanos now, enum consequence consequence);

#endif
