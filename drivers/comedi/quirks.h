/* What some of the kernel's drivers do without saying so through Comedi. Read from Linux 6.1. */
#ifndef FIRST_DRIVERS_COMEDI_QUIRKS_H
#define FIRST_DRIVERS_COMEDI_QUIRKS_H

#include <comedilib.h>
#include <stdbool.h>

#include "support/time.h"

struct quirks {
    const char *driver;
    /* Starting a stream cuts the period that was accepted down to a multiple of this. Or NULL. */
    nanos (*period_step)(unsigned channels);
    bool on_usb;        /* every read is a transfer, even one that only chooses the channel */
    bool one_reference; /* a stream is all differential or not, as its first channel is */
    bool even_pairs;    /* a differential channel is an even one and the next */
    bool has_pfi;
};

/* Never NULL. */
const struct quirks *quirks_of(comedi_t *device);
/* The PFI lines of NI's M series are marked as internal, but are on the connector. */
bool is_pfi(comedi_t *device, unsigned subdevice);

#endif
