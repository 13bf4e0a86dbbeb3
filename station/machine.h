/*
 * The state that travels with a station's Forth machine. It belongs to the tick thread while a word
 * needs the rig or a session is open, and otherwise to the console's thread.
 */
#ifndef FIRST_STATION_MACHINE_H
#define FIRST_STATION_MACHINE_H

#include "drivers/timer.h"
#include "station/playback.h"
#include "station/tick/agenda.h"
#include "station/tick/changes.h"
#include "station/tick/design.h"
#include "station/tick/session.h"
#include "support/random.h"

enum { MOST_GROUPS = 16, PLACE_SIZE = 256, STACKS_SIZE = 256 };
enum random_use {
    STREAM_CHANCE,
    STREAM_ITI,
    STREAM_ORDER,
    STREAM_TYPED,
    STREAM_FACTORS,
    STREAM_SYNC,
    STREAMS
};

struct station {
    /* Fixed once it is open: */
    struct lab *lab;
    const struct wiring *wiring;
    struct rig_station *rig;
    struct forth *forth;
    struct shared *shared;
    struct console *console;

    /* What is settled before a session: */
    struct plan plan;
    struct parameters parameters;
    struct roster roster;
    char protocol[SUBJECT_NAME_SIZE], rule[256];
    char groups[MOST_GROUPS][SUBJECT_NAME_SIZE];
    size_t group_count;
    struct declared declared;
    struct design design;
    bool warned_of_groups;
    chambers busy_elsewhere; /* those who have been warned of */
    bool roster_named;       /* by the user */
    bool order_is_rehearsed;
    struct buffer library;

    /* What runs. A forecast keeps it by ranges of members: see tick/forecast.c. */
    struct undo *undo; /* NULL outside a forecast */
    bool is_stirred;
    nanos time; /* of this step */
    int64_t budget, budget_tick;
    nanos machine_since;
    uint64_t steps_taken;
    struct error failure; /* why the session must end, unless empty */
    bool starting;        /* a session has been opened, and has yet to begin */
    struct store *store;
    struct job jobs[MOST_JOBS];
    size_t job_count; /* those that have a task */
    size_t jobs_used; /* those past these have never been woken */
    struct line_handles handles;
    struct open_session session;
    struct open_trial trial;
    struct agenda agenda;
    uint64_t trials_ended;
    struct responses responses;
    struct pulses pulses;
    struct line_set typed_active; /* the lines that only a typed line wants active */
    struct random streams[STREAMS];
    uint64_t seed; /* of the next session */
    struct timer timer;
    bool timer_started;
    bool period_typed; /* and not yet logged */
    int64_t earned;    /* reinforcers, in the latest session and those that it resumed */
    int64_t count;     /* counter 1's last that could pace the sampling */
    double sampled[MOST_CHANNELS]; /* counts */
    size_t sampled_count;
    struct line_set frozen; /* the lines that were active at FREEZE */
    cell watched[MOST_WATCHED];
    size_t watched_count;
    struct baseline { /* as they were before the first PROTOCOL */
        struct parameters parameters;
        double values[MOST_PARAMETERS];
        struct declared declared;
        uint64_t marks_used;
        size_t watched_count;
    } * before_protocols;
    struct changes changes;
    char (*switched_at)[PLACE_SIZE]; /* for each output and then each level, in a rehearsal */
};

static inline bool is_aside(const struct job *job)
{
    return job == &job->station->jobs[ASIDE_JOB];
}

/* A pause holds up the protocol, but not what is typed. */
static inline bool is_pausable(const struct job *job)
{
    const struct station *station = job->station;
    return job == &station->jobs[MAIN_JOB] ? station->session.by_this_order : !is_aside(job);
}

/* The level that a line is left at once its pulse, if it has one, is over. */
static inline bool lasting_level(const struct station *station, size_t line)
{
    const struct pulses *pulses = &station->pulses;
    return line_is_on(&pulses->lines, line) ? line_is_on(&pulses->on_after, line)
                                            : rig_output(station->rig, line);
}

/* A resumed session goes through the trials that it already has without waiting or stimuli. */
static inline bool is_skipping(const struct job *job)
{
    return job->station->session.trials_to_skip > 0 && job == &job->station->jobs[MAIN_JOB];
}

static inline bool is_rehearsal(const struct station *station)
{
    return station->plan.purpose == PURPOSE_REHEARSAL;
}

/* False only in the replay of a session that was recorded before this revision. */
static inline bool has_revision(const struct station *station, enum revision revision)
{
    return !station->plan.playback || station->plan.script->revision >= revision;
}

/* The orders before a script's last only prepare the machine. */
static inline bool is_preparing(const struct station *station)
{
    return station->plan.script && !station->plan.script->at_last_order;
}

/* Whether all that reaches the animal must be within a session that RUN begins. */
static inline bool runs_a_protocol(const struct station *station)
{
    return station->plan.purpose == PURPOSE_RUN || (is_rehearsal(station) && !station->plan.script);
}

/* One that has trials, too, is operant only if it names an input or gives reinforcers. */
static inline bool is_operant(const struct station *station)
{
    return station->declared.operant &&
           (!station->declared.has_trials || *forth_marks_used(station->forth) & MARK_OPERANT);
}

static inline chambers active_chambers(const struct station *station)
{
    return roster_everyone(&station->roster) & ~station->session.dropped;
}

static inline nanos job_time(const struct job *job)
{
    return MAX(job->planned, job->station->time);
}

/* The caller frees its context. */
struct rig_client tick_client(struct station *station);
void add_job(struct station *station);
void start_order(struct job *job, const struct order *order);
/* Returns the stacks as text, or NULL in the midst of a definition. */
const char *describe_stacks(const struct task *task, char text[STACKS_SIZE]);
/* Ends its work, or drops its unfinished definition. */
void abort_task(struct task *task);
void seed_streams(struct station *station, uint64_t seed);

#endif
