#include "drivers/device_list.h"

#include "drivers/sim/drawn_camera.h"
#include "drivers/sim/simulator.h"
#include "drivers/sound/loudness.h"

/* The linker gathers what REGISTER_DEVICE_KIND has defined. */
extern const struct device_kind *const kinds[] __asm__("__start_device_kinds");

/* Every connection in turn, and then the timer. NULL past the last. */
static const struct connection *need_at(const struct wiring *wiring, size_t index, enum use *use)
{
    const struct connection *at = wiring_connection(wiring, index, use);
    if (at || !wiring->card_timer || (index > 0 && !wiring_connection(wiring, index - 1, use)))
        return at;
    *use = USE_TIMER;
    return &wiring->timer;
}

static bool is_used(const struct wiring *wiring, size_t number)
{
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = need_at(wiring, i, &use)); i++)
        if (device_number(wiring, at) == number)
            return true;
    return false;
}

/* NULL if it can be used so. */
static const char *lack_of(const struct device *device, enum use use, bool streaming)
{
    switch (use) {
    case USE_OUTPUT:
        return device->write_outputs || device->box ? NULL : "output lines";
    case USE_INPUT:
        return device->read_inputs ? NULL : "input lines";
    case USE_CHANNEL:
        if (device->frame_period > 0)
            return NULL;
        if (streaming)
            return device->start_stream ? NULL : "A/D channels that it can pace";
        return device->read_scan || device->box ? NULL : "A/D channels that can be read one by one";
    case USE_LEVEL:
        return device->write_level ? NULL : "D/A channels";
    default:
        return device->read_counter && !device->blocks ? NULL : "8254";
    }
}

static bool share_out(const struct device_list *list, struct error *error)
{
    const struct wiring *wiring = list->wiring;
    size_t counts[USE_TIMER + 1] = {0};
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = need_at(wiring, i, &use)); i++) {
        struct device *device = device_at(list, at);
        const char *lack = lack_of(device, use, wiring->streaming);
        if (lack)
            return wiring_refuse(wiring, at, error, "%s has no %s.",
                                 wiring->devices[at->device].path, lack);
        struct line_set *shares[] = {&device->outputs, &device->inputs, &device->channels};
        if (use < COUNT_OF(shares))
            line_put(shares[use], counts[use]++, true);
    }
    return true;
}

static bool open_all(struct device_list *list, struct wiring *wiring, uint64_t seed,
                     struct error *error)
{
    for (size_t i = 0; i < list->count; i++) {
        const struct device_kind *kind = !wiring->simulated     ? wiring->devices[i].kind
                                         : is_camera(wiring, i) ? &drawn_camera_kind
                                                                : &simulator_kind;
        if (is_used(wiring, i) && !(list->items[i] = kind->open(wiring, i, seed, error)))
            return false;
    }
    if (!share_out(list, error))
        return false;
    for (struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count; it++)
        it->source = streams(wiring, device_at(list, &it->at))
                         ? 1 + (uint32_t)device_number(wiring, &it->at)
                         : POLLED;
    FOR_EACH_DEVICE (i, list)
        if (list->items[i]->engage && !list->items[i]->engage(list->items[i], error))
            return false;
    return true;
}

static void close_all(struct device_list *list)
{
    FOR_EACH_DEVICE (i, list)
        list->items[i]->close(list->items[i]);
    *list = (struct device_list){0};
}

bool device_list_open(struct device_list *list, struct wiring *wiring, uint64_t seed,
                      struct error *error)
{
    *list = (struct device_list){
        wiring, wiring->simulated && wiring->camera_count == 0 ? 1 : wiring->device_count, {0}};
    if ((wiring->is_for_setup || each_sound_fits(wiring, error)) &&
        open_all(list, wiring, seed, error))
        return true;
    close_all(list);
    return false;
}

void device_list_close(struct device_list *list)
{
    FOR_EACH_DEVICE (i, list)
        list->items[i]->make_safe(list->items[i]);
    close_all(list);
}

bool device_is_awaited(const struct wiring *wiring, struct error *why)
{
    for (size_t i = 0; i < wiring->device_count && !wiring->simulated; i++) {
        const struct wired_device *device = &wiring->devices[i];
        if (is_used(wiring, i) && device->kind->is_due && device->kind->is_due(device->path, why)) {
            error_prefix(why, "%s:%u: ", wiring->source, device->source_line);
            return true;
        }
    }
    return false;
}

void device_list_begin_session(const struct device_list *list, nanos now, size_t station)
{
    FOR_EACH_DEVICE (i, list)
        if (list->items[i]->begin_session)
            list->items[i]->begin_session(list->items[i], now, station);
}

/* ---- For the guardian, which is a copy of this program and so numbers the kinds alike ---- */

void device_list_write_safeguards(const struct device_list *list, struct safeguard *safeguards)
{
    FOR_EACH_DEVICE (i, list) {
        if (!list->items[i]->write_safeguard)
            continue;
        list->items[i]->write_safeguard(list->items[i], &safeguards[i]);
        while (kinds[safeguards[i].kind] != list->wiring->devices[i].kind)
            safeguards[i].kind++;
    }
}

static void *open_any(const struct safeguard *safeguard, struct error *error)
{
    return kinds[safeguard->kind]->guard.open(safeguard, error);
}

static void make_any_safe(void *device, const struct safeguard *safeguard)
{
    kinds[safeguard->kind]->guard.make_safe(device, safeguard);
}

const struct safeguard_user any_safeguard_user = {open_any, make_any_safe};
