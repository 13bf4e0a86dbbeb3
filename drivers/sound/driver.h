/* A sound card, through ALSA. */
#ifndef FIRST_DRIVERS_SOUND_DRIVER_H
#define FIRST_DRIVERS_SOUND_DRIVER_H

#include "drivers/device.h"
#include "support/buffer.h"

extern const struct device_kind speaker_kind;

/* Adds lines about the cards, and the start of a rig file for the likeliest. Returns how many there
 * are. */
size_t probe_sound_cards(struct buffer *listing, struct buffer *rig);

#endif
