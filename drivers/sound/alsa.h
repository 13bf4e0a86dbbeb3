/* What the files of the module first-alsa.so share. */
#ifndef FIRST_DRIVERS_SOUND_ALSA_H
#define FIRST_DRIVERS_SOUND_ALSA_H

#include <alsa/asoundlib.h>

#include "drivers/sound/card.h"

/* ---- alsa_cards.c ---- */

/* The library would print its own complaints. */
void silence_alsa(void);
bool card_is_absent(const char *name);
size_t list_cards(struct buffer *listing, struct buffer *likeliest);
/* Why it could not be opened, and what to do. */
void explain_refusal(const struct card_request *request, int cause, struct error *error);
/* NULL if the card has none. */
snd_mixer_t *open_mixer(int card);
void read_mixer(snd_mixer_t *mixer, char text[MIXER_TEXT_SIZE]);

#endif
