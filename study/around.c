/* The responses in a window around each occurrence of an event. */
#include <stdlib.h>

#include "analysis/figures.h"
#include "study/behaviours.h"
#include "study/counts.h"
#include "study/occasions.h"
#include "support/array.h"
#include "support/status.h"

/* The measures, in the order in which the plan names them. */
enum { COUNT, PER_SECOND, LATENCY };

struct around {
    struct count_row row;
    struct occasions occasions;
    double rates[MOST_POINTS], *ticks;
    size_t tick_count;
    bool cut_off; /* some window reached beyond its session */
};

static double count_bins_of(const struct scoring *scoring)
{
    return floor((scoring->window_ms[1] - scoring->window_ms[0]) / scoring->bin_ms + 1e-9);
}

bool use_bins(struct scoring *scoring)
{
    const struct study_options *options = &scoring->study->options;
    double *window = scoring->window_ms;
    if (isnan(options->window_ms[0])) {
        window[0] = -1000;
        window[1] = 3000;
    }
    scoring->study->used |= TAKES_BINS;
    scoring->bin_ms =
        options->bin_s > 0 ? 1000 * options->bin_s : round_step((window[1] - window[0]) / 60);
    if (count_bins_of(scoring) >= 2 && count_bins_of(scoring) <= MOST_POINTS)
        return true;
    return wrong_usage("the window must hold from 2 to %d bins, and bins of %g s make %.0f",
                       MOST_POINTS, scoring->bin_ms / 1000, count_bins_of(scoring)) == STATUS_OK;
}

/* The responses from one time after the event up to another; NAN unless the session covers that. */
static double count_between(const struct behaviour *behaviour, const struct times *responses,
                            nanos event, double from_ms, double to_ms)
{
    nanos from = event + llround(from_ms * MILLISECOND), to = event + llround(to_ms * MILLISECOND);
    return from >= 0 && to <= behaviour->length + MILLISECOND
               ? (double)times_within(responses, from, to)
               : NAN;
}

static void measure(struct around *around, const struct behaviour *behaviour,
                    const struct times *responses, nanos event)
{
    const struct scoring *scoring = around->row.scoring;
    const double *window = scoring->window_ms;
    double *measures = around->row.score.measures + scoring->layout.first_unscored;
    around->tick_count = 0;
    for (size_t i = times_before(responses, event + llround(window[0] * MILLISECOND));
         i < responses->count && to_ms(responses->items[i] - event) < window[1]; i++)
        *APPEND(around->ticks, around->tick_count) = to_ms(responses->items[i] - event);
    measures[COUNT] = count_between(behaviour, responses, event, window[0], window[1]);
    measures[PER_SECOND] = 1000 * measures[COUNT] / (window[1] - window[0]);
    measures[LATENCY] = around->tick_count > 0 ? around->ticks[0] : NAN;
    around->cut_off |= isnan(measures[COUNT]);
    around->row.scored.ticks = around->ticks;
    around->row.scored.tick_count = around->tick_count;
    if (scoring->bin_ms == 0)
        return;
    struct signal *rates = &around->row.trial.signal;
    rates->first_ms = window[0] + scoring->bin_ms / 2;
    rates->period_ms = scoring->bin_ms;
    rates->count = (size_t)count_bins_of(scoring);
    for (size_t i = 0; i < rates->count; i++) {
        double from = window[0] + (double)i * scoring->bin_ms;
        around->rates[i] =
            1000 * count_between(behaviour, responses, event, from, from + scoring->bin_ms) /
            scoring->bin_ms;
    }
    around->row.scored.trace = around->rates;
}

/* The row's trial has the event at its zero. Outside any trial, it has the event's number. */
static void describe(struct count_row *row, const struct occasion *occasion, int64_t number)
{
    if (occasion->trial) {
        row->trial = *occasion->trial;
        row->trial.us_ms = occasion_ms(occasion, row->trial.us_ms);
        row->trial.planned_us_ms = NAN;
    } else {
        row->trial.number = number;
    }
    row->trial.origin_ms = to_ms(occasion->time);
    row->trial.cs_ms = 0;
    row->scored.occurrence = number;
    row->scored.in_trial = occasion->trial;
}

static bool count_subject(void *context, const struct study_session *session,
                          const struct subject *subject, const struct behaviour *behaviour,
                          struct error *error)
{
    struct around *around = context;
    struct count_row *row = &around->row;
    const struct study_options *options = &row->scoring->study->options;
    if (!occasions_find(&around->occasions, options->around, session, subject, behaviour, error))
        return false;
    for (size_t i = 0; i < around->occasions.count; i++) {
        const struct occasion *occasion = &around->occasions.items[i];
        for (const struct series *series = behaviour->series;
             series < behaviour->series + behaviour->count; series++) {
            if (!series->is_response || !series->name[0])
                continue;
            count_row_start(row, session, subject);
            describe(row, occasion, (int64_t)i + 1);
            if (!chooses_trial(options, &row->trial))
                continue;
            row->trial.extra =
                describe_response(series->name, subject, row->trial.extra, &row->json);
            measure(around, behaviour, &series->onsets, occasion->time);
            if (!count_row_give(row))
                return false;
        }
    }
    return true;
}

bool run_around(const struct scoring *scoring, const struct score_client *client)
{
    struct study *study = scoring->study;
    struct around around = {.row = {scoring, client, .given = 0}, .occasions.study = study};
    study->about_responses = study->on_log_clock = true;
    study->used |= TAKES_AROUND | TAKES_TRIALS;
    if (scoring->window_ms[1] - scoring->window_ms[0] <= 10)
        study_warn(study, "Warning: --window is in ms, so this one is only %g ms long.",
                   scoring->window_ms[1] - scoring->window_ms[0]);
    bool ok = study_each_behaviour(study, count_subject, &around);
    ok &= occasions_finish(&around.occasions, study->options.around);
    if (around.cut_off && scoring->bin_ms == 0)
        study_warn(study,
                   "Warning: a window that reaches beyond its session has no count and no rate.");
    free(around.ticks);
    return count_row_finish(&around.row) && ok;
}
