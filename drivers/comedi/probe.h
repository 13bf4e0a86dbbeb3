/* What a Comedi device has, written as a rig file. Probing locks and changes nothing. */
#ifndef FIRST_DRIVERS_COMEDI_PROBE_H
#define FIRST_DRIVERS_COMEDI_PROBE_H

#include "support/buffer.h"

/*
 * Adds lines for people to `listing`, and Forth to `rig`. That names inputs only, with the outputs
 * in comments: nobody yet knows which of their levels is safe. `number` keeps names apart.
 */
bool probe_device(const char *path, int number, struct buffer *listing, struct buffer *rig,
                  struct error *error);

#endif
