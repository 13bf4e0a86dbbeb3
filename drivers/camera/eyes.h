/* A camera's eyes as A/D channels: a count is a pixel of lid. */
#ifndef FIRST_DRIVERS_CAMERA_EYES_H
#define FIRST_DRIVERS_CAMERA_EYES_H

#include "drivers/device.h"

#define FOR_EACH_EYE(channel, wiring, number)                                                      \
    for (__auto_type(channel) = &(wiring)->channels[0];                                            \
         (channel) < (wiring)->channels + (wiring)->channel_count; (channel)++)                    \
        if ((channel)->at.device == (number))

/* For struct device_kind. Refuses a region that lies outside the picture. */
bool eyes_fit(const struct wiring *wiring, size_t number, nanos period, int64_t edge_rate,
              struct error *error);
/* Completes their channels. Refuses one that has not been set up, unless that is what the rig is
 * for. */
bool describe_eyes(struct wiring *wiring, size_t number, nanos period, struct error *error);
void measure_eyes(const struct wiring *wiring, size_t number, const struct picture *picture,
                  struct scan *scan);

#endif
