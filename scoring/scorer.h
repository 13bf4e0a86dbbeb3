/* A scoring rule, loaded into a Forth machine of its own. It belongs to one thread at a time. */
#ifndef FIRST_SCORING_SCORER_H
#define FIRST_SCORING_SCORER_H

#include "kernel/parameters.h"
#include "scoring/trace_words.h"
#include "support/names.h"
#include "support/score.h"

#define DEFAULT_RULE "nm"
/* The parameter of a rule whose results have changed since a release. It always counts as set. */
#define EDITION "EDITION"

struct scorer;

/*
 * `rule` names a bundled rule or a file. If `text` is not NULL it is the rule's source, and runs
 * without access to files or programs. `settings` may be NULL; its texts must outlive the scorer.
 * Those that name no parameter of the rule are ignored: see parameters_check_settings.
 */
struct scorer *scorer_open(const char *rule, const char *text, const struct settings *settings,
                           struct error *error);
/* Takes NULL. */
void scorer_close(struct scorer *scorer);

struct parameters *scorer_parameters(struct scorer *scorer);
const struct score_legend *scorer_legend(const struct scorer *scorer);
/* The text of the rule, or NULL if it is a bundled one. */
const char *scorer_source(const struct scorer *scorer);

/* Whether a trial must come with its other signals loaded. */
bool scorer_reads_signals(const struct scorer *scorer);
/* Fails, listing those that are `known`, if the rule reads something of this kind that is not. */
bool scorer_finds(const struct scorer *scorer, enum reading_kind kind, const struct names *known,
                  struct error *error);

/* Fails if the rule throws or never ends. The scorer can still score the next trial. */
bool scorer_score(struct scorer *scorer, const struct trial *trial, struct score *score,
                  struct error *error);
/* The samples of the last trial as the rule left them: as a rule, displacement from baseline. */
const double *scorer_trace(const struct scorer *scorer);
/* False, with the remedy, if the rule's criterion is meant for other units than the trial's. */
bool scorer_suits(const struct scorer *scorer, const struct trial *trial, struct error *warning);

/*
 * A rule may survey each subject's session, as eyelid does to find the median UR. At the rig,
 * scorer_score surveys each trial as it comes. In batch, survey the whole session first.
 */
bool scorer_surveys(const struct scorer *scorer);
void scorer_start_session(struct scorer *scorer);
bool scorer_survey(struct scorer *scorer, const struct trial *trial, struct error *error);

#endif
