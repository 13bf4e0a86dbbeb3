#include "scoring/session_rule.h"

#include <stdlib.h>
#include <string.h>

#include "library/signal_set.h"
#include "scoring/correcting.h"
#include "support/bundle.h"
#include "support/memory.h"

void recorded_rule_note(struct recorded_rule *recorded, struct buffer *settings,
                        const struct detail *detail)
{
    recorded->from_file |= detail->kind == DETAIL_RULE;
    if (detail->kind == DETAIL_RULE_PARAMETER)
        buffer_print(settings, " %s=%s", detail->name, detail->text);
    recorded->settings = buffer_text(settings);
}

/* Of the bundled rules, only these two are older than their editions. A file may build on them. */
bool recorded_rule_predates_editions(const struct recorded_rule *recorded, const char *rule)
{
    const char *own = recorded->name;
    return (recorded->from_file || strcmp(own, "eyelid") == 0 || strcmp(own, "emg") == 0) &&
           strcmp(basename(rule), basename(own)) == 0 &&
           !strcasestr(recorded->settings, " " EDITION "=");
}

bool session_rule_choose(const struct recorded_rule *recorded, const char *asked,
                         const struct settings *given, const char **rule, struct buffer *settings,
                         struct error *error)
{
    const char *own = recorded->name[0] ? recorded->name : DEFAULT_RULE;
    if (!asked && (recorded->from_file || !bundle_find("rules/", own)))
        return FAIL(error,
                    "it was scored with the rule %s, and FIRST runs no source from a library. Name "
                    "a rule or your copy of that file with --rule, or at the console USE-RULE.%s",
                    own, recorded->from_file ? " `first info --show rule` prints its text." : "");
    *rule = asked ? asked : own;
    if (recorded_rule_predates_editions(recorded, *rule))
        buffer_add_text(settings, " " EDITION "=1");
    if (strcmp(basename(*rule), basename(own)) == 0)
        buffer_add_text(settings, recorded->settings);
    for (size_t i = 0; i < given->count; i++)
        buffer_print(settings, " %s", given->items[i]);
    return true;
}

bool kept_scorer_open(struct kept_scorer *kept, const char *rule, const char *settings,
                      struct error *error)
{
    kept_scorer_close(kept);
    struct settings list = {0};
    char *rest = kept->texts = copy_text(settings);
    for (const char *setting; (setting = strsep(&rest, " "));)
        if (setting[0] && !settings_add(&list, setting, error))
            return false;
    kept->scorer = scorer_open(rule, NULL, &list, error);
    return kept->scorer != NULL;
}

void kept_scorer_close(struct kept_scorer *kept)
{
    scorer_close(kept->scorer);
    free(kept->texts);
    *kept = (struct kept_scorer){0};
}

struct surveyor {
    struct scorer *scorer;
    struct library *library;
    int64_t session;
    const struct corrections *corrections;
    struct signal_set signals;
    struct error *error;
};

static bool survey_trial(void *context, const struct trial *trial)
{
    struct surveyor *surveyor = context;
    if (correction_excludes(
            corrections_find(surveyor->corrections, trial->subject, trial->number, FIRST_SIGNAL)))
        return true;
    struct trial whole = *trial;
    return (!scorer_reads_signals(surveyor->scorer) ||
            signal_set_load(&surveyor->signals, surveyor->library, surveyor->session, &whole,
                            surveyor->error)) &&
           scorer_survey(surveyor->scorer, &whole, surveyor->error);
}

bool survey_session_with(struct scorer *scorer, struct library *library, int64_t session,
                         trial_visitor *survey, void *context, struct error *error)
{
    scorer_start_session(scorer);
    return !scorer_surveys(scorer) || library_each_trial(library, session, survey, context, error);
}

bool survey_session(struct scorer *scorer, struct library *library, int64_t session,
                    const struct corrections *corrections, struct error *error)
{
    struct surveyor surveyor = {scorer, library, session, corrections, .error = error};
    bool ok = survey_session_with(scorer, library, session, survey_trial, &surveyor, error);
    signal_set_free(&surveyor.signals);
    return ok;
}
