/* Opening an Arduino, setting its pins up, and closing it. */
#include "drivers/arduino/driver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/arduino/arduino.h"
#include "drivers/arduino/boards.h"
#include "drivers/arduino/handshake.h"
#include "drivers/arduino/port.h"
#include "drivers/clock.h"
#include "support/memory.h"

/* To its clock: when it opens, and again when the rig starts. */
static const nanos LISTENING = 400 * MILLISECOND;

/* Before it runs: speaks and listens for so long, and until it has done and told all. */
static bool converse(struct arduino *arduino, nanos least, struct error *error)
{
    struct device *device = &arduino->device;
    const struct arduino_link *link = &arduino->link;
    nanos start = monotonic_time(), settled_at = NEVER, heard_until;
    for (nanos now = start; link->heard_until <= settled_at; now = monotonic_time()) {
        if (!arduino_box.send(device, now, error))
            return false;
        port_await(arduino->port, 2 * MILLISECOND);
        if (!arduino_box.receive(device, monotonic_time(), &heard_until, error))
            return false;
        for (struct news news; arduino_box.next_news(device, &news);)
            if (news.kind == NEWS_INPUT)
                line_put(&arduino->inputs_on, news.line, news.on);
        /* What comes at first may have lain in the port for minutes. */
        if (settled_at == NEVER && now - start >= least && link->acknowledged == link->ordered)
            settled_at = link->box_time;
        if (now - start > least + 3 * SECOND)
            return FAIL(error,
                        "the inputs of %s never come to rest. Give each a pull resistor, or say "
                        "ACTIVE-LOW and wire its switch to ground.",
                        arduino->path);
    }
    return true;
}

static void order_set_up(struct arduino *arduino)
{
    const struct wiring *wiring = arduino->wiring;
    const struct device *device = &arduino->device;
    struct arduino_link *link = &arduino->link;
    FOR_EACH_LINE (line, &device->outputs) {
        const struct output_line *output = &wiring->outputs[line];
        link_order(link, ORDER_OUTPUT, (uint8_t)output->at.channel,
                   output->safe_on != output->active_low);
        renew_limit(arduino, line);
    }
    FOR_EACH_LINE (line, &device->inputs)
        link_order(link, ORDER_INPUT, (uint8_t)wiring->inputs[line].at.channel,
                   wiring->inputs[line].active_low);
    FOR_EACH_LINE (index, &device->channels) {
        const struct channel *channel = &wiring->channels[index];
        link_order(link, channel->is_encoder ? ORDER_ENCODER : ORDER_CHANNEL,
                   (uint8_t)channel->at.channel, channel->second_pin);
        link->has_encoder |= channel->is_encoder;
        link->channels = (uint8_t)(link->channels + !channel->is_encoder);
    }
}

static bool engage(struct device *device, struct error *error)
{
    order_set_up(arduino_of(device));
    return converse(arduino_of(device), LISTENING, error);
}

/* The rig may have waited for minutes since it opened, and what the inputs did meanwhile is stale.
 */
static bool read_inputs(struct device *device, nanos now, struct line_set *on, struct error *error)
{
    (void)now;
    bool worked = converse(arduino_of(device), LISTENING, error);
    *on = arduino_of(device)->inputs_on;
    return worked;
}

static void make_safe(struct device *device)
{
    send_halt(arduino_of(device)->port);
}

static void write_safeguard(struct device *device, struct safeguard *safeguard)
{
    safeguard->descriptor = arduino_of(device)->port;
    safeguard->count = 1;
}

static void close_arduino(struct device *device)
{
    if (arduino_of(device)->port >= 0)
        port_close(arduino_of(device)->port);
    free(device);
}

/* Linux numbers such ports in the order in which it finds them. */
static void warn_of_swaps(struct wiring *wiring, size_t number)
{
    const struct wired_device *own = &wiring->devices[number];
    for (size_t i = 0; i < wiring->device_count && name_starts(own->path, "/dev/tty"); i++)
        if (i != number && wiring->devices[i].kind == own->kind)
            wiring_warn(wiring,
                        "%s:%u: after a restart, %s may be another of the boards. Use the lasting "
                        "name that `first rig probe` shows.",
                        wiring->source, own->source_line, own->path);
}

static struct device *open_arduino(struct wiring *wiring, size_t number, uint64_t seed,
                                   struct error *error)
{
    (void)seed;
    struct wired_device *wired = &wiring->devices[number];
    struct arduino *arduino = allocate(1, sizeof *arduino);
    /* Touched now, so that no order meets a page fault. */
    explicit_bzero(arduino, sizeof *arduino);
    arduino->device = (struct device){.box = &arduino_box,
                                      .engage = engage,
                                      .read_inputs = read_inputs,
                                      .start_stream = start_scans,
                                      .next_scan = next_arduino_scan,
                                      .make_safe = make_safe,
                                      .write_safeguard = write_safeguard,
                                      .close = close_arduino};
    arduino->wiring = wiring;
    arduino->number = number;
    arduino->path = wired->path;
    arduino->port = handshake(wired->path, &arduino->link, error);
    if (arduino->port < 0)
        error_prefix(error, "%s:%u: ", wiring->source, wired->source_line);
    if (arduino->port < 0 || !board_suits(wiring, number, arduino->link.greeting.board, error)) {
        close_arduino(&arduino->device);
        return NULL;
    }
    timebase_start(&arduino->timebase, monotonic_time());
    snprintf(wired->model, sizeof wired->model, "Arduino %s",
             board_name(arduino->link.greeting.board));
    describe_channels(wiring, number);
    warn_of_swaps(wiring, number);
    return &arduino->device;
}

static bool is_due(const char *path, struct error *why)
{
    error_set(why, "%s is not plugged in.", path);
    return access(path, F_OK) != 0 && errno == ENOENT;
}

/* ---- In the guardian's process, which need only halt the box sooner than it would by itself ----
 */

static void *adopt(const struct safeguard *safeguard, struct error *error)
{
    static char adopted;
    (void)safeguard, (void)error;
    return &adopted;
}

static void halt(void *device, const struct safeguard *safeguard)
{
    (void)device;
    send_halt(safeguard->descriptor);
}

const struct device_kind arduino_kind = {.open = open_arduino,
                                         .is_due = is_due,
                                         .can_serve = arduino_can_serve,
                                         .guard = {adopt, halt},
                                         .is_box = true};
REGISTER_DEVICE_KIND(arduino_kind);
