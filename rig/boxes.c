/* The tick thread's conversation with the devices that have a clock and a queue of their own. */
#include <sys/param.h>

#include "rig/state.h"

static const nanos LONGEST_FAREWELL = SECOND;

#define FOR_EACH_BOX(device, number, rig)                                                          \
    FOR_EACH_DEVICE (number, (rig)->devices)                                                       \
        for (struct device * (device) = (rig)->devices->items[number];                             \
             (device) && (device)->box && !(rig)->lost[number]; (device) = NULL)

/* Returns whether it has tripped. */
static bool take_news(struct rig *rig, struct device *device, size_t number)
{
    static const enum trouble troubles[] = {[NEWS_INPUTS_LOST] = TROUBLE_INPUTS_LOST,
                                            [NEWS_CLOCK_JUMP] = TROUBLE_CLOCK_JUMP,
                                            [NEWS_UNDERRUN] = TROUBLE_UNDERRUN,
                                            [NEWS_CLIPPED] = TROUBLE_DISTORTED,
                                            [NEWS_MIXER] = TROUBLE_MIXER};
    bool tripped = false;
    for (struct news news; device->box->next_news(device, &news);) {
        if (news.kind == NEWS_INPUT)
            take_stamped_input(rig, news.line, news.on, news.time);
        else if (news.kind == NEWS_TRIP)
            tripped = true;
        else
            tell_stations(rig, troubles[news.kind], number);
    }
    return tripped;
}

uint32_t hear_boxes(struct rig *rig)
{
    uint32_t tripped = 0;
    FOR_EACH_BOX (device, number, rig) {
        struct error error;
        nanos heard_until = 0;
        bool worked = device->box->receive(device, clock_now(rig), &heard_until, &error);
        tripped |= (uint32_t)take_news(rig, device, number) << number;
        settle_stamped_inputs(rig, &device->inputs, heard_until);
        check_device(rig, number, worked, &error);
    }
    return rig->failed ? 0 : tripped;
}

/*
 * A box's clock is placed by when its reports arrive, and they come in a rhythm. Looks at the ticks
 * alone could all be late by most of a tick, so another falls at a different place each time.
 */
void glance_at_boxes(struct rig *rig, nanos latest)
{
    enum { PLACES = 11 };
    nanos tick = rig->wiring->tick, ignored;
    nanos time = rig->next_tick - tick + (rig->next_tick / tick * 4 % PLACES) * tick / PLACES;
    struct error error;
    if (!boxes_of(rig) || time > latest || time <= clock_now(rig) ||
        rig->clock->wait_until(rig->clock, time, false) >= rig->next_tick)
        return;
    FOR_EACH_BOX (device, number, rig)
        check_device(rig, number, device->box->receive(device, clock_now(rig), &ignored, &error),
                     &error);
}

void speak_to_boxes(struct rig *rig)
{
    struct error error;
    FOR_EACH_BOX (device, number, rig)
        check_device(rig, number, device->box->send(device, clock_now(rig), &error), &error);
}

void arm_boxes(struct rig *rig, uint32_t devices)
{
    FOR_EACH_BOX (device, number, rig)
        if (devices >> number & 1 && !rig->failed)
            device->box->arm(device);
}

uint64_t order_box_edge(struct rig *rig, size_t line)
{
    const struct connection *at = &rig->wiring->outputs[line].at;
    struct device *device = device_at(rig->devices, at);
    nanos planned = rig->interlock.edges[line].planned;
    bool on = line_is_on(&rig->interlock.on, line);
    if (rig->lost[at->device])
        return 0;
    return device->box->order_edge(device, line, on, tuning_of_edge(rig, line, on),
                                   planned == NEVER ? NEVER : MIN(planned, rig->time), false);
}

static bool awaits_receipts(struct rig *rig)
{
    bool holding = false;
    FOR_EACH_STATION (station, rig) {
        release_records(station);
        holding |= station->is_holding;
    }
    return holding;
}

void part_from_boxes(struct rig *rig)
{
    nanos now = clock_now(rig), end = now + LONGEST_FAREWELL, ignored;
    struct error error;
    while (boxes_of(rig) && now < end && awaits_receipts(rig)) {
        speak_to_boxes(rig);
        now = rig->clock->wait_until(rig->clock, now + MILLISECOND, false);
        FOR_EACH_BOX (device, number, rig)
            check_device(rig, number, device->box->receive(device, now, &ignored, &error), &error);
    }
    FOR_EACH_BOX (device, number, rig)
        rig->lost[number] = true;
}
