/* Inputs, stamped by an interrupt, and a quadrature encoder, counted by the same. */
#ifndef FIRST_FIRMWARE_INPUTS_H
#define FIRST_FIRMWARE_INPUTS_H

#include "firmware/wire.h"

extern volatile uint16_t encoder_count;

/* These are false if a pin cannot be used so. An input's level is told of at once. */
bool inputs_add(uint8_t pin, bool pull_up);
bool inputs_add_encoder(uint8_t first, uint8_t second);
void inputs_forget(void);
/* Turns the changes so far into events. False if some had to be left out. */
bool inputs_tell(void);

#endif
