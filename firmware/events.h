/* What the box has to tell, kept until the host has acknowledged it. For the main loop alone. */
#ifndef FIRST_FIRMWARE_EVENTS_H
#define FIRST_FIRMWARE_EVENTS_H

#include "firmware/wire.h"

/* How many more can be added or promised. */
uint8_t events_room(void);
void events_add(enum wire_event kind, uint8_t subject, uint32_t time);
/* Sets room aside for one, and adds one that has had room set aside. */
void events_promise(void);
void events_add_promised(enum wire_event kind, uint8_t subject, uint32_t time);

void events_forget(void);
/* If the host has awaited the same one for too long, they are all sent again from there. */
void events_acknowledge(uint8_t awaited, uint32_t now);
bool events_unsent(void);
/* Writes a report's `first` and `count`, and up to `most` events. Returns how many. */
uint8_t events_write(uint8_t *bytes, uint8_t most, uint32_t now);

#endif
