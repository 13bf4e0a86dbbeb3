/* A real camera. A name that has a slash is one of V4L2's, and any other is Aravis's. */
#ifndef FIRST_DRIVERS_CAMERA_DRIVER_H
#define FIRST_DRIVERS_CAMERA_DRIVER_H

#include "drivers/camera/capture.h"
#include "drivers/device.h"

extern const struct device_kind camera_kind;

/* NULL if that needs a module which is missing. */
const struct capture_kind *capture_kind_for(const char *name, struct error *error);

#endif
