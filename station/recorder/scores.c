/* Scores each trial on the recorder's thread, for the operator and for LEARNED?. */
#include <stdio.h>
#include <string.h>

#include "library/facts.h"
#include "station/recorder/state.h"

struct scorer *reporter_open_rule(struct reporter *reporter, const char *rule,
                                  const struct settings *settings, struct error *error)
{
    scorer_close(reporter->scorer);
    snprintf(reporter->rule, sizeof reporter->rule, "%s", rule);
    return reporter->scorer = scorer_open(reporter->rule, NULL, settings, error);
}

struct scorer *reporter_scorer(const struct reporter *reporter)
{
    return reporter->scorer;
}

static void warn_once(struct reporter *reporter, const struct error *warning)
{
    if (!reporter->so_far.warned_of_rule)
        notify(reporter->shared, "%s", warning->text);
    reporter->so_far.warned_of_rule = true;
}

static bool score_trial(struct reporter *reporter, const struct trial *trial, struct score *score)
{
    struct error error;
    if (reporter->scorer && !scorer_suits(reporter->scorer, trial, &error))
        warn_once(reporter, &error);
    if (!reporter->scorer)
        reporter->scorer = scorer_open(reporter->rule, NULL, &reporter->settings, &error);
    if (reporter->scorer && scorer_score(reporter->scorer, trial, score, &error))
        return true;
    error_prefix(&error, "The trial is recorded, but could not be scored: ");
    warn_once(reporter, &error);
    return false;
}

static void copy_trace(struct subject_report *report, const struct trial *trial,
                       const double *trace)
{
    size_t stride = (trial->signal.count + TRACE_POINTS - 1) / TRACE_POINTS;
    report->first_ms = trial->signal.first_ms;
    report->step_ms = trial->signal.period_ms * (double)stride;
    for (size_t i = 0; i < trial->signal.count; i += stride)
        report->trace[report->points++] = (float)trace[i];
}

static void list_values(struct subject_report *report, const char *json)
{
    struct buffer list = {0};
    facts_tell(json, "", &list);
    snprintf(report->values, sizeof report->values, "%s", buffer_text(&list));
    buffer_free(&list);
}

/* A camera's measure is brightness, so a knock or a change of light moves its baseline. */
static void watch_baseline(struct reporter *reporter, size_t chamber, const struct trial *trial,
                           double baseline)
{
    enum { TRIALS_RUNNING = 3 };
    const struct channel *channel =
        response_channel(&reporter->lab->wiring, reporter->station, chamber);
    unsigned *astray = &reporter->so_far.trials_astray[chamber];
    if (!channel || !channel->is_eye || *astray == TRIALS_RUNNING)
        return;
    *astray = fabs(baseline) > 0.25 ? *astray + 1 : 0;
    if (*astray == TRIALS_RUNNING)
        notify(reporter->shared,
               WARNING "the baseline of %s has drifted to %.2f. The light or the camera may have "
                       "moved, or the animal squints.",
               trial->subject, baseline);
}

void report_subject(struct reporter *reporter, size_t chamber, const struct trial *trial,
                    struct subject_report *report)
{
    struct so_far *so_far = &reporter->so_far;
    struct score score;
    *report = (struct subject_report){.cs_ms = trial->cs_ms, .us_ms = trial->us_ms};
    snprintf(report->name, sizeof report->name, "%s", trial->subject);
    list_values(report, trial->extra);
    report->has_signal = trial_has_signal(trial);
    report->scored = report->has_signal && score_trial(reporter, trial, &score);
    if (!report->scored)
        return;
    watch_baseline(reporter, chamber, trial, score.measures[MEASURE_BASELINE]);
    if (score_counts(&score) && !isnan(score.measures[MEASURE_CR]) &&
        !(trial->flags & TRIAL_INTERRUPTED)) {
        bool cr = score.measures[MEASURE_CR] != 0;
        _Atomic uint64_t *recent = &reporter->shared->recent_crs[chamber];
        atomic_store(recent, atomic_load(recent) << 1 | cr);
        so_far->crs[chamber] += cr;
        so_far->scored[chamber]++;
    }
    double scored = (double)so_far->scored[chamber];
    report->cr_percent = scored > 0 ? 100.0 * (double)so_far->crs[chamber] / scored : NAN;
    report->status = score.status;
    report->onset_ms = score.onset_ms;
    report->level = score.level;
    memcpy(report->measures, score.measures, sizeof report->measures);
    const struct score_legend *legend = scorer_legend(reporter->scorer);
    struct buffer flags = {0};
    score_flag_names(trial, &score, legend, &flags);
    snprintf(report->flags, sizeof report->flags, "%s", buffer_text(&flags));
    snprintf(report->units, sizeof report->units, "%.*s", NAME_SIZE - 1,
             score_units(trial, legend));
    buffer_free(&flags);
    copy_trace(report, trial, scorer_trace(reporter->scorer));
}
