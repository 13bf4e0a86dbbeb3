/* The edges that a trial has planned with FROM-TO and PULSE-TRAIN, soonest first. */
#ifndef FIRST_STATION_TICK_AGENDA_H
#define FIRST_STATION_TICK_AGENDA_H

#include "kernel/forth.h"
#include "recorder/roster.h"

enum { MOST_PLANS = 1000 };

/* Pulses from `onset` until `offset`, on the trial's axis. A plain stimulus is one pulse. */
struct stimulus_plan {
    cell output;
    chambers who;
    nanos onset, offset, width;
    double hz; /* 0 for one pulse */
    /* Its next edge: */
    int64_t pulse;
    bool on;
    nanos due;
};

struct agenda {
    size_t planned, pending;
    struct stimulus_plan plans[MOST_PLANS];
    uint16_t heap[MOST_PLANS]; /* of those with edges to come */
};

/* There must be room. */
void agenda_add(struct agenda *agenda, struct stimulus_plan plan);
/* The plan whose edge is next; of two that are due together, the older. NULL after the last. */
const struct stimulus_plan *agenda_next(const struct agenda *agenda);
/* Moves past that edge. */
void agenda_advance(struct agenda *agenda);

#endif
