#include "scoring/correcting.h"

#include "support/number.h"

/* Like a trial that a rule leaves out, it keeps only the measures of its baseline. */
static void leave_out(struct score *score, enum score_status status, size_t count)
{
    score->status = status;
    score->onset_ms = NAN;
    for (size_t i = 0; i < count; i++)
        if (i != MEASURE_BASELINE && i != MEASURE_BASELINE_RMS)
            score->measures[i] = NAN;
}

/* A rule that scored the trial without asking whether it had a CR, as ppi does, gets no answer. */
static void remove_onset(const struct trial *trial, struct score *score)
{
    bool asks = score_counts(score) ? !isnan(score->measures[MEASURE_CR]) : !isnan(trial->cs_ms);
    score->measures[MEASURE_CR] = asks ? 0 : NAN;
    score->measures[MEASURE_CR_LATENCY] = score->measures[MEASURE_UR_LATENCY] = NAN;
    score->status = SCORE_NO_RESPONSE;
    score->onset_ms = NAN;
}

/* As CLASSIFY does in screens/scoring.fs. */
static void place_onset(const struct trial *trial, struct score *score, double onset_ms)
{
    score->status = SCORE_OK;
    score->onset_ms = onset_ms;
    if (isnan(trial->cs_ms) || onset_ms >= trial->us_ms) {
        score->measures[MEASURE_UR_LATENCY] = tidy_ms(onset_ms - trial->us_ms);
    } else {
        score->measures[MEASURE_CR] = 1;
        score->measures[MEASURE_CR_LATENCY] = tidy_ms(onset_ms - trial->cs_ms);
    }
}

void correct_score(const struct correction *correction, const struct trial *trial,
                   struct score *score, size_t count)
{
    score->flags |= SCORE_CORRECTED;
    if (correction->kind == CORRECTION_EXCLUDE)
        return leave_out(score, SCORE_EXCLUDED, count);
    /* With another line for its CS, the trial's zero may come after the response began. */
    if (correction->kind == CORRECTION_ONSET && correction->onset_ms < trial_zero_ms(trial))
        return leave_out(score, SCORE_BAD_BASELINE, count);
    remove_onset(trial, score);
    if (correction->kind == CORRECTION_ONSET)
        place_onset(trial, score, correction->onset_ms);
}
