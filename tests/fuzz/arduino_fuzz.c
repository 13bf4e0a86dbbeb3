/*
 * The host's end of the wire protocol, through the whole driver, on a port that the input scripts.
 * The input is a run of pieces. Each begins with a byte that says what it is and how long: raw
 * bytes, a body that is sealed first so that it gets past the checksum, or an order of the host's.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "drivers/arduino/arduino.h"
#include "drivers/arduino/port.h"

static uint8_t waiting[LONGEST_FRAME];
static size_t waiting_size;

int port_open(UNUSED const char *path, UNUSED struct error *error)
{
    return -1;
}

void port_close(UNUSED int port)
{
}

void port_await(UNUSED int port, UNUSED nanos patience)
{
}

ssize_t port_read(UNUSED int port, uint8_t *bytes, size_t size)
{
    size_t count = MIN(size, waiting_size);
    memcpy(bytes, waiting, count);
    waiting_size = 0;
    return (ssize_t)count;
}

/* Whatever it is told, the driver must say only what the firmware can read. */
ssize_t port_write(UNUSED int port, const uint8_t *bytes, size_t size)
{
    uint8_t frame[LONGEST_FRAME];
    size_t length = wire_unseal(memcpy(frame, bytes, size), (uint8_t)(size - 1));
    if (length % WIRE_ITEM != WIRE_ORDERS_HEAD || length / WIRE_ITEM > WIRE_MOST_ORDERS)
        abort();
    return (ssize_t)size;
}

static void tick(struct arduino *arduino, nanos now)
{
    struct device *device = &arduino->device;
    struct error error;
    struct scan scan;
    nanos heard_until;
    arduino_box.receive(device, now, &heard_until, &error);
    for (struct news news; arduino_box.next_news(device, &news);)
        if (news.kind == NEWS_INPUT && news.line != 0)
            abort();
    while (next_arduino_scan(device, now, &scan, &error) == STREAM_SCAN)
        if (scan.counts[0] > 1023)
            abort();
    arduino_box.receipt(device, arduino->link.ordered);
    arduino_box.send(device, now, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct wiring wiring = {
        .outputs = {{.at.channel = 8, .longest_on = SECOND}},
        .inputs = {{.at.channel = 2}},
        .channels = {[1] = {.is_encoder = true, .as_speed = true}}};
    static struct arduino arduino;
    arduino = (struct arduino){.device = {.outputs = {{1}}, .inputs = {{1}}, .channels = {{3}}},
                               .wiring = &wiring,
                               .path = "",
                               .link = {.is_greeted = true,
                                        .channels = 1,
                                        .has_encoder = true,
                                        .series = 1,
                                        .period = MILLISECOND}};
    timebase_start(&arduino.timebase, 0);
    arduino_box.arm(&arduino.device);
    nanos now = SECOND;
    for (const uint8_t *at = data, *end = data + size; at < end; now += MILLISECOND) {
        unsigned kind = *at >> 6, length = MIN(*at % 64, (unsigned)(end - at - 1));
        memcpy(waiting + (kind > 1), at + 1, length);
        waiting_size = kind > 1 ? wire_seal(waiting, (uint8_t)length) : kind == 0 ? length : 0;
        if (kind == 1)
            arduino_box.order_edge(&arduino.device, 0, *at & 1, (struct tuning){0},
                                   *at & 2 ? NEVER : now, *at & 4);
        at += 1 + (kind == 1 ? 0 : length);
        tick(&arduino, now);
    }
    return 0;
}
