/* What a rehearsal did: its trials by type, its stimuli, and what looks like a mistake. */
#ifndef FIRST_CONSOLE_SESSION_ACCOUNT_H
#define FIRST_CONSOLE_SESSION_ACCOUNT_H

#include <stdio.h>

#include "words/station/station.h"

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

/* It owns no memory. */
struct account {
    const struct wiring *wiring;
    size_t station;
    struct roster roster;
    struct parameters parameters;
    double values[MOST_PARAMETERS];

    /* Once the session has run: */
    nanos length;
    int64_t last_trial, reinforcers;
    size_t type_count, us_count;
    struct trial_type types[MOST_TRIAL_TYPES], current;
    struct us_total us_totals[MOST_US_NAMES];
};

/* Before the session begins. The wiring must outlive the account. */
void account_start(struct account *account, const struct wiring *wiring, size_t station,
                   const struct roster *roster, const struct parameters *parameters);
/* For the plan of the station that rehearses. */
struct observer account_observer(struct account *account);
/* The trials by type, the length, and each subject's USs. */
void account_print(FILE *file, const struct account *account);
/* Adds a line that starts with WARNING for each thing that is allowed, but probably not meant. */
void account_warn(const struct account *account, struct buffer *lines);

#endif
