/* Scoring a study's trials, on every core, with the results in the order of the libraries. */
#ifndef FIRST_STUDY_SCORING_H
#define FIRST_STUDY_SCORING_H

#include "study/study.h"

/* A rule with its settings. A session's `rule` is its number among these, or NO_NAME. */
struct study_rule {
    const char *name, *settings;
    const char *parameters;   /* all of them, as "CRITERION 0.5, FOOT 0.0625" */
    const char *all_settings; /* the same, each as " NAME=VALUE" */
    struct score_legend legend;
    size_t columns[MOST_MEASURES]; /* where each of its measures stands among the study's */
};

struct scoring {
    struct study *study;
    struct study_rule *rules;
    size_t rule_count;
    struct names measures; /* those of all the rules */
};

/* Chooses each session's rule. A failure comes after a message. Free it in any case. */
enum exit_status scoring_plan(struct scoring *scoring, struct study *study);
void scoring_free(struct scoring *scoring);

struct scored_trial {
    const struct study_session *session;
    const struct score_legend *legend; /* for its flags and units */
    const struct trial *trial;
    const struct score *score; /* with the measures in the order of scoring->measures */
    const double *trace;       /* as the rule left it */
};

struct score_client {
    /* For each chosen trial, in any thread. It writes only to `out`, and may use `scratch`. */
    void (*digest)(void *context, const struct scored_trial *scored, struct buffer *out,
                   struct buffer *scratch);
    /* Gets what digest wrote for a run of trials of one session, in order, one thread at a time. */
    bool (*collect)(void *context, const struct study_session *session, struct buffer *out);
    void *context;
    bool in_order; /* digest too is called in order, in the caller's thread */
};

/* False if the work was cut short by a rule or by `collect`, or if no trial was chosen. */
bool scoring_run(const struct scoring *scoring, const struct score_client *client);
/* The same for one session, which need not have a chosen trial. */
bool scoring_run_session(const struct scoring *scoring, const struct score_client *client,
                         const struct study_session *session);

#endif
