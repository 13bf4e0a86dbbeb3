/* Rows that come from the event log: the responses around each event, or on each day. */
#ifndef FIRST_STUDY_COUNTS_H
#define FIRST_STUDY_COUNTS_H

#include "study/scoring.h"

/* The value that says which response a row counts. */
#define RESPONSE_VALUE "response"

/* Adds that, and what is known of a subject without any trial: its stage and levels. */
void add_subjects_values(struct vocabulary *vocabulary, const struct study *study);
/* Replaces `json` with those, followed by a trial's own. */
const char *describe_response(const char *response, const struct subject *subject,
                              const char *extra, struct buffer *json);

/* A row on its way to a client. */
struct count_row {
    const struct scoring *scoring;
    const struct score_client *client;
    struct trial trial;
    struct score score;
    struct scored_trial scored;
    struct buffer json, out, scratch;
    int64_t given;
};

/* Makes it a subject's, with no trial and no measure. */
void count_row_start(struct count_row *row, const struct study_session *session,
                     const struct subject *subject);
/* Hands it over, if it is chosen. False if the client wants no more. */
bool count_row_give(struct count_row *row);
/* Frees it. False, after a message, if none was chosen. */
bool count_row_finish(struct count_row *row);

/* As scoring_run. */
bool run_around(const struct scoring *scoring, const struct score_client *client);
bool run_days(const struct scoring *scoring, const struct score_client *client);
/* Gives the rows around an event a trace of their rates, in bins. False after a message. */
bool use_bins(struct scoring *scoring);

#endif
