/* The first words with a board. */
#ifndef FIRST_DRIVERS_ARDUINO_HANDSHAKE_H
#define FIRST_DRIVERS_ARDUINO_HANDSHAKE_H

#include "drivers/arduino/link.h"

/*
 * Opens the port, and has the firmware greet and forget any earlier host. Returns the descriptor,
 * or -1 unless this program can speak to it. No pin is switched on.
 */
int handshake(const char *path, struct arduino_link *link, struct error *error);
/* Takes what has arrived. False if the port has gone. Sets `is_all` unless more may be waiting. */
bool read_port(int port, struct arduino_link *link, bool *is_all);
void send_halt(int port);

#endif
