/* An Arduino's serial port. */
#ifndef FIRST_DRIVERS_ARDUINO_PORT_H
#define FIRST_DRIVERS_ARDUINO_PORT_H

#include <stdint.h>
#include <sys/types.h>

#include "support/error.h"
#include "support/time.h"

/* Opens and locks it, which resets a real board. Returns its descriptor, or -1. */
int port_open(const char *path, struct error *error);
void port_close(int port);
/* Neither waits. Each gives the bytes that it has moved, or -1 if the port has gone. */
ssize_t port_read(int port, uint8_t *bytes, size_t size);
ssize_t port_write(int port, const uint8_t *bytes, size_t size);
/* Until there is something to read, or for so long. */
void port_await(int port, nanos patience);

#endif
