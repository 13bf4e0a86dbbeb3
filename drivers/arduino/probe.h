/* Finding Arduinos, for `first rig probe`. */
#ifndef FIRST_DRIVERS_ARDUINO_PROBE_H
#define FIRST_DRIVERS_ARDUINO_PROBE_H

#include "support/buffer.h"
#include "support/error.h"

/* By its device's numbers, or by its name if it is not there. */
bool is_serial_port(const char *path);
/* Lists the USB serial ports without opening them, which would reset their boards. Returns how
 * many. */
size_t list_serial_ports(int number, struct buffer *listing, struct buffer *rig);
/* Adds what the board is to the listing, and lines to start from to a rig file. */
bool probe_arduino(const char *path, int number, struct buffer *listing, struct buffer *rig,
                   struct error *error);

#endif
