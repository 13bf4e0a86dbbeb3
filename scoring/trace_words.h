/* The words that look at one trial: the one being scored, or the one a walk has come to. */
#ifndef FIRST_SCORING_TRACE_WORDS_H
#define FIRST_SCORING_TRACE_WORDS_H

#include "kernel/forth.h"
#include "support/trial.h"

struct trace {
    struct trial trial; /* its texts are the caller's */
    cell address;
    double *samples; /* in the data space, and in the trial's units */
    double zero_ms, end_ms, per_ms;
};

/* With the vector words. `trace` must outlive the machine. */
bool trace_install(struct trace *trace, struct forth *forth, struct error *error);
/* NULL stands for no trial. */
void trace_load(struct trace *trace, const struct trial *trial);

#endif
