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

bool bus_path_check(const struct devices *devices, size_t device, struct error *error)
{
    const char *name = devices->wiring->devices[device],
               *wanted = devices->wiring->bus_paths[device];
    char found[BUS_PATH_SIZE];
    if (!wanted[0])
        return true;
    if (!bus_path_of(devices->handles[device], found))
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

static bool has_twin(const struct devices *devices, size_t device)
{
    const char *driver = comedi_get_driver_name(devices->handles[device]);
    for (size_t i = 0; i < MOST_DEVICES; i++)
        if (i != device && devices->handles[i] &&
            strcmp(comedi_get_driver_name(devices->handles[i]), driver) == 0)
            return true;
    return false;
}

void bus_path_warn(const struct devices *devices)
{
    struct wiring *wiring = devices->wiring;
    char path[BUS_PATH_SIZE];
    for (size_t i = 0; i < MOST_DEVICES; i++)
        if (devices->handles[i] && !wiring->bus_paths[i][0] && has_twin(devices, i) &&
            bus_path_of(devices->handles[i], path))
            wiring_warn(wiring,
                        "%s:%u: %s could change numbers with a like card at a restart. Check that "
                        "it is the right card, and add BUS-PATH %s after its name.",
                        wiring->source, wiring->device_lines[i], wiring->devices[i], path);
}
