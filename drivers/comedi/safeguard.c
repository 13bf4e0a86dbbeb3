/* Makes a card safe from a process that has only inherited its descriptor. */
#include "drivers/safeguard.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "drivers/comedi/devices.h"

/* libcomedi cannot take over a descriptor, so it opens its own, which is then replaced. */
static void *open_card(const struct safeguard *safeguard, struct error *error)
{
    comedi_t *device = device_open(safeguard->path, error);
    if (!device || dup2(safeguard->descriptor, comedi_fileno(device)) >= 0)
        return device;
    error_set(error, "%s: %s", safeguard->path, strerror(errno));
    comedi_close(device);
    return NULL;
}

static void make_card_safe(void *device, const struct safeguard *safeguard)
{
    for (size_t i = 0; i < safeguard->count; i++) {
        struct safe_write write = safeguard->writes[i];
        if (write.is_level)
            comedi_data_write(device, write.subdevice, write.channel, write.range, AREF_GROUND,
                              write.value);
        else
            comedi_dio_bitfield2(device, write.subdevice, write.mask, &write.value, write.channel);
    }
}

const struct safeguard_user card_safeguard_user = {open_card, make_card_safe};
