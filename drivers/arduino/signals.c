/* An Arduino's A/D channels and its encoder, as a stream of scans. */
#include <math.h>
#include <sys/param.h>

#include "drivers/arduino/arduino.h"
#include "drivers/arduino/boards.h"

enum { FULL_SCALE = 1023 };
/* Against its own supply, which is only roughly 5 V. */
static const double VOLTS_A_COUNT = 5.0 / 1024;
/* An encoder's counts are stored from here, so that they can fall below its start. */
static const int64_t MIDDLE = INT64_C(1) << 30;

void describe_channels(struct wiring *wiring, size_t number)
{
    for (struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count;
         it++) {
        if (it->at.device != number)
            continue;
        it->full_scale = it->is_encoder ? (uint32_t)(2 * MIDDLE - 1) : FULL_SCALE;
        it->gain = it->is_encoder ? it->per_volt : it->per_volt * VOLTS_A_COUNT;
        it->offset = it->is_encoder ? -it->gain * (double)MIDDLE : it->at_zero_volts;
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): a card changes the period */
bool start_scans(struct device *device, nanos now, nanos *period, struct error *error)
{
    (void)now;
    struct arduino *arduino = arduino_of(device);
    struct arduino_link *link = &arduino->link;
    /* A card may have rounded it down. */
    if (!arduino_can_serve(arduino->wiring, arduino->number, *period, 0, error))
        return false;
    nanos ticks = (timebase_length(&arduino->timebase, *period) + WIRE_TICK_NS / 2) / WIRE_TICK_NS;
    link->period = ticks * WIRE_TICK_NS;
    link->series = link_order(link, ORDER_PERIOD, 0, (uint32_t)ticks);
    link->scans_out = link->scans_in;
    arduino->is_overrun |= link->series == 0;
    return true;
}

/* Its position, or its counts a second since the last scan. */
static uint32_t follow_encoder(struct arduino *arduino, const struct link_scan *scan, bool as_speed)
{
    __auto_type last = &arduino->encoder;
    int16_t steps = (int16_t)(last->is_known ? scan->position - last->count : 0);
    nanos elapsed = MAX(scan->time - last->time, MICROSECOND);
    double speed = steps * (double)timebase_length(&arduino->timebase, SECOND) / (double)elapsed;
    last->is_known = true;
    last->count = scan->position;
    last->position += steps;
    last->time = scan->time;
    return (uint32_t)MIN(MAX(MIDDLE + (as_speed ? llround(speed) : last->position), 0),
                         2 * MIDDLE - 1);
}

enum stream_result next_arduino_scan(struct device *device, nanos now, struct scan *scan,
                                     struct error *error)
{
    (void)now, (void)error;
    struct arduino *arduino = arduino_of(device);
    struct arduino_link *link = &arduino->link;
    if (link->scans_out == link->scans_in)
        return STREAM_EMPTY;
    const struct link_scan *sent = &link->scans[link->scans_out++ % LINK_SCANS];
    const uint16_t *counts = sent->counts;
    scan->time = timebase_to_host(&arduino->timebase, sent->time);
    FOR_EACH_LINE (i, &device->channels) {
        const struct channel *channel = &arduino->wiring->channels[i];
        scan->counts[i] =
            channel->is_encoder ? follow_encoder(arduino, sent, channel->as_speed) : *counts++;
    }
    return STREAM_SCAN;
}
