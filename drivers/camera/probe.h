/* Finding cameras. */
#ifndef FIRST_DRIVERS_CAMERA_PROBE_H
#define FIRST_DRIVERS_CAMERA_PROBE_H

#include "support/buffer.h"

/* The name under which all of Aravis's cameras are searched for. */
#define GENICAM "genicam"

bool names_a_camera(const char *name);
/* Describes it, and adds lines for a rig file. `number` counts the devices before it. */
bool probe_camera(const char *name, int number, struct buffer *listing, struct buffer *rig,
                  struct error *error);

#endif
