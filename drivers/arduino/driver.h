/* An Arduino that runs the program in firmware/, as a box. */
#ifndef FIRST_DRIVERS_ARDUINO_DRIVER_H
#define FIRST_DRIVERS_ARDUINO_DRIVER_H

#include "drivers/device.h"

extern const struct device_kind arduino_kind;

#endif
