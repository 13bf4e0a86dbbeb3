/* Digital lines, in banks of up to 32 that one call to Comedi writes or reads together. */
#ifndef FIRST_DRIVERS_COMEDI_DIGITAL_H
#define FIRST_DRIVERS_COMEDI_DIGITAL_H

#include "drivers/comedi/card.h"
#include "drivers/device.h"

struct bank {
    unsigned subdevice, first_line;
    uint32_t outputs, inputs; /* masks */
    uint32_t safe, written;   /* electrical levels */
};

struct digital {
    struct comedi_card *card;
    struct line_set outputs, inputs; /* that are on the card */
    struct bank banks[2 * MOST_LINES];
    size_t bank_count;
    size_t output_banks[MOST_LINES], input_banks[MOST_LINES];
};

/* Claims the lines, and changes nothing on the card. */
bool digital_claim(struct digital *digital, struct comedi_card *card, struct error *error);
/* Sets their directions, with the outputs at their safe levels. */
bool digital_configure(struct digital *digital, struct error *error);
bool digital_write(struct digital *digital, const struct line_set *on, struct error *error);
bool digital_read(struct digital *digital, struct line_set *on, struct error *error);
/* Writes every bank, even after one has failed. */
bool digital_make_safe(struct digital *digital, struct error *error);
/* Adds those writes to a safeguard. */
void digital_safeguard(const struct digital *digital, struct safeguard *safeguard);

#endif
