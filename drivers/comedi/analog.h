/* A/D and D/A channels: their ranges and calibration, and single conversions. */
#ifndef FIRST_DRIVERS_COMEDI_ANALOG_H
#define FIRST_DRIVERS_COMEDI_ANALOG_H

#include "drivers/comedi/calibration.h"
#include "drivers/device.h"
#include "support/buffer.h"

/* Time for a multiplexer to settle on a channel: as long as the slowest cards take to convert. */
#define SETTLING (10 * MICROSECOND)

struct analog {
    struct comedi_card *card;
    struct converter converters[MOST_CHANNELS + MOST_LEVELS]; /* its channels, then its levels */
    size_t channel_count, count;
};

/* Claims the channels and levels, and sets each channel's gain, offset and full scale. */
bool analog_claim(struct analog *analog, struct comedi_card *card, struct error *error);
bool analog_read(const struct analog *analog, struct scan *scan, struct error *error);
bool analog_write(const struct analog *analog, size_t level, double volts, struct error *error);
/* Writes every level, even after one has failed. */
bool analog_make_safe(const struct analog *analog, struct error *error);
/* Adds those writes to a safeguard. */
void analog_safeguard(const struct analog *analog, struct safeguard *safeguard);
/* Adds the ranges of a channel, as "-10 to 10, 0 to 5". */
void describe_ranges(comedi_t *device, unsigned subdevice, unsigned channel, struct buffer *text);

#endif
