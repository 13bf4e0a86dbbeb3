/*
 * Stands between what is asked of the output lines and what they do. A line is active while it is
 * away from its safe level. An active line is cut off at its longest on-time, or when its total is
 * used up. One that has not rested for its shortest off-time, or has had all its turns, is
 * refused. Either way it stays safe until it is asked to be safe and then asked again.
 *
 * Limits count between planned times, so that a pulse of exactly the limit passes and a replay
 * agrees. They also count between actual times, with the wiring's allowance for lateness.
 */
#ifndef FIRST_RIG_INTERLOCK_H
#define FIRST_RIG_INTERLOCK_H

#include "drivers/line_set.h"
#include "rig/limit.h"

struct interlock {
    const struct wiring *wiring;
    struct line_set on;       /* what the lines are to do now */
    struct line_set asked_on; /* the latest requests */
    struct line_set pending;  /* asked since the last interlock_apply */
    struct line_set blocked;  /* cut off or refused, and not yet asked to be safe */
    struct line_set timed;    /* active, with a limit on its time */
    struct line_set guarded;  /* their device cuts them off in time, however late the host is */
    struct line_set punctual; /* their next edge has been made on time, ahead of the request */
    nanos asked_for[MOST_LINES];
    struct last_edge {
        nanos planned, actual; /* NEVER before the first */
    } edges[MOST_LINES];
    struct dose doses[MOST_LINES];     /* the time is added as a line goes safe */
    enum limit blocked_by[MOST_LINES]; /* when it was last cut off or refused */
};

struct interlock_result {
    struct line_set changed, cut_off, refused;
};

void interlock_init(struct interlock *lock, const struct wiring *wiring);
/* `planned` is NEVER for a line that is being made safe outside any plan. */
void interlock_ask(struct interlock *lock, size_t line, bool on, nanos planned);
/* Settles the requests and the limits at the scheduled `time`, which the clock shows as `now`. */
struct interlock_result interlock_apply(struct interlock *lock, nanos time, nanos now);
/* If the line went safe at `since` or later, its rest counts from now. */
void interlock_postpone_rest(struct interlock *lock, size_t line, nanos since, nanos now);
/* When the next line is due to be cut off, or NEVER. */
nanos interlock_deadline(const struct interlock *lock);

#endif
