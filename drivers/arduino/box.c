/* The running Arduino, as the rig sees a box: edges and their receipts, news, and its health. */
#include <stdlib.h>
#include <sys/param.h>

#include "drivers/arduino/arduino.h"
#include "drivers/arduino/handshake.h"
#include "drivers/arduino/port.h"
#include "drivers/clock.h"

/* The rest of its queue is left for answers to inputs. */
enum { MOST_AHEAD = WIRE_QUEUE - 6 };
static const nanos PATIENCE = SECOND;

#define GOES_SAFE "A board that has power goes safe by itself."

static uint32_t ticks_of(nanos box_time)
{
    return (uint32_t)(box_time / WIRE_TICK_NS);
}

/* ---- Speaking and listening ---- */

static bool has_gone(const struct arduino *arduino, struct error *error)
{
    return FAIL(error, "%s has gone: its cable is out, or it has lost power. " GOES_SAFE,
                arduino->path);
}

static bool is_well(struct arduino *arduino, nanos now, struct error *error)
{
    const struct arduino_link *link = &arduino->link;
    const char *path = arduino->path;
    unsigned progress = link->acknowledged == link->ordered ? arduino->acknowledgements.count + 1
                                                            : (unsigned)link->acknowledged;
    if (link->greeting.nonce == 0)
        return FAIL(error,
                    "%s was reset, by its button, by a dip in its power, or by its watchdog after "
                    "a hang. Its pins now float.",
                    path);
    if (silence_of(&arduino->reports, (unsigned)link->reports, now) > PATIENCE)
        return FAIL(
            error,
            "%s has not answered for a second: it was reset, or its cable has failed. " GOES_SAFE,
            path);
    if (silence_of(&arduino->acknowledgements, progress, now) > PATIENCE + PATIENCE / 4)
        return FAIL(error, "%s no longer hears the computer. Check its cable. " GOES_SAFE, path);
    if (arduino->is_overrun)
        return FAIL(error, "%s was given more edges than its link can carry. " GOES_SAFE, path);
    return !link->refused ||
           FAIL(error,
                "%s has refused an order for pin %u. Renew its firmware with `first rig flash`.",
                path, link->orders[link->refused % LINK_ORDERS].pin);
}

static bool receive(struct device *device, nanos now, nanos *heard_until, struct error *error)
{
    struct arduino *arduino = arduino_of(device);
    struct arduino_link *link = &arduino->link;
    uint64_t reports = link->reports;
    bool is_all = false;
    for (int reads = 0; reads < 4 && !is_all; reads++)
        if (!read_port(arduino->port, link, &is_all))
            return has_gone(arduino, error);
    /* The clock is read afresh, since no byte may seem to have come earlier than it did. */
    if (is_all && link->reports > reports)
        timebase_observe(&arduino->timebase, link->box_time, monotonic_time() - link->on_the_wire,
                         arduino->is_running);
    *heard_until = timebase_to_host(&arduino->timebase, link->heard_until);
    return is_well(arduino, now, error);
}

static bool send_orders(struct device *device, nanos now, struct error *error)
{
    struct arduino *arduino = arduino_of(device);
    uint8_t frame[LONGEST_FRAME];
    for (size_t size; (size = link_next_frame(&arduino->link, now, frame)) > 0;)
        if (port_write(arduino->port, frame, size) < 0)
            return has_gone(arduino, error);
    return true;
}

static bool input_news(const struct arduino *arduino, const struct link_event *event,
                       struct news *news)
{
    FOR_EACH_LINE (line, &arduino->device.inputs) {
        const struct input_line *input = &arduino->wiring->inputs[line];
        if (input->at.channel != event->pin)
            continue;
        *news = (struct news){NEWS_INPUT, line, (event->kind == EVENT_HIGH) != input->active_low,
                              timebase_to_host(&arduino->timebase, event->time)};
        return true;
    }
    return false;
}

static bool next_news(struct device *device, struct news *news)
{
    struct arduino *arduino = arduino_of(device);
    struct arduino_link *link = &arduino->link;
    *news = (struct news){.kind = NEWS_CLOCK_JUMP};
    if (arduino->jumps_told != arduino->timebase.jumps) {
        arduino->jumps_told = arduino->timebase.jumps;
        return true;
    }
    while (link->events_out < link->events_in) {
        const struct link_event *event = &link->events[link->events_out++ % LINK_EVENTS];
        news->kind = event->kind == EVENT_TRIPPED ? NEWS_TRIP : NEWS_INPUTS_LOST;
        if (event->kind == EVENT_TRIPPED || event->kind == EVENT_INPUTS_LOST ||
            (event->kind <= EVENT_HIGH && input_news(arduino, event, news)))
            return true;
    }
    return false;
}

/* ---- Orders ---- */

static uint64_t order(struct arduino *arduino, enum wire_order kind, size_t line, uint32_t value)
{
    uint64_t number =
        link_order(&arduino->link, kind, (uint8_t)arduino->wiring->outputs[line].at.channel, value);
    arduino->is_overrun |= number == 0;
    return number;
}

static void arm(struct device *device)
{
    struct arduino *arduino = arduino_of(device);
    arduino->is_running = true;
    order(arduino, ORDER_ARM, 0, 0);
}

void renew_limit(struct arduino *arduino, size_t line)
{
    const nanos unit = (nanos)WIRE_LIMIT_TICKS * WIRE_TICK_NS;
    nanos length = timebase_length(&arduino->timebase, arduino->wiring->outputs[line].longest_on);
    uint32_t limit = (uint32_t)((length + unit - 1) / unit), had = arduino->limits[line];
    if (limit != had && (had == 0 || labs((long)limit - had) > 1 + limit / 20000))
        order(arduino, ORDER_LIMIT, line, arduino->limits[line] = limit);
}

static uint64_t order_edge(struct device *device, size_t line, bool on, UNUSED struct tuning tuning,
                           nanos time, bool ahead)
{
    struct arduino *arduino = arduino_of(device);
    bool activates = on != arduino->wiring->outputs[line].safe_on;
    if (ahead && arduino->link.unanswered >= MOST_AHEAD)
        return 0;
    if (activates)
        renew_limit(arduino, line);
    if (time == NEVER)
        return order(arduino, activates ? ORDER_ACTIVATE_NOW : ORDER_RELEASE_NOW, line, 0);
    nanos due = timebase_to_box(&arduino->timebase, time);
    uint64_t number =
        order(arduino, activates ? ORDER_ACTIVATE : ORDER_RELEASE, line, ticks_of(due));
    if (number > 0) {
        struct link_order *made = link_order_numbered(&arduino->link, number);
        made->planned = time;
        made->due = due - due % WIRE_TICK_NS;
        made->jumps = arduino->timebase.jumps;
    }
    return number;
}

static void withdraw(struct device *device, size_t line, uint64_t number)
{
    order(arduino_of(device), ORDER_WITHDRAW, line, (uint8_t)(number - 1));
}

/* An edge is as late as the box says, whatever the line has done since it was ordered. */
static struct receipt receipt(struct device *device, uint64_t number)
{
    struct arduino *arduino = arduino_of(device);
    const struct timebase *timebase = &arduino->timebase;
    const struct link_order *edge = link_order_numbered(&arduino->link, number);
    if (arduino->link.ordered - number >= LINK_ORDERS)
        return (struct receipt){RECEIPT_DROPPED, NEVER};
    struct receipt receipt = edge->receipt;
    bool follows = edge->planned != NEVER && edge->jumps == timebase->jumps;
    receipt.time = timebase_to_host(timebase, receipt.time) +
                   (follows ? edge->planned - timebase_to_host(timebase, edge->due) : 0);
    return receipt;
}

const struct box arduino_box = {
    /* A stall of 50 ms and the way there fit in it, and it is over before the box trips. */
    .lead = 75 * MILLISECOND, .recall = 10 * MILLISECOND, .receive = receive,
    .next_news = next_news,   .send = send_orders,        .arm = arm,
    .order_edge = order_edge, .withdraw = withdraw,       .receipt = receipt,
};
