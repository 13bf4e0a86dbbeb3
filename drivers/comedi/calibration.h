/*
 * A card's own calibration. comedi_soft_calibrate writes a curve for each range, and
 * comedi_calibrate the settings of the card's trimmers, to a file named after the device's number.
 */
#ifndef FIRST_DRIVERS_COMEDI_CALIBRATION_H
#define FIRST_DRIVERS_COMEDI_CALIBRATION_H

#include "drivers/comedi/devices.h"

/* An A/D or D/A channel, as it is used. */
struct converter {
    const struct connection *at;
    unsigned range, reference;
    lsampl_t full_scale;
    double gain, offset; /* volts = counts * gain + offset */
};

/* The program that this subdevice needs and has no file from, or NULL. */
const char *calibration_lacking(comedi_t *device, unsigned subdevice);
/*
 * Corrects the gain and offset of those converters that are on the device, or sets its trimmers
 * for them. Warns where there is nothing to go by.
 */
bool calibrate(const struct devices *devices, size_t device, struct converter *converters,
               size_t count, struct error *error);

#endif
