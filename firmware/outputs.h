/* The outputs, with their limits and the box's trip. For the main loop alone. */
#ifndef FIRST_FIRMWARE_OUTPUTS_H
#define FIRST_FIRMWARE_OUTPUTS_H

#include "firmware/wire.h"

/* These are false if the order makes no sense. */
bool outputs_add(uint8_t pin, bool safe_high);
bool outputs_limit(uint8_t pin, uint32_t limit);
bool outputs_order(uint8_t number, enum wire_order kind, uint8_t pin, uint32_t time);
bool outputs_withdraw(uint8_t pin, uint8_t number);

/* Tells of the edges that have been made, and enforces the limits. True if one runs out very soon.
 */
bool outputs_watch(void);
/* Makes every output safe. None is switched on again until the box is armed. */
void outputs_trip(void);
void outputs_arm(void);
bool outputs_are_armed(void);
/* Their pins stay safe. */
void outputs_forget(void);

#endif
