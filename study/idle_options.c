#include "study/idle_options.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "support/array.h"

/* ---- Whole sets ---- */

static const char *purpose_of(enum option_set set)
{
    static const struct {
        enum option_set set;
        const char *purpose;
    } purposes[] = {
        {TAKES_TRIALS, "chooses among trials, and the event log is taken whole"},
        {TAKES_SCORING, "is for scoring trials, and none are scored"},
        {TAKES_THREADS, "is for the tables of scores that `first analyze` writes"},
        {TAKES_ROLES, "is for trials, and none are used"},
        {TAKES_ONSETS, "is for tables of traces as they are imported. For a recorded library, name "
                       "the lines with --cs-line and --us-line"},
        {TAKES_TABLES, "is for tables of traces as they are imported"},
        {TAKES_VIDEOS, "is for videos"},
        {TAKES_MEDPC, "is for MED-PC files"},
        {TAKES_MEDPC_FORMS, "is for MED-PC files"},
        {TAKES_ENCODING, "is for files of text as they are imported"},
        {TAKES_BLOCKS, "is for summaries, learning curves and mean traces --by block"},
        {TAKES_POOL, "is for summaries and plots that keep the types of trial apart"},
        {TAKES_MEASURE, "is for summaries, and for `first plot learning` and `levels`"},
        {TAKES_SIGNAL, "is for the signals of trials, and none are used"},
        {TAKES_WHERE, "chooses among trials, and the event log is taken whole"},
        {TAKES_AROUND, "is for responses --around an event"},
        {TAKES_PARTICULARS, "is for NWB files"},
        {TAKES_RESPONSES, "is for responses in the event log, and none are counted"},
        {TAKES_STIMULUS, "is for suppression ratios, as in `first analyze --by stimulus`"},
        {TAKES_BINS,
         "is for responses and their intervals in bins, as in `first analyze --by bin`"},
    };
    size_t i = 0;
    while (i + 1 < COUNT_OF(purposes) && purposes[i].set != set)
        i++;
    return purposes[i].purpose;
}

static bool is_imported_table(const struct study *study, const struct study_session *session)
{
    return study->inputs[session->input].memory && session_has_trials(session);
}

static void warn_of_sets(struct study *study)
{
    unsigned used = study->used | TAKES_OUTPUT | TAKES_SESSIONS | TAKES_SUBJECTS;
    const char *library = NULL; /* one with trials */
    for (size_t i = 0; i < study->session_count; i++) {
        const struct study_session *session = &study->sessions[i];
        if (study->inputs[session->input].memory)
            used |= is_imported_table(study, session) ? TAKES_TRACES & ~(unsigned)TAKES_VIDEOS
                                                      : TAKES_MEDPC_FILES;
        else if (session_has_trials(session))
            library = study->inputs[session->input].path;
    }
    for (size_t i = 0; i < study->options.given_count; i++) {
        const struct given_option *given = &study->options.given[i];
        if (!(given->set & used))
            study_warn(study, "Warning: %s has no effect here. It %s.", given->name,
                       purpose_of(given->set));
        else if (given->set == TAKES_ONSETS && library)
            study_warn(study, "Warning: %s has no effect on %s. It %s.", given->name, library,
                       purpose_of(given->set));
    }
}

/* ---- What a table of traces overruled ---- */

/* Those that no imported trial has yet been seen to follow. The others are NULL. */
struct fallbacks {
    const struct import_options *options;
    const char *names[7];
};

static bool is_near(double a, double b)
{
    return fabs(a - b) <= 1e-6 * fmax(1, fabs(b)) || (isnan(a) && isnan(b));
}

static bool is_text(const char *text, const char *given)
{
    return !given || strcmp(text, given) == 0;
}

static bool note_followed(void *context, const struct trial *trial)
{
    struct fallbacks *fallbacks = context;
    const struct import_options *given = fallbacks->options;
    const bool followed[COUNT_OF(fallbacks->names)] = {
        is_near(trial->cs_ms, given->cs_ms),
        is_near(trial->us_ms, given->us_ms),
        is_near(trial->signal.first_ms, given->first_ms),
        is_near(1000 / trial->signal.period_ms, given->rate_hz),
        is_text(trial->signal.units, given->units),
        is_text(trial->subject, given->subject),
        is_text(trial->group, given->group)};
    bool any_left = false;
    for (size_t i = 0; i < COUNT_OF(followed); i++) {
        fallbacks->names[i] = followed[i] ? NULL : fallbacks->names[i];
        any_left |= fallbacks->names[i] != NULL;
    }
    return any_left;
}

static void warn_of_fallbacks(struct study *study)
{
    const struct study_options *options = &study->options;
    struct fallbacks fallbacks = {
        &options->import,
        {option_given(options, "--cs-ms"), option_given(options, "--us-ms"),
         option_given(options, "--first-ms"), option_given(options, "--rate"),
         option_given(options, "--units"), options->import.subject ? "--subject" : NULL,
         options->import.group ? "--group" : NULL}};
    bool any_table = false;
    for (size_t i = 0; i < study->session_count; i++)
        any_table |= is_imported_table(study, &study->sessions[i]);
    if (any_table)
        study_search_trials(study, note_followed, &fallbacks);
    for (size_t i = 0; i < study->session_count; i++)
        for (size_t j = 0;
             study->inputs[study->sessions[i].input].memory && j < study->sessions[i].subject_count;
             j++) {
            const struct subject *subject = &study->sessions[i].subjects[j];
            fallbacks.names[5] =
                is_text(subject->name, options->import.subject) ? NULL : fallbacks.names[5];
            fallbacks.names[6] =
                is_text(subject->group, options->import.group) ? NULL : fallbacks.names[6];
        }
    /* Without a table, the first five have been warned of with their sets. */
    for (size_t i = any_table ? 0 : 5; i < COUNT_OF(fallbacks.names); i++)
        if (fallbacks.names[i])
            study_warn(study,
                       "Warning: %s has no effect here. It only fills in what a table of traces "
                       "leaves open, and these files say otherwise themselves.",
                       fallbacks.names[i]);
}

/* ---- Choices that match nothing ---- */

/* What the study has been seen to have, of the names and the ranges of a choice. */
struct matches {
    const struct names *names;
    const struct ranges *ranges;
    struct names seen;
    bool *met; /* for each range */
};

static struct matches start_matches(const struct names *names, const struct ranges *ranges)
{
    return (struct matches){names, ranges, .met = allocate(ranges->count, sizeof(bool))};
}

/* Returns whether anything is still unmatched. */
static bool add_match(struct matches *matches, const char *name, int64_t number)
{
    bool any_left = false;
    names_add(&matches->seen, name);
    for (size_t i = 0; i < matches->ranges->count; i++) {
        matches->met[i] |= ranges_hold(&(struct ranges){&matches->ranges->items[i], 1}, number);
        any_left |= !matches->met[i];
    }
    return any_left || first_missing(matches->names, &matches->seen);
}

static void warn_of_unmatched(struct study *study, struct matches *matches, const char *named,
                              const char *numbered)
{
    for (size_t i = 0; i < matches->names->count; i++)
        if (matches->seen.count == 0 || !names_hold(&matches->seen, matches->names->items[i]))
            study_warn(study, "Warning: --%s %s matches nothing in the chosen sessions.", named,
                       matches->names->items[i]);
    for (size_t i = 0; i < matches->ranges->count; i++) {
        const struct rows *range = &matches->ranges->items[i];
        char last[32] = "";
        if (range->last > range->first)
            snprintf(last, sizeof last, "-%" PRId64, range->last);
        if (!matches->met[i])
            study_warn(study, "Warning: --%s %" PRId64 "%s matches nothing that was chosen.",
                       numbered, range->first, last);
    }
    names_free(&matches->seen);
    free(matches->met);
}

static bool match_trial(void *context, const struct trial *trial)
{
    return add_match(context, trial->type, trial->number);
}

static void warn_of_choices(struct study *study)
{
    const struct study_options *options = &study->options;
    const struct ranges none = {0};
    struct matches subjects = start_matches(&options->subjects, &options->sessions),
                   groups = start_matches(&options->groups, &none);
    for (size_t i = 0; i < study->session_count; i++) {
        const struct study_session *session = &study->sessions[i];
        for (size_t j = 0; j < session->subject_count; j++) {
            add_match(&subjects, session->subjects[j].name, session->session.id);
            add_match(&groups, session->subjects[j].group, 0);
        }
    }
    warn_of_unmatched(study, &subjects, "subject", "session");
    warn_of_unmatched(study, &groups, "group", "");
    if (!(study->used & TAKES_TRIALS) || options->around ||
        options->types.count + options->trials.count == 0)
        return;
    struct matches trials = start_matches(&options->types, &options->trials);
    study_search_trials(study, match_trial, &trials);
    warn_of_unmatched(study, &trials, "type", "trial");
}

static bool is_uncut(void *context, const struct trial *trial)
{
    return *(bool *)context = isnan(trial->origin_ms);
}

static void warn_of_uncut(struct study *study)
{
    const char *given =
        option_given(&study->options, "--before-ms") ?: option_given(&study->options, "--after-ms");
    bool uncut = false;
    if (given)
        study_search_trials(study, is_uncut, &uncut);
    if (uncut)
        study_warn(study,
                   "Warning: %s has no effect here. It is for a continuous recording, with "
                   "--cs-mark, --us-mark or a list of onsets.",
                   given);
}

void study_warn_of_idle_options(struct study *study)
{
    if (study->session_count == 0)
        return;
    warn_of_sets(study);
    warn_of_fallbacks(study);
    warn_of_uncut(study);
    warn_of_choices(study);
}
