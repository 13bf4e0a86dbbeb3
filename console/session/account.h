/* What a rehearsal did: its trials by type, its stimuli, and what looks like a mistake. */
#ifndef FIRST_CONSOLE_SESSION_ACCOUNT_H
#define FIRST_CONSOLE_SESSION_ACCOUNT_H

#include <stdio.h>

#include "analysis/spread.h"
#include "station/station.h"
#include "study/incidents.h"
#include "study/stimuli.h"

/* One trial, for a picture. */
struct specimen {
    double first_ms, end_ms;
    char *delivered;
};

struct trial_type {
    int64_t count, counts[MOST_CHAMBERS]; /* in the session, and of each subject */
    struct stimuli stimuli;
    struct specimen first;
    bool varies; /* some trial was not as the first */
};

/* What one subject got from one line. Pulses that follow each other closely make one burst. */
struct exposure {
    bool on;
    int64_t count, bursts;
    nanos time, burst_time, longest, longest_burst;
    nanos since, burst_since, until; /* of the latest */
    nanos left_on; /* for so long when the session's end made it safe, if longer than ever before */
};

/* The outputs of one name, or the levels. */
struct account_line {
    const char *name;
    const struct output_line *output; /* the first of them; NULL for a level */
    const struct level *level;
    struct exposure subjects[MOST_CHAMBERS];
    bool without_cs, after_cs; /* it came on in a trial that had no CS; later than a trial's CS */
};

/* Starts zeroed. */
struct account {
    const struct wiring *wiring;
    size_t station;
    struct roster roster;
    struct parameters parameters;
    double values[MOST_PARAMETERS];
    struct account_line *lines;
    size_t line_count;

    /* Once the session has run: */
    struct roster next_day; /* with the stages that it leads to */
    nanos length;
    int64_t last_trial, reinforcers;
    struct names type_names; /* in step with `types` */
    struct trial_type *types;
    size_t type_count;
    bool had_us;
    struct spread gaps; /* from each trial's end to the next one's start, in ms */
    double last_end_ms;
    struct incidents incidents;
};

/* Before each session begins. The wiring must outlive the account. */
void account_start(struct account *account, const struct wiring *wiring, size_t station,
                   const struct roster *roster, const struct parameters *parameters);
/* Once its station is closed. */
void account_free(struct account *account);
/* For the plan of the station that rehearses. */
struct observer account_observer(struct account *account);
/* The trials by type, the lines' roles, the length, each subject's share, and the incidents. */
void account_print(FILE *file, const struct account *account);
/* Adds a line that starts with WARNING for each thing that is allowed, but probably not meant. */
void account_warn(const struct account *account, struct buffer *lines);

#endif
