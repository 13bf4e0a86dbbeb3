/*
 * A station: a Forth machine, the lines of the rig that are its own, and a recorder.
 *
 * One thread, the console's, calls these functions. It runs the machine until a word needs the
 * rig, and then hands it to the tick thread until the line is done and no session is open.
 */
#ifndef FIRST_STATION_STATION_H
#define FIRST_STATION_STATION_H

#include "kernel/parameters.h"
#include "library/import/subject_table.h"
#include "recorder/precedent.h"
#include "rig/rig.h"
#include "support/score.h"

/* Starts a message that even a rehearsal should show. */
#define WARNING "Warning: "

/* What comes before a rehearsal's complaint: on a real rig, and on the simulator. */
#define REHEARSAL_REFUSES "The rehearsal failed, so nothing was started.\n"
#define REHEARSAL_WOULD_REFUSE "A real rig would refuse this protocol, since its rehearsal fails:\n"

struct station;
struct playback;
struct script;
struct plan;

/* A rig file, and what it opened. */
struct lab {
    struct wiring wiring;
    struct buffer source;
    struct device_list devices;
    struct clock clock;
    struct rig *rig;
    bool started;
    bool imitates_real;                      /* the simulator, standing in for a real rig */
    struct error warning;                    /* about real-time scheduling, and sleep */
    struct station *stations[MOST_STATIONS]; /* those that are open */
};

enum purpose {
    PURPOSE_CONSOLE,
    PURPOSE_RUN,       /* nothing may reach the animal outside a recorded session */
    PURPOSE_REHEARSAL, /* as a run, but nothing is kept, and every slip is an error */
    PURPOSE_REPLAY,
};

/* Called on the recorder's thread. Either may be NULL. */
struct observer {
    void *context;
    void (*event)(void *context, const struct event *event);
    void (*trial)(void *context, const struct trial *const trials[MOST_CHAMBERS]);
};

enum verdict {
    VERDICT_PASSES,
    VERDICT_FAILS,
    VERDICT_ENDLESS, /* nothing went wrong in as much of it as was rehearsed */
    VERDICT_UNKNOWN, /* it needs what a rehearsal cannot have, such as the keyboard */
};

/* Rehearses a plan's script. Unless it passes, the error says why. `warnings` may be NULL. */
typedef enum verdict rehearser(const struct lab *lab, const struct plan *plan,
                               struct buffer *warnings, struct error *error);

/* The texts must outlive the station. */
struct plan {
    enum purpose purpose;
    size_t station; /* in the wiring */
    bool bare;
    const char *library;  /* NULL: a console names a file after the date */
    const char *protocol; /* NULL: after the file that calls SESSION */
    const char *rule;     /* NULL: the protocol's */
    struct settings settings;
    struct roster roster;              /* empty: a subject in every chamber */
    int64_t day, stage;                /* of those subjects; 0 leaves it to the library */
    const struct subject_table *known; /* what the user has said of subjects, or NULL */
    bool continuous;                   /* the signals are recorded between trials too */
    bool keys;                         /* the keyboard works the simulator's inputs */
    uint64_t seed;
    const struct precedent *resumes; /* or NULL */
    bool forced;                     /* it resumes even if its files have changed */
    struct script *script;           /* where the orders come from, if not from a user */
    struct playback *playback;       /* what a replay plays */
    rehearser *rehearse; /* for each session as it opens, and each change typed in it; or NULL */
    bool hurried;        /* a rehearsal that a running session waits for */
    bool rehearsed;      /* so only the changes need to be */
    struct observer observer;
};

enum { TRACE_POINTS = 320 };

/* What the operator is shown after a trial. */
struct trial_report {
    int64_t number;
    char type[SUBJECT_NAME_SIZE];
    nanos elapsed; /* or NEVER outside a session, where nothing is kept */
    size_t count;
    struct subject_report {
        char name[SUBJECT_NAME_SIZE], units[NAME_SIZE], flags[96];
        char values[160]; /* such as "current 0.5, outcome correct" */
        bool has_signal;
        bool scored; /* false if the rule failed */
        enum score_status status;
        double measures[STANDARD_MEASURES];
        double cr_percent; /* of the session so far */
        double cs_ms, us_ms, onset_ms, level;
        double first_ms, step_ms;
        size_t points;
        float trace[TRACE_POINTS]; /* displacement from the baseline */
    } subjects[MOST_CHAMBERS];
};

/* Without the subjects that it does not have. */
static inline size_t report_size(const struct trial_report *report)
{
    return offsetof(struct trial_report, subjects) + report->count * sizeof report->subjects[0];
}

/*
 * Whoever hears a station: a terminal, a server or a rehearsal. Called on the console's thread,
 * within station_poll. All but the first three functions may be NULL.
 */
struct audience {
    void *context;
    void (*print)(void *context, const char *bytes, size_t length); /* what Forth prints */
    void (*tell)(void *context, const char *lines);                 /* FIRST's own messages */
    void (*complain)(void *context, const char *error);             /* a line has failed */
    /* An order is over. `stacks` shows what it left; it is NULL in the midst of a definition. */
    void (*done)(void *context, const char *stacks);
    /* The machine is about to leave for a session. */
    void (*leaving)(void *context, struct forth *forth);
    void (*show_trial)(void *context, const struct trial_report *report, bool alarm);
    bool (*read_line)(void *context, struct span *line);
    int (*read_key)(void *context);
    bool (*key_ready)(void *context);
    bool present; /* someone is there who could free a full disk */
};

/* The words that a station's machine is given. `install` returns what `free` takes, or NULL. */
struct vocabularies {
    void *(*install)(struct station *station, struct error *error);
    void (*free)(void *words); /* takes NULL */
};

enum station_state {
    STATION_READY,
    STATION_LIVE,   /* a session runs, and a line can be typed beside it */
    STATION_PAUSED, /* the same, while the session is paused */
    STATION_BUSY,
};

static inline bool is_live(enum station_state state)
{
    return state == STATION_LIVE || state == STATION_PAUSED;
}

enum order_kind { ORDER_LINE = 'L', ORDER_FILE = 'F', ORDER_BUNDLED = 'B' };

struct order {
    enum order_kind kind;
    const char *text;   /* the line, the path, or a name such as "protocols/delay.fs" */
    const char *source; /* of a line, for messages */
    size_t line;
};

/* What has happened since the station was opened. */
struct station_tally {
    size_t errors, sessions;
    size_t typed_errors; /* of lines typed beside a session, which `errors` leaves out */
    size_t unsaved;      /* sessions that are not whole in their library */
    bool said_bye;
    /* Of the latest order: */
    bool was_endless; /* a rehearsal gave up on it */
    bool was_denied;  /* it wanted a program or the keyboard, and could not have it */
};

enum { MOST_WATCHED = 8 };

struct station_status {
    int64_t session; /* the latest, by its number in its library */
    bool in_session, paused;
    char protocol[SUBJECT_NAME_SIZE], outcome[16];
    struct roster roster;
    nanos elapsed, worst_lateness;
    int64_t trials, reinforcers;
    size_t watched_count;
    struct {
        char name[NAME_SIZE];
        int64_t value;
    } watched[MOST_WATCHED];
};

/* The simulator, wired as another lab is. */
struct lab *lab_imitate(const struct wiring *wiring);
bool lab_open(struct lab *lab, uint64_t seed, bool virtual_time, struct error *error);
/* Once its stations are open. A simulator is otherwise started when it is first needed. */
bool lab_start(struct lab *lab, struct error *error);
/* Ends the tick thread, as station_close requires. */
void lab_stop(struct lab *lab);
/* After its stations are closed: makes it ready for new ones, a day later on a virtual clock. */
void lab_next_day(struct lab *lab);
/* Takes NULL. */
void lab_close(struct lab *lab);

struct station *station_open(struct lab *lab, const struct plan *plan,
                             const struct vocabularies *vocabularies,
                             const struct audience *audience, struct error *error);
/* Polls until the console has the machine, and so any session is over. */
void station_wait(struct station *station);
/* Ends whatever still runs, and waits until it is recorded. Comes before lab_stop. */
void station_finish(struct station *station);
void station_close(struct station *station);

/* Unless the station is busy. The order is copied. Call station_poll next. */
void station_enter(struct station *station, const struct order *order);
/* Does what there is to do on this thread, and says whether there is more to wait for. */
enum station_state station_poll(struct station *station);
/* Becomes readable when station_poll has something to do. */
int station_descriptor(const struct station *station);
/* Enters an order and polls until it is done. False if it failed. */
bool station_do(struct station *station, const struct order *order);
/*
 * Ctrl-C: ends a line typed beside a session if there is one, or else makes the outputs safe and
 * ends everything. Safe in a signal handler, and from any thread.
 */
void station_interrupt(struct station *station, bool everything);

/* Once the protocol is loaded: checks the settings and the rule, and completes the subjects. */
bool station_prepare(struct station *station, struct error *error);
/* What a protocol is called in a library: its file's name, without folder or ending. */
void protocol_name(const char *path, char name[SUBJECT_NAME_SIZE]);
const struct station_tally *station_tally(const struct station *station);
/* From any thread. */
void station_status(struct station *station, struct station_status *status);

bool console_has_machine(const struct station *station);
/* Only while it has: */
struct task *station_task(struct station *station);
struct parameters *station_parameters(struct station *station);
const struct roster *station_roster(const struct station *station);

#endif
