#include "video/survey.h"

#include <math.h>

void survey_add(struct eye_survey *survey, double share, enum survey_part part, bool is_open)
{
    survey->frames[part][lround(share * SHARE_STEPS)]++;
    survey->highest = fmax(survey->highest, share);
    survey->open_sum += is_open ? share : 0;
    survey->open_count += is_open;
}

/* Of the parts from `first` to `last`. NAN if they have no frame. */
static double low_level(const struct eye_survey *survey, enum survey_part first,
                        enum survey_part last)
{
    size_t all = 0, lower = 0;
    for (size_t step = 0; step <= SHARE_STEPS; step++)
        for (enum survey_part part = first; part <= last; part++)
            all += survey->frames[part][step];
    for (size_t step = 0; step <= SHARE_STEPS; step++) {
        for (enum survey_part part = first; part <= last; part++)
            lower += survey->frames[part][step];
        if (10 * lower > all)
            return (double)step / SHARE_STEPS;
    }
    return NAN;
}

struct eye_scale survey_scale(const struct eye_survey *survey)
{
    return (struct eye_scale){survey->open_count > 0 ? survey->open_sum / (double)survey->open_count
                                                     : low_level(survey, PART_EARLY, PART_OTHER),
                              survey->highest};
}

/* A small eye in a large region changes little of it, but is covered nearly whole. */
bool is_blink(struct eye_scale scale)
{
    double change = scale.closed - scale.open, eye = 1 - scale.open;
    return (change >= 0.2 && change >= 0.35 * eye) || (change >= 0.1 && change >= 0.8 * eye);
}

bool finds_no_blink(struct eye_scale scale, struct error *doubt)
{
    error_set(doubt,
              "there is no real blink to calibrate by: the lid covers %.0f%% of the region when "
              "the eye is open, and never more than %.0f%%.",
              100 * scale.open, 100 * scale.closed);
    return !is_blink(scale);
}

bool finds_shadow(struct eye_scale scale, struct error *doubt)
{
    error_set(doubt,
              "at the fullest blink, %.0f%% of the region is still taken for eye. A shadow may lie "
              "across it, or the blink was not full.",
              100 * (1 - scale.closed));
    return is_blink(scale) && scale.closed < 0.75;
}

bool finds_drift(const struct eye_survey *survey, struct eye_scale scale, struct error *doubt)
{
    double drift =
        (low_level(survey, PART_LATE, PART_LATE) - low_level(survey, PART_EARLY, PART_EARLY)) /
        (scale.closed - scale.open);
    error_set(doubt,
              "the baseline drifts, by %+.2f of a full blink. The light or the camera may have "
              "moved, or the animal squints.",
              drift);
    return fabs(drift) > 0.15;
}
