/* The driver of a real rig: one or more Comedi devices. */
#ifndef FIRST_DRIVERS_COMEDI_CARDS_H
#define FIRST_DRIVERS_COMEDI_CARDS_H

#include "drivers/driver.h"

/* Checks all that it can of the wiring before it changes anything on a card. */
struct driver *cards_open(struct wiring *wiring, struct error *error);
bool cards_are_due(const struct wiring *wiring, struct error *why);

#endif
