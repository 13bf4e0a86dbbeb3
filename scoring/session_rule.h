/* Which rule scores a stored session. No file that a library names is opened, and no text of it
 * run. */
#ifndef FIRST_SCORING_SESSION_RULE_H
#define FIRST_SCORING_SESSION_RULE_H

#include "library/corrections.h"
#include "scoring/scorer.h"
#include "support/buffer.h"

/* What a session remembers of its rule. */
struct recorded_rule {
    const char *name;     /* "" if nothing */
    const char *settings; /* each as " NAME=VALUE" */
    bool from_file;
};

/* Gathers the last two of these from a session's details. */
void recorded_rule_note(struct recorded_rule *recorded, struct buffer *settings,
                        const struct detail *detail);

/* Whether the session used this rule before rules had editions, and so gets the first. */
bool recorded_rule_predates_editions(const struct recorded_rule *recorded, const char *rule);

/*
 * Sets *rule to `asked`, or if that is NULL to the session's rule, and adds the settings to use:
 * those recorded, if it is the same rule, and then those `given`. Fails if the user must say.
 */
bool session_rule_choose(const struct recorded_rule *recorded, const char *asked,
                         const struct settings *given, const char **rule, struct buffer *settings,
                         struct error *error);

/* A scorer, with the settings that it needs for as long as it lasts. */
struct kept_scorer {
    struct scorer *scorer;
    char *texts;
};

/* Closes the one that was there. */
bool kept_scorer_open(struct kept_scorer *kept, const char *rule, const char *settings,
                      struct error *error);
void kept_scorer_close(struct kept_scorer *kept);
/* Surveys the session, if the rule asks for that, without the trials that were excluded by hand. */
bool survey_session(struct scorer *scorer, struct library *library, int64_t session,
                    const struct corrections *corrections, struct error *error);
/* The same, with a visitor of the caller's that passes each trial on to scorer_survey. */
bool survey_session_with(struct scorer *scorer, struct library *library, int64_t session,
                         trial_visitor *survey, void *context, struct error *error);

#endif
