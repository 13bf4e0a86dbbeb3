/* The words that look at one trial: the one being scored, or the one a walk has come to. */
#ifndef FIRST_SCORING_TRACE_WORDS_H
#define FIRST_SCORING_TRACE_WORDS_H

#include "kernel/forth.h"
#include "support/trial.h"

enum { MOST_READINGS = 16 };

/* What a rule has said that it reads, besides the signal that it scores. */
struct reading {
    enum reading_kind { READS_SIGNAL, READS_EVENT, READS_VALUE } kind;
    char name[64];
    /* Of the trial at hand, once it has been asked for: */
    bool loaded;
    cell address;
    size_t count;
    double first_ms, period_ms;
};

struct trace {
    struct trial trial; /* its texts are the caller's */
    cell address;
    double *samples; /* in the data space, and in the trial's units */
    double zero_ms, end_ms, per_ms;
    struct reading readings[MOST_READINGS];
    size_t reading_count;
    cell room;        /* for their samples, or 0 */
    size_t room_used; /* samples */
};

/* With the vector words. `trace` must outlive the machine. */
bool trace_install(struct trace *trace, struct forth *forth, struct error *error);
/* NULL stands for no trial. */
void trace_load(struct trace *trace, const struct trial *trial);

/* In readings.c. */
void readings_install(struct trace *trace, struct forth *forth);
/* When the sample at a place in another signal was taken, or NAN if it is no such place. */
double reading_time_of(const struct trace *trace, cell place);

#endif
