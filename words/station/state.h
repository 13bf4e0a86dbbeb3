/* The inside of a station, for its own files and for the words of words/rig/. */
#ifndef FIRST_WORDS_STATION_STATE_H
#define FIRST_WORDS_STATION_STATE_H

#include <semaphore.h>
#include <sys/param.h>

#include "drivers/timer.h"
#include "recorder/recorder.h"
#include "support/random.h"
#include "words/station/outbox.h"
#include "words/station/playback.h"
#include "words/station/things.h"

enum {
    MAIN_JOB,  /* runs the console's orders, RUN among them */
    ASIDE_JOB, /* runs what is typed while the main job is in a session */
    FIRST_BACKGROUND_JOB,
    MOST_JOBS = FIRST_BACKGROUND_JOB + 32,
};

enum {
    LONGEST_LIVE_LINE = 2000,
    MOST_GROUPS = 16,
    PLACE_SIZE = 256,
    STACKS_SIZE = 256,
    EDGE_RING = 1 << 14
};

enum job_state {
    JOB_IDLE,
    JOB_READY,
    JOB_WAITING, /* until `wake`, or an edge that it awaits */
    JOB_BLOCKED, /* another thread has its task, until `served` */
};

/* A Forth task and its place in time. */
struct job {
    struct station *station;
    struct task *task;
    enum job_state state;
    nanos wake;
    nanos planned; /* the time that its outputs are meant for, and that its next wait counts from */
    nanos asked;   /* the end of its last deliberate wait */
    nanos busy_since; /* when it last gave way of its own accord */
    chambers chosen;
    cell priority;
    struct job *last_spawned;
    unsigned polls; /* looks at the rig in this run */

    const struct thing *awaited; /* or NULL */
    nanos timeout;
    uint64_t next_edge;
    bool typed;     /* it is, or was started by, a line typed beside the session */
    bool hears_all; /* a handler: edges during its waits are kept for it */

    /* What it switches on in the same instant as it calls REINFORCED is a reinforcer. */
    struct line_set started;
    nanos started_at, reinforced_at;

    uint64_t hold; /* the number of the hold that it is in, or 0 */
    atomic_bool served;
    bool reports;   /* its end is the end of one of the console's orders */
    bool cancelled; /* while blocked */
};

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

enum stream { STREAM_CHANCE, STREAM_ITI, STREAM_ORDER, STREAM_TYPED, STREAMS };

struct pulses {
    struct line_set lines, on_after;
    nanos ends[MOST_LINES];
    /* A feeder gives the pulses that it is owed one by one, with a rest as long before each. */
    nanos lengths[MOST_LINES];
    int64_t owed[MOST_LINES];
    struct line_set reinforcers; /* whether they are pulses or not */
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

/* Parameters that were typed beside a session, on their way to taking effect. */
struct changes {
    struct change {
        bool due;
        double value;
    } typed[MOST_PARAMETERS],       /* by the line that is running */
        submitted[MOST_PARAMETERS], /* to the console's thread, for a rehearsal */
        accepted[MOST_PARAMETERS];  /* and waiting for the end of a trial */
    bool has_typed, awaits_verdict;
    bool on_trial;                  /* the line that typed them sees them, and no other job does */
    double before[MOST_PARAMETERS]; /* meanwhile */
};

/* The recorder's thread writes this. The tick thread reads it while every trial is stored. */
struct scoring {
    struct scorer *scorer;
    bool warned;
    struct learning {
        uint64_t recent; /* a bit for each of the last scored trials with a CS: 1 for a CR */
        int64_t scored, crs;
    } subjects[MOST_CHAMBERS];
    char rule[256];         /* of the scorer */
    struct buffer settings; /* that the protocol gave it, each with a NUL */
};

/* The recorder's thread, but for the start of a session. */
struct bulletin {
    bool tells_progress;
    int64_t progress_told;   /* in minutes */
    nanos next_sign_of_life; /* of a session on the virtual clock, by the real one */
    nanos quiet_until;       /* about late edges */
    unsigned tries;          /* at saving a stranded session */
    struct tally {
        char name[SUBJECT_NAME_SIZE];
        int64_t count;
    } tallies[32]; /* of the responses and reinforcers, for the summary */
    struct trial_report report;
};

struct station {
    /* Fixed once it is open: */
    struct lab *lab;
    const struct wiring *wiring;
    struct rig_station *rig;
    struct audience audience;
    struct outbox outbox;
    struct forth *forth;
    struct browser *browser;

    /* The console's thread: */
    struct recorder *recorder;
    struct station_tally tally;
    bool away, session_unclosed;
    size_t orders_out;
    struct buffer order_text, transcript, library;
    size_t transcript_before_order;
    bool order_is_rehearsed;
    struct script script; /* of the latest session */
    struct plan twin;     /* that rehearses it */

    /* Between the threads: */
    atomic_bool handed, mailed, safe_wanted, stranded, muted, closing;
    _Atomic enum interruption { CARRY_ON, INTERRUPT_INNERMOST, INTERRUPT_ALL } interruption;
    struct order mail;
    _Atomic enum answer { NO_ANSWER, CHANGES_ACCEPTED, CHANGES_REFUSED } answer;
    atomic_bool endless, denied; /* for the tally */
    _Atomic uint64_t trials_stored;
    sem_t stored;
    struct server {
        pthread_t thread;
        bool running;
        sem_t wanted;
        pthread_mutex_t serving;
        atomic_bool waiting[MOST_JOBS];
    } server;
    pthread_mutex_t status_lock;
    struct station_status status; /* under the lock, as are the next two */
    struct backlog late_sources;  /* files loaded since the session began */
    size_t sources_stored;
    struct glance { /* what the tick thread shows of itself */
        _Atomic int64_t origin, time, worst_lateness, watched[MOST_WATCHED];
        atomic_bool paused;
    } glance;
    struct scoring scoring;
    struct bulletin bulletin;

    /* The tick thread: */
    bool has_machine;
    nanos time; /* of this step */
    int64_t budget, budget_tick;
    nanos machine_since;
    uint64_t steps_taken;
    struct error failure;    /* why the session must end, unless empty */
    struct error last_limit; /* that the operator was told of */
    nanos last_limit_time;

    /* Whichever thread has the machine: */
    struct plan plan;
    struct parameters parameters;
    struct roster roster;
    char protocol[SUBJECT_NAME_SIZE], rule[256];
    char groups[MOST_GROUPS][SUBJECT_NAME_SIZE];
    size_t group_count;
    bool operant;
    bool warned_of_groups;
    chambers busy_elsewhere; /* those who have been warned of */
    bool roster_named;       /* by the user */
    bool starting;           /* a session has been opened, and has yet to begin */
    struct store *store;
    struct job jobs[MOST_JOBS];
    size_t job_count; /* those that have a task */
    size_t jobs_used; /* those past these have never been woken */
    struct things things;
    struct open_session session;
    struct open_trial trial;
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
        bool operant;
        size_t watched_count;
    } * before_protocols;
    struct changes changes;
    char (*switched_at)[PLACE_SIZE]; /* for each output and then each level, in a rehearsal */
};

static inline struct job *job_of(const struct task *task)
{
    return task_owner(task);
}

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

static inline chambers active_chambers(const struct station *station)
{
    return roster_everyone(&station->roster) & ~station->session.dropped;
}

static inline nanos job_time(const struct job *job)
{
    return MAX(job->planned, job->station->time);
}

/* station.c: any thread */
enum thread_role { OTHER_THREAD, CONSOLE_THREAD, TICK_THREAD };
extern _Thread_local enum thread_role this_thread;
void post(struct station *station, enum message_kind kind, const void *body, size_t size);
void notify(struct station *station, const char *format, ...) PRINTF_LIKE(2);
void add_job(struct station *station);
void start_order(struct job *job, const struct order *order);
/* "+" and the stacks as text, or "" in the midst of a definition. */
void describe_stacks(const struct task *task, char text[STACKS_SIZE]);
/* Ends its work, or drops its unfinished definition. */
void abort_task(struct task *task);
void seed_streams(struct station *station, uint64_t seed);

/* step.c */
struct rig_client station_client(struct station *station);

/* outside.c: the tick thread */
void take_from_console(struct station *station);
void take_from_playback(struct station *station);
/* When a replay next has an input or a cue, or NEVER. */
nanos next_in_playback(const struct station *station);
void take_trouble(void *context, enum trouble trouble, size_t line);

/* jobs.c: the tick thread */
/* Makes a job that has been given work due now. */
void wake_job(struct job *job);
void run_jobs(struct station *station);
nanos next_job_due(struct station *station);
void undo_typing(struct station *station);
void cancel_job(struct job *job);
/* Ends the session after this step, naming the place where the job is. */
void fail_at(struct job *job, const char *cause);
/* Makes the outputs safe, ends the session and every job, and gives the console the reason. */
void break_off(struct station *station, enum outcome outcome, const char *reason);
/* Those from this index on. */
void cancel_jobs(struct station *station, size_t first);

/* waiting.c: within words, on the tick thread unless said otherwise */
/* Any thread. Returns NULL if the word must return now, to run again on the tick thread. */
struct job *on_rig(struct task *task);
/* The same, for what an animal can notice: a run allows that only within its session. */
struct job *on_stage(struct task *task);
/* The same, for what has no meaning outside a session. */
struct job *in_session(struct task *task, const char *word);
nanos pop_ms(struct task *task);
void wait_until(struct job *job, nanos time);
/* The word runs again at that time. */
void retry_at(struct job *job, nanos time);
/* For words that read the rig. False if the job is only spinning, and must return now. */
bool may_look(struct job *job);
/* False if the word must return now, to run again once every trial so far is stored. */
bool trials_are_stored(struct job *job);
/* Has the blocked word run by another thread. False while that is under way. */
bool job_is_served(struct job *job);
/* The console.s thread. */
bool start_server(struct station *station, struct error *error);
void stop_server(struct station *station);
/* Any thread but the tick thread. */
void serve_job(struct job *job);

/* journal.c: the tick thread */
void log_event(struct station *station, nanos planned, int chamber, const char *name, double value,
               struct span text);
void log_value(struct station *station, nanos planned, const char *name, double value);
void log_text(struct station *station, const char *name, const char *text);
void log_cue(struct station *station, enum cue_kind kind, nanos time, const char *argument);
/* Keeps a number that came from outside. In a replay, returns the one that was kept instead. */
double reading(struct job *job, double value);
cell whole_reading(struct job *job, cell value);

/* home.c: the console's thread */
bool start_threads(struct station *station, struct error *error);

/* opening.c: the console's thread */
bool open_session(struct station *station, struct task *task, struct error *error);

/* enrolment.c: the console's thread */
/* The subjects of the plan, or one in every chamber. */
bool fill_roster(struct station *station, struct error *error);
/* The same, with their days and groups. */
bool complete_roster(struct station *station, struct error *error);
/* Of subjects who are in a session at another station of this rig. */
void warn_of_busy_subjects(struct station *station);

/* header.c: any thread but the tick thread */
struct backlog make_header(struct station *station);
/* The details of that. */
void describe_start(struct station *station, detail_visitor *visit, void *context);
void note_new_sources(struct station *station);

/* session.c: the tick thread */
void begin_session(struct job *job);
void end_session(struct station *station, enum outcome outcome);
void abandon_trial(struct station *station);
void make_safe(struct station *station);
void mark_trial(struct station *station, chambers who, uint32_t flags, nanos us_due);
/* Makes these lines safe, and ends their pulses. */
void release_lines(struct station *station, const struct line_set *lines, nanos planned);

/* resumption.c: the console's thread. Fails, showing how, if the protocol's files have changed. */
bool check_resumed_sources(struct station *station, struct error *error);
/* The tick thread. */
void begin_resumption(struct job *job, const struct precedent *resumed);
/* Counts a trial that a resumed session has gone through. */
void trial_skipped(struct job *job);

/* changes.c: the tick thread, during a session */
void change_parameter(void *context, struct task *task, struct parameter *parameter, double value);
/* After a typed job has run. If its line is over or waiting, the changes go to be rehearsed. */
void hand_in_changes(struct job *job);
void take_verdict(struct station *station, bool accepted);
void apply_changes(struct station *station);

/* vetting.c: the console's thread */
bool vet_session(struct station *station, struct error *error);
void vet_changes(struct station *station, const struct change changes[MOST_PARAMETERS]);

/* sampling.c: the tick thread */
struct timer *timer_of(struct job *job);
/*
 * Gives the rig counter 1's period, and returns the period that it will really have. One that
 * cannot be had is undone; that is an error if `strict`, and otherwise is only told.
 */
nanos use_sampling_period(struct job *job, bool strict);
void log_sampling_period(struct station *station);
void set_sampling_period(struct job *job, nanos period);

/* pause.c: the tick thread */
void settle_pause(struct station *station);
void settle_stop(struct station *station);
/* Logs those of these lines, or of all if NULL, whose going safe now ends a delivery early. */
void log_cut_short(struct station *station, const struct line_set *lines);

/* responses.c: the tick thread */
void reset_responses(struct station *station);
void take_input(void *context, size_t line, bool on, nanos time);
/* Ends the count-downs and pulses that are due. */
void run_clockwork(struct station *station);
nanos next_clockwork(const struct station *station);
void delay_clockwork(struct station *station, nanos delay);
/* The next edge that the job awaits, which stays its next until `next_edge` moves on; or NULL. */
const struct edge *awaited_edge(struct job *job);

/* scoring.c: the console's thread */
bool open_rule(struct station *station, struct error *error);
/* The same, with the parameters that the protocol gives it. */
bool open_protocols_rule(struct station *station, struct error *error);
/* Any thread, during a session. */
bool belongs_to_rule(const struct station *station, const struct parameter *parameter);
void start_scoring(struct station *station);
/* The recorder's thread. */
void report_subject(struct station *station, size_t chamber, const struct trial *trial,
                    struct subject_report *report);

/* bulletin.c */
/* The console's thread, as a session opens. */
void start_bulletin(struct station *station);
struct recorder_client bulletin_client(struct station *station);

#endif
