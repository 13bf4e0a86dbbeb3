#include "drivers/comedi/bus_path.h"

#include <limits.h>
#include <string.h>

#include "drivers/comedi/sysfs.h"

/* Takes the last name off a path, and returns it. */
static const char *pop_name(char *path)
{
    char *slash = strrchr(path, '/');
    if (!slash)
        return "";
    *slash = '\0';
    return slash + 1;
}

bool bus_path_of(comedi_t *device, char path[BUS_PATH_SIZE])
{
    char place[PATH_MAX];
    if (!sysfs_place(device, place, sizeof place))
        return false;
    pop_name(place); /* comedi0 */
    pop_name(place); /* comedi */
    const char *card = pop_name(place);
    /* A USB card is "BUS-PORTS:INTERFACE". Buses too are numbered as they are found, so the name of
     * the controller stands in for that number. */
    char *bus = strstr(place, "/usb");
    while (bus && (bus[4] < '0' || bus[4] > '9'))
        bus = strstr(bus + 1, "/usb");
    const char *ports = strchr(card, '-');
    if (bus && ports) {
        *bus = '\0';
        snprintf(path, BUS_PATH_SIZE, "%s-usb%.*s", pop_name(place), (int)strcspn(ports, ":"),
                 ports);
    } else {
        snprintf(path, BUS_PATH_SIZE, "%s", card);
    }
    return path[0] && strcmp(path, "virtual") != 0;
}

bool bus_path_check(const struct comedi_card *card, struct error *error)
{
    const struct wired_device *wired = &card->wiring->devices[card->number];
    const char *name = wired->path, *wanted = wired->bus_path;
    char found[BUS_PATH_SIZE];
    if (!wanted[0])
        return true;
    if (!bus_path_of(card->handle, found))
        return FAIL(error,
                    "%s has no bus path, so it is not the card at %s. `first rig probe` shows "
                    "where each card is now.",
                    name, wanted);
    return strcasecmp(found, wanted) == 0 ||
           FAIL(error,
                "%s is the card at %s, not the one at %s. The cards may have changed numbers; "
                "`first rig probe` shows where each is now. Correct DEVICE and calibrate the "
                "cards again, or correct BUS-PATH if you have moved this card.",
                name, found, wanted);
}

void bus_path_warn(const struct comedi_card *card)
{
    struct wiring *wiring = card->wiring;
    const struct wired_device *own = &wiring->devices[card->number];
    size_t alike = 0;
    for (size_t i = 0; i < wiring->device_count; i++)
        alike += strcmp(wiring->devices[i].model, own->model) == 0;
    char path[BUS_PATH_SIZE];
    if (alike > 1 && !own->bus_path[0] && bus_path_of(card->handle, path))
        wiring_warn(
            wiring,
            "%s:%u: %s could change numbers with a like card at a restart. Check that it is "
            "the right card, and add BUS-PATH %s after its name.",
            wiring->source, own->source_line, own->path, path);
}
