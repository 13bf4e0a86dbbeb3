/* What a rule makes of one trial. A measure that does not apply is NAN. */
#ifndef FIRST_SUPPORT_SCORE_H
#define FIRST_SUPPORT_SCORE_H

#include <math.h>

#include "support/buffer.h"
#include "support/error.h"
#include "support/trial.h"

/* Negated, these are the latencies of 1980: -1 for no response, -3 for a bad baseline. */
enum score_status {
    SCORE_OK,
    SCORE_NO_RESPONSE,
    SCORE_NO_BASELINE,
    SCORE_BAD_BASELINE,
    SCORE_EXCLUDED,  /* for a reason of the rule's own */
    SCORE_NO_SIGNAL, /* so no rule was asked */
    SCORE_STATUSES
};

/* In the order of the CSV's columns. A rule's own measures follow these. */
enum measure {
    MEASURE_CR, /* 1 or 0 */
    MEASURE_CR_LATENCY,
    MEASURE_CR_AMPLITUDE,
    MEASURE_CR_PEAK,
    MEASURE_CR_AREA,
    MEASURE_UR_LATENCY,
    MEASURE_UR_AMPLITUDE,
    MEASURE_UR_PEAK,
    MEASURE_MAX_AMPLITUDE,
    MEASURE_MAX_TIME,
    MEASURE_TOTAL_AREA,
    MEASURE_BASELINE,
    MEASURE_BASELINE_RMS,
    STANDARD_MEASURES
};

enum { MOST_MEASURES = 48, MOST_RULE_FLAGS = 24, COLUMN_NAME_SIZE = 48 };
enum { MOST_RULE_WARNINGS = 12, RULE_WARNING_SIZE = 200 };
/* An analysis adds values and counts of events to those of its rules. */
enum { MOST_STUDY_MEASURES = 2 * MOST_MEASURES };

/* Among a score's flags, after its rule's: a person has overruled the rule. */
enum { SCORE_CORRECTED = 1 << MOST_RULE_FLAGS };

struct score {
    enum score_status status;
    uint32_t flags;    /* bit i is the rule's flag i */
    uint32_t warnings; /* the same, of its warnings */
    double onset_ms;   /* on the trial's axis */
    double level;      /* the displacement that a response had to exceed */
    double measures[MOST_STUDY_MEASURES];
};

/* What a rule's scores mean. */
struct score_legend {
    const char *rule;
    char units[COLUMN_NAME_SIZE]; /* "" unless the rule changes the trial's units */
    size_t measure_count, flag_count, warning_count;
    char measures[MOST_MEASURES][COLUMN_NAME_SIZE]; /* the names of the columns */
    char flags[MOST_RULE_FLAGS][COLUMN_NAME_SIZE];
    char warnings[MOST_RULE_WARNINGS][RULE_WARNING_SIZE]; /* each follows "in 3 of 90 trials, " */
};

extern const char *const standard_measure_names[STANDARD_MEASURES];

/*
 * Spells a name as a column: in lower case, with `hyphen` for each hyphen. Fails if it is not made
 * of letters, digits and hyphens, and so could be taken for a formula.
 */
bool column_spell(const char *name, size_t length, char hyphen, char column[COLUMN_NAME_SIZE],
                  struct error *error);
/* Whether FIRST's tables of trials have it, besides the standard measures. */
bool column_is_fixed(const char *column);
bool column_is_standard_measure(const char *column);
/* In any letter case, and with a hyphen for an underscore. */
bool same_column(const char *a, const char *b);

/* "ok", "no-response", ... */
const char *score_status_name(enum score_status status);
/* These replace `text` with the names of a trial's flags, or of those and its score's. */
const char *trial_flag_names(const struct trial *trial, struct buffer *text);
const char *score_flag_names(const struct trial *trial, const struct score *score,
                             const struct score_legend *legend, struct buffer *text);
uint32_t trial_flags_named(const char *text);

/* Whether the trial counts in percentages and means. */
static inline bool score_counts(const struct score *score)
{
    return score->status <= SCORE_NO_RESPONSE;
}

static inline const char *score_units(const struct trial *trial, const struct score_legend *legend)
{
    return legend->units[0] ? legend->units : trial->signal.units;
}

/* Where scoring starts: CS onset, or else US onset, or else 0. */
static inline double trial_zero_ms(const struct trial *trial)
{
    return !isnan(trial->cs_ms) ? trial->cs_ms : !isnan(trial->us_ms) ? trial->us_ms : 0;
}

#endif
