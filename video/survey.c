#include "video/survey.h"

#include <math.h>

void survey_add(struct eye_survey *survey, double share, enum survey_part part, bool is_open)
{
    survey->frames[part][lround(share * SHARE_STEPS)]++;
    survey->first = survey->count++ == 0 ? share : survey->first;
    survey->highest = fmax(survey->highest, share);
    survey->open_sum += is_open ? share : 0;
    survey->open_count += is_open;
}

/* The level under which so many tenths of the frames lie, in the parts from `first` to `last`. NAN
 * if they have none. */
static double level_at(const struct eye_survey *survey, size_t tenths, enum survey_part first,
                       enum survey_part last)
{
    size_t all = 0, lower = 0;
    for (size_t step = 0; step <= SHARE_STEPS; step++)
        for (enum survey_part part = first; part <= last; part++)
            all += survey->frames[part][step];
    for (size_t step = 0; step <= SHARE_STEPS; step++) {
        for (enum survey_part part = first; part <= last; part++)
            lower += survey->frames[part][step];
        if (10 * lower > tenths * all)
            return (double)step / SHARE_STEPS;
    }
    return NAN;
}

struct eye_scale survey_scale(const struct eye_survey *survey)
{
    return (struct eye_scale){survey->open_count > 0 ? survey->open_sum / (double)survey->open_count
                                                     : level_at(survey, 1, PART_EARLY, PART_OTHER),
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

bool finds_confusion(const struct eye_survey *survey, struct eye_scale scale, struct error *doubt)
{
    double blink = scale.closed - scale.open, shut = scale.open + 0.7 * blink;
    bool is_misnamed = scale.open - level_at(survey, 1, PART_EARLY, PART_OTHER) > 0.3 * blink;
    error_set(
        doubt, "%s",
        is_misnamed
            ? "the eye is much more open in other frames than in those that were said to be open."
            : "the eye is taken to be shut at the start and in most frames. Is it brighter or "
              "darker than its lid?");
    return is_blink(scale) && (is_misnamed || (survey->first > shut &&
                                               level_at(survey, 5, PART_EARLY, PART_OTHER) > shut));
}

bool finds_drift(const struct eye_survey *survey, struct eye_scale scale, struct error *doubt)
{
    double drift =
        (level_at(survey, 1, PART_LATE, PART_LATE) - level_at(survey, 1, PART_EARLY, PART_EARLY)) /
        (scale.closed - scale.open);
    error_set(doubt,
              "the baseline drifts, by %+.2f of a full blink. The light or the camera may have "
              "moved, or the animal squints.",
              drift);
    return fabs(drift) > 0.15;
}
