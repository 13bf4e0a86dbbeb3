/* The cards that Comedi drives. */
#ifndef FIRST_DRIVERS_COMEDI_DRIVER_H
#define FIRST_DRIVERS_COMEDI_DRIVER_H

#include "drivers/device.h"

extern const struct device_kind comedi_kind;

#endif
