/* The course of a session on the tick thread: its beginning, trials, pauses and end. */
#ifndef FIRST_STATION_TICK_SESSION_H
#define FIRST_STATION_TICK_SESSION_H

#include "station/tick/jobs.h"
#include "station/tick/responses.h"

#define TRIAL_TOO_LONG "a trial can have at most a million samples"

enum { MOST_DEFERRED = 64 };

struct open_trial {
    struct job *job; /* NULL between trials */
    nanos origin, earliest, latest_end;
    /* Until its first action, which is at zero unless it says otherwise, these wait: */
    bool has_yet_to_act;
    size_t deferred_count;
    struct deferred {
        char name[SUBJECT_NAME_SIZE]; /* of an event; or "" for a level */
        size_t level;
        double value;
    } deferred[MOST_DEFERRED];
    uint32_t recorded_factors;
    chambers has_outcome;
    chambers who;
    size_t depth;
    struct line_set switched;
    uint16_t plans[MOST_LINES]; /* how many FROM-TO want each line on */
    double levels[MOST_LEVELS]; /* before the trial */
    struct last_setting {
        bool made;
        nanos time;
        size_t plans; /* that the trial had by then */
        double volts;
    } settings[MOST_LEVELS];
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
    struct line_set sync_lines;
    nanos sync_mean, sync_edge; /* the next; if there are such lines */
    bool sync_on;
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

/*
 * Within a word, with the stacks as it met them: if the job's trial has yet to act, waits until
 * this time, and then does what was deferred.
 */
void act_from(struct job *job, nanos time);
/* Whether so many actions can be put off until then. */
bool can_defer(const struct job *job, size_t count);

void begin_sync(struct job *job);
void run_sync(struct station *station);
nanos next_sync(const struct station *station);

void settle_pause(struct station *station);
void settle_stop(struct station *station);
/* Logs those of these lines, or of all if NULL, whose going safe now ends a delivery early. */
void log_cut_short(struct station *station, const struct line_set *lines);

#endif
