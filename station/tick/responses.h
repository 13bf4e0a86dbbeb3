/* The input edges that jobs await, and the count-downs and pulses that run by themselves. */
#ifndef FIRST_STATION_TICK_RESPONSES_H
#define FIRST_STATION_TICK_RESPONSES_H

#include "station/tick/jobs.h"

enum { EDGE_RING = 1 << 14 };

struct pulses {
    struct line_set lines, on_after;
    nanos ends[MOST_LINES];
    /* A feeder gives the pulses that it is owed one by one, with a rest as long before each. */
    nanos lengths[MOST_LINES];
    int64_t owed[MOST_LINES];
    struct line_set reinforcers; /* whether they are pulses or not */
};

struct edge {
    nanos time;
    enum edge_kind kind;
    uint16_t line; /* or a timer's number */
};

struct responses {
    struct edge *ring; /* the last EDGE_RING edges */
    uint64_t count;
    struct input_state {
        int64_t counts[2]; /* by edge kind, as is `last` */
        nanos last[2], masked_until;
    } inputs[MOST_LINES];
    struct countdown {
        nanos end;  /* NEVER unless it runs */
        nanos left; /* while it does not */
    } countdowns[MOST_COUNTDOWNS];
};

void reset_responses(struct station *station);
void take_input(struct station *station, size_t line, bool on, nanos time);
/* Ends the count-downs and pulses that are due. */
void run_clockwork(struct station *station);
nanos next_clockwork(const struct station *station);
void delay_clockwork(struct station *station, nanos delay);
/* The next edge that the job awaits, which stays its next until `next_edge` moves on; or NULL. */
const struct edge *awaited_edge(struct job *job);

#endif
