/* A/D scans, paced by the box's clock, each with the encoder's count. */
#ifndef FIRST_FIRMWARE_SCANS_H
#define FIRST_FIRMWARE_SCANS_H

#include "firmware/wire.h"

/* These are false if the order makes no sense. The first two must come before the last. */
bool scans_add_channel(uint8_t channel);
bool scans_add_encoder(void);
bool scans_start(uint32_t period, uint8_t series);
void scans_forget(void);
bool scans_waiting(void);
/* Writes the oldest that follow on from each other, with their head. Returns the bytes used. */
uint8_t scans_write(uint8_t *bytes, uint8_t room);

#endif
