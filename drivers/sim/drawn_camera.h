/*
 * The simulated camera. It draws its subjects' eyes, and measures them as a real one's are
 * measured. Where it stands in for a real camera, each eye fills its region and needs no
 * calibration.
 */
#ifndef FIRST_DRIVERS_SIM_DRAWN_CAMERA_H
#define FIRST_DRIVERS_SIM_DRAWN_CAMERA_H

#include "drivers/device.h"

extern const struct device_kind drawn_camera_kind;

#endif
