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

/* What --by says, besides the values that it names. */
struct grouping {
    enum row_unit unit;
    bool by_day;   /* with BY_SESSION: the sessions of one day make one row */
    bool by_group; /* the rows are means over subjects */
};

/* Takes a list with commas. What is no unit goes into `splits`. False after a message. */
bool grouping_read(struct grouping *grouping, const char *argument, struct names *splits);
/* Whether a study's rows are its trials or its days, and lets those without a signal in if so. */
enum row_source choose_source(struct study *study, const struct grouping *grouping, bool operant);

/* The cells of `first events`, without the end of the row. */
#define EVENT_COLUMNS "session,subject,time_ms,planned_ms,event,value,"
void add_event_cells(const struct study_session *session, const struct event *event,
                     struct buffer *csv);
/* Adds the cells library, session and date. */
void add_origin(const struct study *study, const struct study_session *session, struct buffer *csv);
/* The key's levels last until `texts` is used again. */
struct summary_key key_of_trial(const struct scoring *scoring, enum row_unit unit,
                                const struct scored_trial *scored, struct buffer *texts);

bool write_trials(const struct scoring *scoring, struct output *output);
bool write_summary(const struct scoring *scoring, const struct grouping *grouping, bool wide,
                   struct output *output);
bool write_rates(const struct scoring *scoring, struct output *output);
bool write_operant(struct study *study, enum row_unit unit, struct output *output);

#endif
