/*
 * A card's own calibration. comedi_soft_calibrate writes a curve for each range, and
 * comedi_calibrate the settings of the card's trimmers, to a file named after the device's number.
 */
#ifndef FIRST_DRIVERS_COMEDI_CALIBRATION_H
#define FIRST_DRIVERS_COMEDI_CALIBRATION_H

#include "drivers/comedi/card.h"

/* An A/D or D/A channel, as it is used. */
struct converter {
    const struct connection *at;
    size_t number; /* among the wiring's channels, or its levels */
    unsigned range, reference;
    lsampl_t full_scale;
    double gain, offset; /* volts = counts * gain + offset */
};

/* The program that this subdevice needs and has no file from, or NULL. */
const char *calibration_lacking(comedi_t *device, unsigned subdevice);
/* Corrects their gain and offset, or sets the card's trimmers. Warns if it has nothing to go by. */
bool calibrate(const struct comedi_card *card, struct converter *converters, size_t count,
               struct error *error);

#endif
