/* Scoring a study's trials, on every core, with the results in the order of the libraries. */
#ifndef FIRST_STUDY_SCORING_H
#define FIRST_STUDY_SCORING_H

#include "analysis/summary.h"
#include "study/selection.h"
#include "study/study.h"

/* A rule with its settings. A session's `rule` is its number among these, or NO_NAME. */
struct study_rule {
    const char *name, *settings;
    const char *parameters;   /* all of them, as "CRITERION 0.5, FOOT 0.0625" */
    const char *all_settings; /* the same, each as " NAME=VALUE" */
    struct score_legend legend;
    size_t columns[MOST_MEASURES]; /* where each of its measures stands among the study's */
};

/* What the rows of an analysis are. */
enum row_source {
    FROM_TRIALS,
    FROM_EVENTS, /* each occurrence of --around, for each response */
    FROM_DAYS,   /* each subject's day, for each response */
};

/* A measure that is one of the trials' values, or the percentage of them that meet a requirement.
 */
struct value_measure {
    struct requirement requirement;
    bool in_percent;
};

struct scoring {
    struct study *study;
    enum row_source source;
    struct study_rule *rules;
    size_t rule_count;
    struct names measures; /* those of all the rules, then the source's, and then `of_values` */
    size_t first_of_values;
    struct value_measure *of_values;
    size_t of_value_count;
    struct measure_list shown; /* by --measure, or else the usual ones */
    struct vocabulary vocabulary;
    struct selection selection;
    struct quantity splits[MOST_SPLITS];
    struct summary_layout layout;
    struct corrections *corrections; /* of each session: see corrected.h */
    const char *reason_column;       /* NULL unless any of them holds */
    double window_ms[2], bin_ms;     /* around an event; no bins if that is 0 */
};

/*
 * Chooses each session's rule, and finds what the options name. A failure comes after a message.
 * Free it in any case.
 */
enum exit_status scoring_plan(struct scoring *scoring, struct study *study, enum row_source source);
void scoring_free(struct scoring *scoring);
/* Fills in the measures of values. False if the row is not one of those that --where chooses. */
bool scoring_complete(const struct scoring *scoring, const struct scored_trial *scored,
                      struct score *score, struct buffer *scratch);
/* Whether the measures are those of a rule, so that there are CRs and traces to show. */
static inline bool scoring_has_scores(const struct scoring *scoring)
{
    return !scoring->layout.counted;
}

/* In rules.c, for scoring_plan. */
enum exit_status choose_rules(struct scoring *scoring);

struct score_client {
    /* For each chosen trial, in any thread. It writes only to `out`, and may use `scratch`. */
    void (*digest)(void *context, const struct scored_trial *scored, struct buffer *out,
                   struct buffer *scratch);
    /* Gets what digest wrote for a run of trials of one session, in order, one thread at a time. */
    bool (*collect)(void *context, const struct study_session *session, struct buffer *out);
    void *context;
    bool in_order;       /* digest too is called in order, in the caller's thread */
    bool shows_progress; /* of its own work, which is the slower */
    bool with_signals;   /* each trial comes with its other signals */
};

/* False if the work was cut short by a rule or by `collect`, or if no trial was chosen. */
bool scoring_run(const struct scoring *scoring, const struct score_client *client);
/* The same for one session, which need not have a chosen trial. */
bool scoring_run_session(const struct scoring *scoring, const struct score_client *client,
                         const struct study_session *session);

#endif
