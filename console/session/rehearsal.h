/* Runs a protocol on the virtual clock, with the simulator wired as the rig is, and takes stock. */
#ifndef FIRST_CONSOLE_SESSION_REHEARSAL_H
#define FIRST_CONSOLE_SESSION_REHEARSAL_H

#include "console/session/protocol.h"

enum { MOST_TRIAL_TYPES = 32, MOST_SPANS = 64, MOST_US_NAMES = 8 };

/* The first trial of a type shows what the type is like. */
struct trial_type {
    char name[SUBJECT_NAME_SIZE];
    int64_t count;
    double first_ms, end_ms;
    size_t span_count;
    struct stimulus {
        char line[NAME_SIZE];
        double on_ms, off_ms;
    } spans[MOST_SPANS];
};

struct us_total {
    const char *name;
    struct {
        int64_t count;
        nanos time, since;
    } subjects[MOST_CHAMBERS];
};

struct rehearsal {
    struct lab *lab;
    struct station *station;
    struct error complaint;

    /* Once loaded: */
    struct roster roster;
    struct parameters parameters;
    double values[MOST_PARAMETERS];

    /* Once run: */
    nanos length;
    int64_t last_trial, reinforcers;
    size_t type_count, us_count;
    struct trial_type types[MOST_TRIAL_TYPES], current;
    struct us_total us_totals[MOST_US_NAMES];
};

struct rehearsal *rehearsal_open(const struct lab *lab);
/* The plan is that of the real session. Loading again rehearses the same subjects a day later. */
bool rehearsal_load(struct rehearsal *rehearsal, const struct protocol *protocol,
                    const struct plan *plan, struct error *error);
bool rehearsal_run(struct rehearsal *rehearsal, const struct protocol *protocol,
                   struct error *error);
void rehearsal_close(struct rehearsal *rehearsal);

/* The trials by type, the length, and each subject's USs. */
void print_rehearsal(FILE *file, const struct rehearsal *rehearsal);

/* It shows only warnings, and its context is a struct error for the first
 * complaint. */
struct audience silent_audience(struct error *complaint);

#endif
