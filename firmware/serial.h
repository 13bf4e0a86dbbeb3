/* Whole frames in and out of the serial port. */
#ifndef FIRST_FIRMWARE_SERIAL_H
#define FIRST_FIRMWARE_SERIAL_H

#include "firmware/wire.h"

void serial_start(void);
/* The length of the next sound body, or 0. It lasts until the next call. */
uint8_t serial_receive(const uint8_t **body);
/* Where to write the next body, or NULL while a frame is being sent. */
uint8_t *serial_room(void);
void serial_send(uint8_t length);

#endif
