/* A rig's Comedi devices: opening them, claiming their channels, and saying what went wrong. */
#ifndef FIRST_DRIVERS_COMEDI_DEVICES_H
#define FIRST_DRIVERS_COMEDI_DEVICES_H

#include <comedilib.h>

#include "drivers/wiring.h"

struct devices {
    const struct wiring *wiring;
    comedi_t *handles[MOST_DEVICES];
    comedi_calibration_t *calibrations[MOST_DEVICES]; /* NULL for a card without such a file */
};

/* The error gives the remedy. */
comedi_t *device_open(const char *path, struct error *error);
/* What comedi_calibrate or comedi_soft_calibrate wrote for this card, or NULL. */
comedi_calibration_t *device_calibration(comedi_t *device);
bool subdevice_suits(comedi_t *device, unsigned subdevice, enum use use);
/* "A/D channels" and the like; NULL for a kind of subdevice that FIRST does not use. */
const char *subdevice_contents(comedi_t *device, unsigned subdevice);
const char *comedi_cause(void);

/* Opens the device if need be, checks that it has such a channel, and locks the subdevice. */
bool devices_claim(struct devices *devices, const struct connection *at, enum use use,
                   struct error *error);
/* Sets an error about a device that was working. Returns false. */
bool devices_lost(const struct devices *devices, size_t device, const char *cause,
                  struct error *error);
void devices_close(struct devices *devices);

#endif
