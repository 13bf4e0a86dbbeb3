/* The limits that a rig file can set on an output, and what counts against them. */
#ifndef FIRST_RIG_LIMIT_H
#define FIRST_RIG_LIMIT_H

#include "support/time.h"

enum limit { LIMIT_LONGEST_ON, LIMIT_SHORTEST_OFF, LIMIT_LONGEST_TOTAL, LIMIT_MOST_TIMES };

/* How often a line has been active in a session, and for how long in all. */
struct dose {
    int64_t times;
    nanos time;
};

#endif
