/* A/D and D/A channels: their ranges and calibration, and single conversions. */
#ifndef FIRST_DRIVERS_COMEDI_ANALOG_H
#define FIRST_DRIVERS_COMEDI_ANALOG_H

#include "drivers/comedi/devices.h"
#include "drivers/driver.h"
#include "support/buffer.h"

struct analog {
    struct devices *devices;
    unsigned channels[MOST_CHANNELS]; /* number, range and reference, as CR_PACK joins them */
    struct converter {
        unsigned range;
        lsampl_t full_scale;
        double gain, offset; /* volts = counts * gain + offset */
    } levels[MOST_LEVELS];
};

/* Claims the channels and levels, and sets each channel's gain, offset and full scale. */
bool analog_claim(struct analog *analog, struct devices *devices, struct wiring *wiring,
                  struct error *error);
bool analog_read(const struct analog *analog, struct scan *scan, struct error *error);
bool analog_write(const struct analog *analog, size_t level, double volts, struct error *error);
/* Writes every level, even after one has failed. */
bool analog_make_safe(const struct analog *analog, struct error *error);
/* Adds the ranges of a channel, as "-10 to 10, 0 to 5". */
void describe_ranges(comedi_t *device, unsigned subdevice, unsigned channel, struct buffer *text);

#endif
