/*
 * What is recorded, as plain structs that the recorder, the importers and the scorer share.
 * They own nothing. A number that does not apply is NAN, and a text is "", never NULL.
 */
#ifndef FIRST_SUPPORT_TRIAL_H
#define FIRST_SUPPORT_TRIAL_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "support/time.h"

enum { TRIAL_MOST_SAMPLES = 1 << 22 };

/* Libraries store these bits. */
enum trial_flag {
    TRIAL_LATE = 1 << 0,        /* a stimulus edge or a sample was late */
    TRIAL_GAP = 1 << 1,         /* samples are missing */
    TRIAL_CLIPPED = 1 << 2,     /* a sample is at the end of the A/D range */
    TRIAL_CUT_OFF = 1 << 3,     /* a limit cut a stimulus short or held it back */
    TRIAL_INTERRUPTED = 1 << 4, /* the session ended within the trial */
    TRIAL_RESTLESS = 1 << 5,    /* the wait for a quiet baseline timed out */
    TRIAL_TRUNCATED = 1 << 6,   /* the recording that it was cut from began or ended within it */
    TRIAL_UNEVEN = 1 << 7,   /* its samples came unevenly: they lie on a finer grid, between gaps */
    TRIAL_UNDERRUN = 1 << 8, /* a sound card ran dry, so a sound may have had a hole */
    TRIAL_DISTORTED = 1 << 9, /* sounds were too loud together */
};

/* Those that a trial takes from the signal that is scored. */
enum { SIGNAL_FLAGS = TRIAL_GAP | TRIAL_CLIPPED | TRIAL_UNEVEN };

/* A run of samples. A sample in `units` is raw * gain + offset. */
struct signal {
    const char *name, *units;
    double first_ms, period_ms; /* sample i was taken at first_ms + i * period_ms */
    double gain, offset;
    const double *raw; /* NAN is a gap */
    size_t count;
    uint32_t flags; /* of SIGNAL_FLAGS */
};

/* One subject's trial. The times in ms are on the trial's own axis, the one that AT counts on. */
struct trial {
    const char *subject, *group;
    int64_t number;        /* from 1, for each subject in a session */
    const char *label;     /* an imported trial's own name */
    const char *type;      /* "paired", "probe", ... */
    const char *delivered; /* a JSON array of {"line", "on_ms", "off_ms"}: what this subject got */
    const char *inputs;    /* the same, of the inputs that it worked; "" if that was not kept */
    const char *extra; /* a JSON object: its named values, from the protocol or an imported table */
    int64_t session_trial; /* from 1, and the same for all who had it together; 0 if not known */
    double origin_ms;      /* the session's time at 0 on the trial's axis */
    double end_ms;         /* of its record, or NAN: see trial_end_ms */
    double cs_ms, us_ms;   /* first onsets, NAN for a stimulus that did not come */
    double planned_us_ms;  /* when the US would have come, on a probe or an omitted US */
    double late_ms;        /* the worst lateness of a stimulus edge */
    uint32_t flags;        /* of enum trial_flag */

    struct signal signal; /* the first, which a rule scores. Without one, only first_ms is set */
    int64_t other_count;
    const struct signal *others; /* NULL until they are loaded */
};

/* Format 1 knew no names of signals, but neither had it trials without one. */
static inline bool trial_has_signal(const struct trial *trial)
{
    return trial->signal.name[0] || trial->session_trial == 0;
}

static inline double signal_end_ms(const struct signal *signal)
{
    return signal->first_ms + (signal->count ? (double)signal->count * signal->period_ms : 0);
}

static inline double trial_end_ms(const struct trial *trial)
{
    return trial->signal.count > 0 || isnan(trial->end_ms) ? signal_end_ms(&trial->signal)
                                                           : trial->end_ms;
}

/* A signal that is stored apart from the trials' own rows. */
struct owned_signal {
    const char *subject;   /* "" for a channel that all share */
    int64_t session_trial; /* or 0 for a stretch of a continuous recording, on the session's axis */
    struct signal signal;
};

/* One row of the event log. Times count from the start of the session. */
struct event {
    nanos time;
    nanos planned;       /* NEVER for what nobody planned, such as a response */
    const char *subject; /* "" for what concerns all subjects */
    const char *name;
    double value;
    const char *text; /* stands in for the value where it is not "" */
};

#endif
