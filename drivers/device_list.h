/* The open devices of a rig. */
#ifndef FIRST_DRIVERS_DEVICE_LIST_H
#define FIRST_DRIVERS_DEVICE_LIST_H

#include "drivers/device.h"

struct device_list {
    const struct wiring *wiring;
    size_t count;
    struct device *items[MOST_DEVICES]; /* by device_number; NULL for one with nothing on it */
};

#define FOR_EACH_DEVICE(number, list)                                                              \
    for (size_t number = 0; (number) < (list)->count; (number)++)                                  \
        if ((list)->items[number])

static inline struct device *device_at(const struct device_list *list, const struct connection *at)
{
    return list->items[device_number(list->wiring, at)];
}

static inline bool streams(const struct wiring *wiring, const struct device *device)
{
    return !lines_empty(&device->channels) &&
           (wiring->streaming || device->box || device->frame_period > 0);
}

/* No line moves unless all of them open. Every output is then safe. A failure leaves it empty. */
bool device_list_open(struct device_list *list, struct wiring *wiring, uint64_t seed,
                      struct error *error);
/* Makes every output safe first. */
void device_list_close(struct device_list *list);
/* Whether a device of the rig has yet to appear. */
bool device_is_awaited(const struct wiring *wiring, struct error *why);
void device_list_begin_session(const struct device_list *list, nanos now, size_t station);

/* Fills in `count` zeroed safeguards, which this user can act on. */
void device_list_write_safeguards(const struct device_list *list, struct safeguard *safeguards);
extern const struct safeguard_user any_safeguard_user;

#endif
