/*
 * The interrupt comes a little early, and lets others in while it gathers the edges of one moment.
 * It then waits for that moment and writes each port once, so many edges are as punctual as one.
 *
 * The list is in order of time. The interrupt only takes from its head, and leaves the links as
 * they are, so the main loop can walk it meanwhile.
 */
#include "firmware/timer_queue.h"

#include <avr/interrupt.h>
#include <stddef.h>

#include "firmware/clock.h"

static uint16_t head_start;

struct timed_pin timed_pins[MOST_OUTPUTS];

static struct timed_edge edges[WIRE_QUEUE];
static volatile uint8_t head = NO_EDGE;
static uint8_t unused;

enum { FIRED_RING = 64 };
static uint8_t fired[FIRED_RING];
static volatile uint8_t fired_in;
static uint8_t fired_out;

static void free_edge(uint8_t index)
{
    edges[index].next = unused;
    unused = index;
}

void queue_start(void)
{
    unused = NO_EDGE;
    for (uint8_t i = 0; i < (uint8_t)WIRE_QUEUE; i++)
        free_edge(i);
}

void queue_expect(uint8_t outputs)
{
    UNINTERRUPTED
    {
        head_start = (uint16_t)MICROSECONDS(45 + 11 * outputs);
    }
}

/* ---- The interrupt ---- */

void queue_aim(void)
{
    uint8_t first = head;
    if (first == NO_EDGE)
        return;
    uint32_t wake = edges[first].time - head_start;
    /* From further off, it comes once in each lap of the timer until the time is right. */
    bool is_near = ticks_after(wake, clock_now()) < 0x4000,
         is_past = ticks_after(wake, clock_now()) < 0;
    UNINTERRUPTED
    {
        uint16_t soonest = TCNT1 + 16;
        bool at_once = is_past || (is_near && (int16_t)((uint16_t)wake - soonest) < 0);
        if (first == head)
            OCR1A = compare_value(at_once ? soonest : (uint16_t)wake);
    }
}

/* Takes the edges of the next moment off the list. Returns the low half of the last one's time. */
static uint16_t gather(uint8_t flips[PORTS], uint8_t *in)
{
    uint8_t index = head;
    uint32_t end = edges[index].time + QUEUE_GRAIN;
    uint16_t time;
    do {
        struct timed_edge *edge = &edges[index];
        struct timed_pin *output = &timed_pins[edge->output];
        bool activates = edge->flags & EDGE_ACTIVATES;
        edge->flags |= EDGE_FIRED;
        if (output->active != activates) {
            output->active = activates;
            flips[output->pin.port] |= output->pin.mask;
            edge->flags |= EDGE_CHANGED;
        }
        time = (uint16_t)edge->time;
        fired[(*in)++ % FIRED_RING] = index;
        index = edge->next;
    } while (index != NO_EDGE && ticks_after(end, edges[index].time) >= 0);
    head = index;
    return time;
}

static inline uint32_t flip(const uint8_t flips[PORTS])
{
#if IS_MEGA
    PINB = flips[IN_B], PIND = flips[IN_D], PINE = flips[IN_E], PINK = flips[IN_K];
    PINA = flips[IN_A], PINC = flips[IN_C], PINF = flips[IN_F], PING = flips[IN_G];
    PINH = flips[IN_H], PINJ = flips[IN_J], PINL = flips[IN_L];
#else
    PINB = flips[IN_B], PINC = flips[IN_C], PIND = flips[IN_D];
#endif
    return clock_read();
}

static void fire_moment(bool is_overdue)
{
    uint8_t flips[PORTS] = {0}, in = fired_in;
    uint16_t due = gather(flips, &in);
    /* Other interrupts are kept out for the last few microseconds only. */
    for (int16_t left = INT16_MAX; !is_overdue && left > 0;) {
        cli();
        left = (int16_t)(due - TCNT1);
        if (left > MICROSECONDS(6))
            let_interrupts_in();
    }
    cli();
    uint32_t now = flip(flips);
    sei();
    for (uint8_t i = fired_in; i != in; i++)
        edges[fired[i % FIRED_RING]].time = now;
    fired_in = in;
    has_work = true;
}

static __attribute__((noinline)) void fire_what_is_due(void)
{
    while (head != NO_EDGE) {
        int32_t wait = ticks_after(edges[head].time, clock_now());
        if (wait > (int32_t)head_start + MICROSECONDS(40))
            break;
        fire_moment(wait < -QUEUE_GRAIN);
    }
}

ISR(TIMER1_COMPA_vect, ISR_NOBLOCK)
{
    static volatile bool is_running;
    if (is_running)
        return;
    is_running = true;
    fire_what_is_due();
    is_running = false;
    queue_aim();
}

/* ---- The main loop ---- */

bool queue_is_full(void)
{
    return unused == NO_EDGE;
}

struct timed_edge *queue_next(const struct timed_edge *after)
{
    uint8_t index = after ? after->next : head;
    return index == NO_EDGE ? NULL : &edges[index];
}

/* The link that leads on from `before`, as long as that has not been fired. */
static volatile uint8_t *link_after(struct timed_edge *before)
{
    return before ? &before->next : &head;
}

void queue_add(const struct timed_edge *edge)
{
    uint8_t index = unused;
    unused = edges[index].next;
    edges[index] = *edge;
    struct timed_edge *before = NULL;
    for (struct timed_edge *next;
         (next = queue_next(before)) &&
         (ticks_after(edge->time, next->time) >= 0 || next->flags & EDGE_FIRED);)
        before = next;
    volatile uint8_t *link = link_after(before);
    UNINTERRUPTED
    {
        if (before && before->flags & EDGE_FIRED)
            link = &head;
        edges[index].next = *link;
        *link = index;
    }
    if (link == &head)
        queue_aim();
}

bool queue_remove(struct timed_edge *before, const struct timed_edge *edge)
{
    volatile uint8_t *link = link_after(before);
    bool waits;
    UNINTERRUPTED
    {
        waits = !(edge->flags & EDGE_FIRED);
        if (before && before->flags & EDGE_FIRED)
            link = &head;
        if (waits)
            *link = edge->next;
    }
    if (waits)
        free_edge((uint8_t)(edge - edges));
    return waits;
}

bool queue_has_fired(void)
{
    return fired_out != fired_in;
}

bool queue_take_fired(struct timed_edge *edge)
{
    if (!queue_has_fired())
        return false;
    uint8_t index = fired[fired_out++ % FIRED_RING];
    *edge = edges[index];
    free_edge(index);
    return true;
}
