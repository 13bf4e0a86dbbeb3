/*
 * Simulated ways of working inputs, besides a presser's: licking for water, choosing the lit one of
 * several holes, and pressing for a drug. Unlike a presser's income, they last from day to day.
 */
#ifndef FIRST_DRIVERS_SIM_HABIT_H
#define FIRST_DRIVERS_SIM_HABIT_H

#include "drivers/sim/learning.h"
#include "drivers/sim/press.h"
#include "drivers/wiring.h"
#include "support/random.h"

enum { MOST_HABIT_INPUTS = MOST_CUES };
enum habit_kind { HABIT_LICKING, HABIT_CHOOSING, HABIT_DOSING, HABITS };

struct habit {
    enum habit_kind kind;
    struct random chance;
    size_t count;
    size_t inputs[MOST_HABIT_INPUTS]; /* in the wiring */
    const struct connection *places[MOST_HABIT_INPUTS];
    struct press press; /* under way, or planned */
    size_t target;      /* which of `inputs` that is on */
    size_t last_target;
    nanos last_press, free_at;
    double aptitude;           /* what makes it an individual, about 1 */
    double learned[MOST_CUES]; /* of each cue, or each lever; for choosing, the first alone */
    size_t cue;                /* the latest */
    nanos cue_at, reward_at, noticed_at; /* NEVER before the first */
};

enum habit_kind habit_for(enum likeness input);
/* Its inputs must be in place. */
void habit_start(struct habit *habit, enum habit_kind kind, uint64_t seed, nanos now);
/* Moves on to the press that is under way or comes next. Call it before habit_show. */
void habit_advance(struct habit *habit, nanos now);
void habit_show(struct habit *habit, nanos now, const struct output_line *line, size_t cue, bool on,
                bool is_reward);

#endif
