#include "drivers/camera/eyes.h"

#include <stdio.h>
#include <string.h>

/* A count of 0, or of the full scale, would be taken for clipping. */
enum { NO_LID = 1 };

bool eyes_fit(const struct wiring *wiring, size_t number, UNUSED nanos period,
              UNUSED int64_t edge_rate, struct error *error)
{
    const struct camera_settings *camera = &wiring->devices[number].camera;
    struct error fault;
    FOR_EACH_EYE (channel, wiring, number) {
        const struct region *region = &channel->eye.region;
        if (!region_fits(region, camera->width, camera->height, &fault))
            return wiring_refuse(wiring, &channel->at, error, "%s", fault.text);
        FOR_EACH_EYE (other, wiring, number)
            if (other < channel && region->width > 0 &&
                memcmp(&other->eye.region, region, sizeof *region) == 0)
                return wiring_refuse(wiring, &channel->at, error,
                                     "the eye on line %u has that REGION already.",
                                     other->at.source_line);
    }
    return true;
}

static bool is_calibrated(const struct channel *channel)
{
    return channel->calibration.scale.closed > 0;
}

static struct eye eye_of(const struct channel *channel)
{
    struct eye eye = channel->eye;
    eye.threshold = is_calibrated(channel)                 ? channel->calibration.threshold
                    : eye.threshold == AUTOMATIC_THRESHOLD ? GREYS / 2
                                                           : eye.threshold;
    return eye;
}

static bool is_set_up(struct wiring *wiring, const struct channel *channel, struct error *error)
{
    if (channel->eye.region.width == 0)
        return wiring_refuse(wiring, &channel->at, error,
                             "this eye has no REGION yet. Choose one with `first rig camera %s`.",
                             wiring->source);
    if (!is_calibrated(channel) && channel->eye.threshold == AUTOMATIC_THRESHOLD)
        return wiring_refuse(wiring, &channel->at, error,
                             "this eye has yet to be calibrated. Run `first rig calibrate %s`.",
                             wiring->source);
    if (!is_calibrated(channel))
        wiring_warn(wiring,
                    "%s:%u: %s is not calibrated, so 1 stands for its whole region, and not for a "
                    "blink. `first rig calibrate` mends that.",
                    wiring->source, channel->at.source_line, channel->at.name);
    return true;
}

bool describe_eyes(struct wiring *wiring, size_t number, nanos period, struct error *error)
{
    FOR_EACH_EYE (channel, wiring, number) {
        if (!wiring->is_for_setup && !is_set_up(wiring, channel, error))
            return false;
        const struct eye_scale scale =
            is_calibrated(channel) ? channel->calibration.scale : (struct eye_scale){0, 1};
        uint32_t area = region_area(&channel->eye.region) ?: 1;
        channel->period = period;
        channel->full_scale = NO_LID + area + 1;
        channel->gain = 1 / ((scale.closed - scale.open) * area);
        channel->offset = -(scale.open * area + NO_LID) * channel->gain;
        snprintf(channel->units, sizeof channel->units, CLOSURE_UNITS);
    }
    return true;
}

void measure_eyes(const struct wiring *wiring, size_t number, const struct picture *picture,
                  struct scan *scan)
{
    FOR_EACH_EYE (channel, wiring, number) {
        const struct eye eye = eye_of(channel);
        scan->counts[channel - wiring->channels] = NO_LID + count_lid(picture, &eye);
    }
}
