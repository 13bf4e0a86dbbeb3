/* Scores each trial on the recorder's thread, for the operator and for LEARNED?. */
#include <stdio.h>
#include <string.h>

#include "words/scorer.h"
#include "words/station/state.h"

static const char *wanted_rule(const struct station *station)
{
    return station->plan.rule ? station->plan.rule
           : station->rule[0] ? station->rule
                              : DEFAULT_RULE;
}

static bool open_rule_with(struct station *station, const struct settings *settings,
                           struct error *error)
{
    struct scoring *scoring = &station->scoring;
    scorer_close(scoring->scorer);
    snprintf(scoring->rule, sizeof scoring->rule, "%s", wanted_rule(station));
    scoring->scorer = scorer_open(scoring->rule, NULL, settings, error);
    return scoring->scorer;
}

bool open_rule(struct station *station, struct error *error)
{
    return open_rule_with(station, &station->plan.settings, error);
}

bool open_protocols_rule(struct station *station, struct error *error)
{
    if (!open_rule(station, error))
        return false;
    struct buffer *texts = &station->scoring.settings;
    struct parameters *own = &station->parameters;
    buffer_clear(texts);
    for (const struct parameter *p = own->items; p < own->items + own->count; p++) {
        char value[PARAMETER_TEXT_SIZE];
        if (!belongs_to_rule(station, p))
            continue;
        parameter_format(parameter_value(own, p), value);
        buffer_print(texts, "%s=%s", p->name, value);
        buffer_add(texts, "", 1);
    }
    struct settings settings = station->plan.settings;
    for (size_t at = 0; at < texts->length; at += strlen(texts->bytes + at) + 1)
        if (!settings_add(&settings, texts->bytes + at, error))
            return false;
    return texts->length == 0 || open_rule_with(station, &settings, error);
}

bool belongs_to_rule(const struct station *station, const struct parameter *parameter)
{
    return station->scoring.scorer &&
           parameters_find(scorer_parameters(station->scoring.scorer),
                           (struct span){parameter->name, strlen(parameter->name)});
}

void start_scoring(struct station *station)
{
    struct scoring *scoring = &station->scoring;
    memset(scoring->subjects, 0, sizeof scoring->subjects);
    scoring->warned = false;
    const struct buffer *texts = &scoring->settings;
    for (size_t at = 0; at < texts->length; at += strlen(texts->bytes + at) + 1)
        notify(station, "The protocol sets %s for the rule %s.", texts->bytes + at, scoring->rule);
}

static void warn_once(struct station *station, const struct error *warning)
{
    if (!station->scoring.warned)
        notify(station, "%s", warning->text);
    station->scoring.warned = true;
}

static bool score_trial(struct station *station, const struct trial *trial, struct score *score)
{
    struct scoring *scoring = &station->scoring;
    struct error error;
    if (scoring->scorer && !scorer_suits(scoring->scorer, trial, &error))
        warn_once(station, &error);
    if ((scoring->scorer || open_rule(station, &error)) &&
        scorer_score(scoring->scorer, trial, score, &error))
        return true;
    error_prefix(&error, "The trial is recorded, but could not be scored: ");
    warn_once(station, &error);
    return false;
}

static void copy_trace(struct subject_report *report, const struct trial *trial,
                       const double *trace)
{
    size_t stride = (trial->count + TRACE_POINTS - 1) / TRACE_POINTS;
    report->first_ms = trial->first_ms;
    report->step_ms = trial->period_ms * (double)stride;
    for (size_t i = 0; i < trial->count; i += stride)
        report->trace[report->points++] = (float)trace[i];
}

void report_subject(struct station *station, size_t chamber, const struct trial *trial,
                    struct subject_report *report)
{
    struct scoring *scoring = &station->scoring;
    struct learning *learning = &scoring->subjects[chamber];
    struct score score;
    *report = (struct subject_report){.cs_ms = trial->cs_ms, .us_ms = trial->us_ms};
    snprintf(report->name, sizeof report->name, "%s", trial->subject);
    report->scored = score_trial(station, trial, &score);
    if (!report->scored)
        return;
    if (score_counts(&score) && !isnan(score.measures[MEASURE_CR]) &&
        !(trial->flags & TRIAL_INTERRUPTED)) {
        bool cr = score.measures[MEASURE_CR] != 0;
        learning->recent = learning->recent << 1 | cr;
        learning->crs += cr;
        learning->scored++;
    }
    report->cr_percent =
        learning->scored > 0 ? 100.0 * (double)learning->crs / (double)learning->scored : NAN;
    report->status = score.status;
    report->onset_ms = score.onset_ms;
    report->level = score.level;
    memcpy(report->measures, score.measures, sizeof report->measures);
    const struct score_legend *legend = scorer_legend(scoring->scorer);
    struct buffer flags = {0};
    score_flag_names(trial, &score, legend, &flags);
    snprintf(report->flags, sizeof report->flags, "%s", buffer_text(&flags));
    snprintf(report->units, sizeof report->units, "%.*s", NAME_SIZE - 1,
             score_units(trial, legend));
    buffer_free(&flags);
    copy_trace(report, trial, scorer_trace(scoring->scorer));
}
