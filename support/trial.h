/*
 * What is recorded, as plain structs that the recorder, the importers and the scorer share.
 * They own nothing. A number that does not apply is NAN, and a text is "", never NULL.
 */
#ifndef FIRST_SUPPORT_TRIAL_H
#define FIRST_SUPPORT_TRIAL_H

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
};

/* One subject's trial. The times in ms are on the trial's own axis, the one that AT counts on. */
struct trial {
    const char *subject, *group;
    int64_t number;        /* from 1, for each subject in a session */
    const char *label;     /* an imported trial's own name */
    const char *type;      /* "paired", "probe", ... */
    const char *delivered; /* a JSON array of {"line", "on_ms", "off_ms"}: what this subject got */
    const char *extra;     /* a JSON object: the other columns of an imported trials table */
    double origin_ms;      /* the session's time at 0 on the trial's axis */
    double cs_ms, us_ms;   /* first onsets, NAN for a stimulus that did not come */
    double planned_us_ms;  /* when the US would have come, on a probe or an omitted US */
    double late_ms;        /* the worst lateness of a stimulus edge */
    uint32_t flags;        /* of enum trial_flag */

    double first_ms, period_ms; /* sample i was taken at first_ms + i * period_ms */
    double gain, offset;        /* a sample in `units` is raw * gain + offset */
    const char *units;
    const double *raw; /* NAN is a gap */
    size_t count;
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
