/* Negotiates the Comedi command with which a card paces its own A/D. */
#ifndef FIRST_DRIVERS_COMEDI_COMMAND_H
#define FIRST_DRIVERS_COMEDI_COMMAND_H

#include "drivers/comedi/analog.h"

enum { LONGEST_SCAN = 256 };

struct scan_command {
    comedi_cmd command; /* its chanlist must be pointed at `list` before use */
    unsigned list[LONGEST_SCAN];
    size_t places[MOST_CHANNELS]; /* where in a scan each of the wiring's channels is */
    nanos period;
    nanos duration; /* from a scan's first conversion to its last */
};

/* The card may round the period, but one that it cannot reach is refused. Does not allocate. */
bool negotiate(const struct analog *analog, nanos period, struct scan_command *result,
               struct error *error);

#endif
