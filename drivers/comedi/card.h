/* One Comedi device: opening it, claiming its channels, and saying what went wrong. */
#ifndef FIRST_DRIVERS_COMEDI_CARD_H
#define FIRST_DRIVERS_COMEDI_CARD_H

#include <comedilib.h>

#include "drivers/comedi/quirks.h"
#include "drivers/wiring.h"

struct comedi_card {
    struct wiring *wiring;
    size_t number; /* in the wiring */
    comedi_t *handle;
    const struct quirks *quirks;
};

static inline bool is_on_card(const struct comedi_card *card, const struct connection *at)
{
    return at->device == card->number;
}

/* The error gives the remedy. */
comedi_t *open_comedi(const char *path, struct error *error);
/* Whether it cannot be opened only because its card has yet to appear. */
bool comedi_is_due(const char *path, struct error *why);
bool subdevice_suits(comedi_t *device, unsigned subdevice, enum use use);
/* Other counters may take an 8254's instructions, and do something else. */
bool looks_like_8254(comedi_t *device, unsigned subdevice);
/* "A/D channels" and the like; NULL for a kind of subdevice that FIRST does not use. */
const char *subdevice_contents(comedi_t *device, unsigned subdevice);
const char *comedi_cause(void);

/* Opens the wiring's device of that number, unless it is not where the wiring pins it. */
bool card_open(struct comedi_card *card, struct error *error);
/* Checks the channel, and locks its subdevice. */
bool card_claim(struct comedi_card *card, const struct connection *at, enum use use,
                struct error *error);
/* Sets an error about a card that was working. Returns false. */
bool card_lost(const struct comedi_card *card, const char *cause, struct error *error);

#endif
