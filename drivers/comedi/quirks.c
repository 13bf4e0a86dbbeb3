#include "drivers/comedi/quirks.h"

#include <string.h>

#include "support/error.h"

enum { PFI_SUBDEVICE = 7 };

/* At full speed these drivers accept only whole milliseconds, which every step here divides. */
static const nanos MICROFRAME = 125 * MICROSECOND;

static nanos usbdux_step(unsigned channels)
{
    nanos microframes = 1;
    while (microframes < channels)
        microframes *= 2;
    return microframes * MICROFRAME;
}

static nanos usbduxsigma_step(unsigned channels)
{
    return (channels <= 2 ? 2 : channels <= 8 ? 4 : 8) * MICROFRAME;
}

static const struct quirks known[] = {
    {"adv_pci1710", .even_pairs = true}, {"cb_pcidas", .one_reference = true},
    {"das1800", .one_reference = true},  {"dt3000", .one_reference = true},
    {"dt9812", .on_usb = true},          {"ni6501", .on_usb = true},
    {"ni_pcimio", .has_pfi = true},      {"usbdux", usbdux_step, .on_usb = true},
    {"usbduxfast", .on_usb = true},      {"usbduxsigma", usbduxsigma_step, .on_usb = true},
    {"vmk80xx", .on_usb = true},
};

const struct quirks *quirks_of(comedi_t *device)
{
    static const struct quirks none;
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(known[i].driver, comedi_get_driver_name(device)) == 0)
            return &known[i];
    return &none;
}

bool is_pfi(comedi_t *device, unsigned subdevice)
{
    /* The E series has the subdevice too, but cannot read or write it. */
    return subdevice == PFI_SUBDEVICE && quirks_of(device)->has_pfi &&
           (comedi_get_subdevice_flags(device, subdevice) & SDF_WRITABLE);
}
