/* The course of a session on the tick thread: its beginning, trials, pauses and end. */
#ifndef FIRST_STATION_TICK_SESSION_H
#define FIRST_STATION_TICK_SESSION_H

#include "station/tick/jobs.h"
#include "station/tick/responses.h"

#define TRIAL_TOO_LONG "a trial can have at most a million samples"

struct open_trial {
    struct job *job; /* NULL between trials */
    nanos origin, latest_end;
    chambers who;
    size_t depth;
    struct line_set switched;
    uint8_t plans[MOST_LINES];  /* how many FROM-TO want each line on */
    double levels[MOST_LEVELS]; /* before the trial */
    double baselines[MOST_CHAMBERS];
    chambers has_baseline;
};

/* What a pause has put aside. */
struct held_outputs {
    struct line_set active;
    struct line_set set_levels; /* since it began */
    struct pulses pulses;
    double levels[MOST_LEVELS];
};

struct open_session {
    bool open;
    bool by_this_order; /* the main job's order began it, so its failure ends it */
    nanos origin;
    nanos paused_for, paused_since;
    bool pause_wanted, paused, stop_wanted;
    bool stopping; /* the protocol has stopped, and a reinforcer is being finished */
    struct held_outputs held;
    chambers dropped, restless;
    int64_t trials, numbers[MOST_CHAMBERS];
    /* Of a resumed session, while it goes through the trials that it already has: */
    int64_t trials_to_skip;
    const struct precedent *resumed;
    struct line_set active_after_skip;
    uint64_t holds;
    size_t depth;
};

void begin_session(struct job *job);
void end_session(struct station *station, enum outcome outcome);
void abandon_trial(struct station *station);
void make_safe(struct station *station);
void mark_trial(struct station *station, chambers who, uint32_t flags, nanos us_due);
/* Makes these lines safe, and ends their pulses. */
void release_lines(struct station *station, const struct line_set *lines, nanos planned);

void begin_resumption(struct job *job, const struct precedent *resumed);
/* Counts a trial that a resumed session has gone through. */
void trial_skipped(struct job *job);

void settle_pause(struct station *station);
void settle_stop(struct station *station);
/* Logs those of these lines, or of all if NULL, whose going safe now ends a delivery early. */
void log_cut_short(struct station *station, const struct line_set *lines);

#endif
