/*
 * One subject's session as the times of its events, and the operant measures made from those.
 * Its clock stands still while the session is paused, and the responses made then are left out.
 */
#ifndef FIRST_ANALYSIS_BEHAVIOUR_H
#define FIRST_ANALYSIS_BEHAVIOUR_H

#include "support/names.h"
#include "support/trial.h"

struct times {
    nanos *items; /* in order */
    size_t count;
};

/* The events of one name. */
struct series {
    const char *name;
    bool is_response;
    struct times onsets;  /* where its value was not 0 */
    struct times offsets; /* where it was; not kept for a response */
    bool on, held;        /* now; and whether it was a pause that switched it off */
};

struct behaviour {
    /* Set these three, in a zeroed struct, before adding events. */
    const struct names *responses; /* if empty, every input is a response */
    const char *reinforcer;
    bool recorded; /* by FIRST, so that an event named `pause` is one */
    nanos length;  /* grows to cover the events; behaviour_finish takes the pauses out */
    bool paused;
    nanos paused_since, resumed_at; /* of the latest pause, on the log's clock */
    nanos paused_for;               /* in the pauses that have ended */
    struct names names;
    struct series *series;
    size_t count;
};

/* Whether an event is an edge of an input. */
bool is_input(const struct event *event, const char *reinforcer);

/* Makes this a response of the subject's, even if it never comes. */
void behaviour_expect(struct behaviour *behaviour, const char *response);
void behaviour_add(struct behaviour *behaviour, const struct event *event);
/* After the last event.  The responses that were asked for are expected. */
void behaviour_finish(struct behaviour *behaviour);
void behaviour_free(struct behaviour *behaviour);
/* An empty series if there is none of the name. */
const struct series *behaviour_find(const struct behaviour *behaviour, const char *name);
const struct times *behaviour_reinforcers(const struct behaviour *behaviour);

/* When a line went off after this onset of it; or the end of the session. */
nanos series_offset(const struct behaviour *behaviour, const struct series *series, size_t onset);

/* How many of the times come before this one. */
size_t times_before(const struct times *times, nanos time);
/* From one time up to, but without, another. */
size_t times_within(const struct times *times, nanos from, nanos to);

/* Intervals in ms. The caller frees `items`. */
struct intervals {
    double *items;
    size_t count;
};

/* From each response to the next. */
struct intervals inter_response_times(const struct times *responses);
/* From each reinforcer to the next response; NAN if the next reinforcer or the end came first. */
struct intervals reinforcement_pauses(const struct times *responses,
                                      const struct times *reinforcers);

enum { MOST_BINS = 1000000 };

/* One of a session's bins of time. The last may be short, and holds the session's last moment. */
struct bin {
    nanos start, end;
    size_t count;
    double per_minute;
};

size_t count_bins(const struct behaviour *behaviour, nanos width);
struct bin bin_of(const struct behaviour *behaviour, const struct times *times, nanos width,
                  size_t index);
/* Counts intervals in `bins` bins of a width; longer ones in the last. The caller frees it. */
size_t *histogram_of(const struct intervals *intervals, double width_ms, size_t bins);

#endif
