/* The tables that `first analyze` writes. Each returns whether it is complete. */
#ifndef FIRST_STUDY_TABLES_H
#define FIRST_STUDY_TABLES_H

#include "analysis/summary.h"
#include "study/output.h"
#include "study/scoring.h"

/* What a row stands for. From BY_BIN on, rows come from the event log. */
enum row_unit {
    BY_DEFAULT = -1,
    BY_TRIAL,
    BY_BLOCK,
    BY_SESSION,
    BY_SUBJECT,
    BY_BIN,
    BY_IRT,
    BY_RESPONSE,
    BY_REINFORCER,
    BY_STIMULUS,
};

/* Adds the cells library, session and date. */
void add_origin(const struct study *study, const struct study_session *session, struct buffer *csv);
struct summary_key key_of_trial(const struct study_options *options, enum row_unit unit,
                                const struct scored_trial *scored);

bool write_trials(const struct scoring *scoring, struct output *output);
bool write_summary(const struct scoring *scoring, enum row_unit unit, struct output *output);
bool write_wide(const struct scoring *scoring, enum row_unit unit, const size_t *measures,
                size_t measure_count, struct output *output);
bool write_operant(struct study *study, enum row_unit unit, struct output *output);

#endif
