/*
 * Which card is which. Devices are numbered in the order in which the cards are found, so two can
 * change places at a restart. Where a card is plugged in does not change.
 */
#ifndef FIRST_DRIVERS_COMEDI_BUS_PATH_H
#define FIRST_DRIVERS_COMEDI_BUS_PATH_H

#include "drivers/comedi/card.h"

/* As "0000:03:00.0" or "0000:00:14.0-usb-1.2". False for a card that comedi_config attached. */
bool bus_path_of(comedi_t *device, char path[BUS_PATH_SIZE]);
/* Refuses an open device that is not where the wiring pins it. */
bool bus_path_check(const struct comedi_card *card, struct error *error);
/* Once all are open: warns if it is not pinned, and could be taken for another of the rig's. */
void bus_path_warn(const struct comedi_card *card);

#endif
