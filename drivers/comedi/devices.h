/* A rig's Comedi devices: opening them, claiming their channels, and saying what went wrong. */
#ifndef FIRST_DRIVERS_COMEDI_DEVICES_H
#define FIRST_DRIVERS_COMEDI_DEVICES_H

#include <comedilib.h>

#include "drivers/comedi/quirks.h"
#include "drivers/wiring.h"

struct devices {
    struct wiring *wiring;
    comedi_t *handles[MOST_DEVICES];
    const struct quirks *quirks[MOST_DEVICES];
};

/* The error gives the remedy. */
comedi_t *device_open(const char *path, struct error *error);
/* Whether it cannot be opened only because its card has yet to appear. */
bool device_is_due(const char *path, struct error *why);
bool subdevice_suits(comedi_t *device, unsigned subdevice, enum use use);
/* Other counters may take an 8254's instructions, and do something else. */
bool looks_like_8254(comedi_t *device, unsigned subdevice);
/* "A/D channels" and the like; NULL for a kind of subdevice that FIRST does not use. */
const char *subdevice_contents(comedi_t *device, unsigned subdevice);
const char *comedi_cause(void);

/* Opens the device if need be, checks it and the channel, and locks the subdevice. */
bool devices_claim(struct devices *devices, const struct connection *at, enum use use,
                   struct error *error);
/* Sets an error about a device that was working. Returns false. */
bool devices_lost(const struct devices *devices, size_t device, const char *cause,
                  struct error *error);
void devices_close(struct devices *devices);

#endif
