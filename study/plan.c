/* Settles what an analysis measures, and what it chooses and groups its rows by. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "analysis/operant.h"
#include "study/corrected.h"
#include "study/counts.h"
#include "study/scoring.h"
#include "support/array.h"
#include "support/number.h"

static const char *const AROUND_MEASURES[] = {"count", "per_second", "latency_ms", NULL};

/* ---- Measures ---- */

static void show(struct scoring *scoring, size_t measure)
{
    if (scoring->shown.count < COUNT_OF(scoring->shown.items))
        scoring->shown.items[scoring->shown.count++] = measure;
}

/* Such as omission_percent for outcome=omission, and laser_1_percent for laser=1. */
static void name_percentage(const struct requirement *requirement, const char *text,
                            struct buffer *name)
{
    const struct names *levels = &requirement->levels;
    if (!requirement->equal || levels->count == 0 || !level_is_word(levels->items[0]))
        buffer_print(name, "%s_", requirement->quantity.column);
    buffer_add_text(name, requirement->below && requirement->above ? "not_"
                          : requirement->below                     ? "below_"
                          : requirement->above                     ? "above_"
                                                                   : "");
    for (size_t i = 0; i < levels->count; i++)
        buffer_print(name, "%s%s_", i ? "or_" : "", levels->items[i]);
    if (levels->count == 0)
        buffer_print(name, "%s_",
                     text + strcspn(text, "<>") + strspn(text + strcspn(text, "<>"), "<>= "));
    buffer_add_text(name, "percent");
}

static bool add_value_measure(struct scoring *scoring, struct value_measure measure,
                              const char *text, struct error *error)
{
    struct buffer name = {0};
    *APPEND(scoring->of_values, scoring->of_value_count) = measure;
    if (scoring->measures.count == MOST_STUDY_MEASURES)
        return FAIL(error, "there can be at most %d measures", MOST_STUDY_MEASURES);
    if (measure.in_percent)
        name_percentage(&measure.requirement, text, &name);
    else
        buffer_add_text(&name, measure.requirement.quantity.column);
    show(scoring, names_add_as_new(&scoring->measures, &name));
    buffer_free(&name);
    return true;
}

static bool is_text_value(const struct study *study, const struct quantity *quantity)
{
    size_t index = quantity->kind == OF_VALUE ? names_find(&study->kept, quantity->value) : NO_NAME;
    return quantity->kind <= OF_TYPE || quantity->kind == OF_SEX || quantity->kind == OF_STATUS ||
           (index != NO_NAME && (strcmp(study->kept_kinds[index], VALUE_OF_TEXT) == 0 ||
                                 strcmp(study->kept_kinds[index], VALUE_OF_LINES) == 0));
}

static bool add_measure(struct scoring *scoring, const char *text, struct error *error)
{
    struct value_measure measure = {.in_percent = strpbrk(text, "<>=") != NULL};
    struct quantity *quantity = &measure.requirement.quantity;
    if (measure.in_percent) {
        if (!requirement_read(&scoring->vocabulary, text, &measure.requirement, error))
            return false;
        requirement_warn_if_unseen(&measure.requirement, scoring->study);
        return add_value_measure(scoring, measure, text, error);
    }
    text = strcasecmp(text, CR_PERCENT) == 0 ? standard_measure_names[MEASURE_CR] : text;
    if (!quantity_find(&scoring->vocabulary, text, strlen(text), quantity, error))
        return false;
    if (is_text_value(scoring->study, quantity))
        return FAIL(
            error,
            "%s is a text, and has no mean. %s=WHICH gives the percentage of trials that had one.",
            text, text);
    if (quantity->kind != OF_MEASURE)
        return add_value_measure(scoring, measure, text, error);
    show(scoring, quantity->measure);
    return true;
}

static bool add_usual_measures(struct scoring *scoring, struct error *error)
{
    const struct study *study = scoring->study;
    if (scoring_has_scores(scoring))
        show(scoring, MEASURE_CR);
    for (size_t i = scoring->layout.first_unscored; i < scoring->first_of_values; i++)
        show(scoring, i);
    for (size_t i = 0;
         scoring->source == FROM_TRIALS && !scoring_has_scores(scoring) && i < study->kept.count;
         i++)
        if (strcmp(study->kept_kinds[i], VALUE_OF_NUMBER) == 0 &&
            scoring->measures.count < MOST_STUDY_MEASURES &&
            !add_measure(scoring, scoring->vocabulary.columns.items[i], error))
            return false;
    return true;
}

/* ---- The plan ---- */

static bool has_signals(const struct study *study)
{
    for (size_t i = 0; i < study->session_count; i++)
        if (session_has_trials(&study->sessions[i]) && !study->sessions[i].lacks_signals)
            return true;
    return !study_has_trials(study);
}

static void name_measures(struct scoring *scoring)
{
    struct study *study = scoring->study;
    bool of_trials = scoring->source == FROM_TRIALS;
    scoring->layout.first_unscored = scoring->measures.count;
    scoring->layout.counted = scoring->source == FROM_EVENTS ? "events"
                              : !of_trials                   ? "days"
                              : has_signals(study)           ? NULL
                                                             : "trials";
    const char *const *own =
        scoring->source == FROM_EVENTS ? AROUND_MEASURES : operant_layouts[OPERANT_SESSION].columns;
    while (!of_trials && *own)
        names_add(&scoring->measures, *own++);
    scoring->first_of_values = scoring->measures.count;
    scoring->vocabulary = (struct vocabulary){
        &scoring->measures,
        .first_measure = scoring->layout.counted ? scoring->layout.first_unscored : 0};
    if (scoring->source != FROM_DAYS)
        vocabulary_add_values(&scoring->vocabulary, study);
    if (!of_trials)
        add_subjects_values(&scoring->vocabulary, study);
}

static bool add_split(struct scoring *scoring, const char *text, struct error *error)
{
    struct summary_layout *layout = &scoring->layout;
    struct quantity quantity;
    if (!quantity_find(&scoring->vocabulary, text, strlen(text), &quantity, error))
        return false;
    for (size_t i = 0; i < layout->split_count; i++)
        if (strcmp(layout->splits[i], quantity.column) == 0)
            return true;
    if (layout->split_count == MOST_SPLITS)
        return FAIL(error, "rows can be grouped by at most %d values", MOST_SPLITS);
    scoring->splits[layout->split_count] = quantity;
    layout->splits[layout->split_count++] = quantity.column;
    return true;
}

static enum exit_status find_names(struct scoring *scoring)
{
    const struct study_options *options = &scoring->study->options;
    struct error error;
    if (!selection_read(&scoring->selection, &scoring->vocabulary, scoring->study))
        return STATUS_USAGE;
    for (size_t i = 0; i < options->splits.count; i++)
        if (!add_split(scoring, options->splits.items[i], &error))
            return wrong_usage(
                "--by: %s%s A row can be a trial, block, session, day, subject or group.",
                error.text, error.text[strlen(error.text) - 1] == '.' ? "" : ".");
    if (scoring->source != FROM_TRIALS && !add_split(scoring, RESPONSE_VALUE, &error))
        return wrong_usage("--by: %s, of which the response is one", error.text);
    for (size_t i = 0; i < options->measures.count; i++)
        if (!add_measure(scoring, options->measures.items[i], &error))
            return wrong_usage("--measure: %s", error.text);
    return options->measures.count > 0 || add_usual_measures(scoring, &error) ? STATUS_OK
                                                                              : failed(&error);
}

enum exit_status scoring_plan(struct scoring *scoring, struct study *study, enum row_source source)
{
    *scoring = (struct scoring){study, source, .layout.measures = &scoring->measures};
    bool has_window = !isnan(study->options.window_ms[0]);
    scoring->window_ms[0] = has_window ? study->options.window_ms[0] : 0;
    scoring->window_ms[1] = has_window ? study->options.window_ms[1] : 1000;
    for (size_t i = 0; i < STANDARD_MEASURES; i++)
        names_add(&scoring->measures, standard_measure_names[i]);
    enum exit_status status = source == FROM_TRIALS ? choose_rules(scoring) : STATUS_OK;
    if (status != STATUS_OK)
        return status;
    name_measures(scoring);
    status = find_names(scoring);
    if (status == STATUS_OK)
        scoring_read_corrections(scoring);
    return status;
}

void scoring_free(struct scoring *scoring)
{
    for (size_t i = 0; i < scoring->of_value_count; i++)
        names_free(&scoring->of_values[i].requirement.levels);
    free(scoring->of_values);
    free(scoring->rules);
    scoring_free_corrections(scoring);
    names_free(&scoring->measures);
    vocabulary_free(&scoring->vocabulary);
    selection_free(&scoring->selection);
}

/* A trial counts in no mean if it was broken off, was excluded by hand, or lacks the value. */
bool scoring_complete(const struct scoring *scoring, const struct scored_trial *scored,
                      struct score *score, struct buffer *scratch)
{
    for (size_t i = 0; i < scoring->of_value_count; i++) {
        const struct value_measure *own = &scoring->of_values[i];
        const char *text = quantity_text(&own->requirement.quantity, scored, scratch);
        score->measures[scoring->first_of_values + i] =
            !text[0] || scored->trial->flags & TRIAL_INTERRUPTED ||
                    correction_excludes(scored->correction)
                ? NAN
            : own->in_percent ? 100 * requirement_is_met(&own->requirement, scored, scratch)
                              : number_in(text);
    }
    return selection_passes(&scoring->selection, scored, scratch);
}
