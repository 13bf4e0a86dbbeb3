#include "firmware/outputs.h"

#include <stddef.h>

#include "firmware/clock.h"
#include "firmware/events.h"
#include "firmware/timer_queue.h"

/* An answer to an input gets here late. If it is a short pulse, it keeps its length all the same.
 */
#define LONGEST_LAG MILLISECONDS(10)
#define SHORT_PULSE MILLISECONDS(100)
/* An order that is later than this comes from a host that has lost track. */
#define STALE MILLISECONDS(250)
#define LAP_TICKS (UINT32_C(1) << 30)

static struct output {
    uint8_t number;
    bool safe_high : 1;
    bool is_timed : 1;   /* active, as far as its edges have been told of */
    bool is_blocked : 1; /* cut off, and not yet released */
    uint8_t laps;        /* of LAP_TICKS, by which `changed_at` has been moved on */
    uint32_t limit, changed_at;
    uint32_t planned; /* for its latest order, */
    uint16_t lag;     /* which was put off by so much */
} outputs[MOST_OUTPUTS];
static uint8_t count;
static bool is_armed;

static uint8_t find(uint8_t pin)
{
    uint8_t index = 0;
    while (index < count && outputs[index].number != pin)
        index++;
    return index;
}

bool outputs_add(uint8_t pin, bool safe_high)
{
    if (count == MOST_OUTPUTS || !pin_take(pin, &timed_pins[count].pin))
        return false;
    outputs[count] =
        (struct output){.number = pin, .safe_high = safe_high, .changed_at = clock_now()};
    pin_put(timed_pins[count].pin, 0, safe_high);
    pin_put(timed_pins[count].pin, DIRECTION, true);
    queue_expect(++count);
    return true;
}

bool outputs_limit(uint8_t pin, uint32_t limit)
{
    uint8_t index = find(pin);
    if (index < count)
        outputs[index].limit = limit;
    return index < count;
}

/* ---- Telling, and the limits ---- */

static void tell_of_fired(void)
{
    for (struct timed_edge edge; queue_take_fired(&edge);) {
        struct output *output = &outputs[edge.output];
        if (!(edge.flags & EDGE_ACTIVATES))
            output->is_blocked = false;
        if (edge.flags & EDGE_CHANGED) {
            output->is_timed = edge.flags & EDGE_ACTIVATES;
            output->changed_at = edge.time;
            output->laps = 0;
        }
        events_add_promised(edge.flags & EDGE_CHANGED ? EVENT_MADE : EVENT_NEEDLESS, edge.number,
                            output->changed_at);
    }
}

/* Not if an edge has been made that has yet to be told of, since that may have been this output's.
 */
static void cut_off(uint8_t index)
{
    struct output *output = &outputs[index];
    bool cuts;
    UNINTERRUPTED
    {
        cuts = !queue_has_fired();
        if (cuts) {
            pin_put(timed_pins[index].pin, 0, output->safe_high);
            timed_pins[index].active = false;
        }
    }
    if (cuts) {
        output->changed_at = clock_now();
        output->is_timed = false;
        output->is_blocked = true;
    }
}

/* In the units of a limit. */
static uint32_t time_on(struct output *output)
{
    uint32_t ticks = clock_now() - output->changed_at;
    if (ticks >= LAP_TICKS) {
        ticks -= LAP_TICKS;
        output->changed_at += LAP_TICKS;
        output->laps++;
    }
    return output->laps * (LAP_TICKS / WIRE_LIMIT_TICKS) + ticks / WIRE_LIMIT_TICKS;
}

bool outputs_watch(void)
{
    bool is_close = false;
    tell_of_fired();
    for (uint8_t i = 0; i < count; i++) {
        struct output *output = &outputs[i];
        if (!output->is_timed || output->limit == 0)
            continue;
        /* A pulse of exactly the limit ends by its own edge. */
        uint32_t time = time_on(output);
        if (time > output->limit + 1)
            cut_off(i);
        is_close |= time + MILLISECONDS(1) / WIRE_LIMIT_TICKS > output->limit;
    }
    return is_close;
}

/* ---- Orders ---- */

static const struct timed_edge *last_waiting(uint8_t index)
{
    const struct timed_edge *last = NULL;
    for (const struct timed_edge *edge = NULL; (edge = queue_next(edge));)
        if (edge->output == index)
            last = edge;
    return last;
}

/* What a late start has put off is made up for in the rests between pulses. */
static uint32_t with_lag(struct output *output, bool activates, uint32_t planned, uint32_t now)
{
    uint32_t since_last = planned - output->planned;
    int32_t late = ticks_after(now, planned), lag = output->lag;
    if (since_last > SHORT_PULSE)
        lag = 0;
    else if (activates)
        lag -= (int32_t)(since_last / 2);
    if (activates && late > lag)
        lag = late;
    output->planned = planned;
    output->lag = lag > 0 && lag <= LONGEST_LAG ? (uint16_t)lag : 0;
    return planned + output->lag;
}

static uint32_t later_of(uint32_t a, uint32_t b)
{
    return ticks_after(a, b) > 0 ? a : b;
}

bool outputs_order(uint8_t number, enum wire_order kind, uint8_t pin, uint32_t time)
{
    uint8_t index = find(pin);
    if (index == count)
        return false;
    struct output *output = &outputs[index];
    bool activates = kind == ORDER_ACTIVATE || kind == ORDER_ACTIVATE_NOW;
    bool is_timed = kind == ORDER_ACTIVATE || kind == ORDER_RELEASE;
    tell_of_fired();
    const struct timed_edge *last = last_waiting(index);
    uint32_t now = clock_now() + MICROSECONDS(80); /* by which it will be in the queue */
    bool is_stale = is_timed && ticks_after(now, time) > STALE;
    if (activates && (!is_armed || is_stale || (output->is_blocked && !last))) {
        events_add(EVENT_DROPPED, number, now);
        return true;
    }
    time = later_of(is_timed ? with_lag(output, activates, time, now) : now, now);
    if (last) {
        uint32_t its_time;
        UNINTERRUPTED
        {
            its_time = last->time;
        }
        time = later_of(time, its_time + 2 * QUEUE_GRAIN);
    }
    events_promise();
    queue_add(&(struct timed_edge){time, NO_EDGE, number, index, activates ? EDGE_ACTIVATES : 0});
    return true;
}

/* Removes an output's edges after `before`. After a trip, the releases among them have been made.
 */
static void drop_edges(uint8_t index, struct timed_edge *before, bool has_tripped)
{
    for (struct timed_edge *edge; (edge = queue_next(before));) {
        if (edge->output != index || !queue_remove(before, edge)) {
            before = edge;
            continue;
        }
        bool is_made = has_tripped && !(edge->flags & EDGE_ACTIVATES);
        events_add_promised(is_made ? EVENT_NEEDLESS : EVENT_DROPPED, edge->number,
                            outputs[index].changed_at);
    }
}

bool outputs_withdraw(uint8_t pin, uint8_t number)
{
    uint8_t index = find(pin);
    if (index == count)
        return false;
    /* If that order has been carried out, all that wait are later ones. */
    struct timed_edge *before = NULL, *edge;
    while ((edge = queue_next(before)) && !(edge->output == index && edge->number == number))
        before = edge;
    drop_edges(index, edge ? before : NULL, false);
    return true;
}

/* ---- The trip ---- */

void outputs_trip(void)
{
    /* No edge may slip in between two outputs. */
    TIMSK1 &= (uint8_t)~_BV(OCIE1A);
    tell_of_fired();
    for (uint8_t i = 0; i < count; i++)
        if (outputs[i].is_timed)
            cut_off(i);
    for (uint8_t i = 0; i < count; i++) {
        outputs[i].is_blocked = false;
        drop_edges(i, NULL, true);
    }
    TIMSK1 |= _BV(OCIE1A);
    if (is_armed)
        events_add(EVENT_TRIPPED, 0, clock_now());
    is_armed = false;
}

void outputs_arm(void)
{
    is_armed = true;
}

bool outputs_are_armed(void)
{
    return is_armed;
}

void outputs_forget(void)
{
    outputs_trip();
    count = 0;
}
