#include "firmware/inputs.h"

#include <avr/interrupt.h>
#include <string.h>

#include "firmware/clock.h"
#include "firmware/events.h"
#include "firmware/pins.h"

enum { RING = IS_MEGA ? 16 : 8, MOST_INPUTS = IS_MEGA ? 21 : 17 };
/* So much of the events' room is left for edges. */
enum { EDGES_ROOM = 10 };

struct snapshot {
    uint32_t time;
    uint8_t ports[STAMPED_PORTS];
};

/* Shared with the interrupt: */
volatile uint16_t encoder_count;
static uint8_t watched[STAMPED_PORTS], last_seen[STAMPED_PORTS];
static struct {
    volatile uint8_t *first, *second;
    uint8_t first_mask, second_mask, phase;
} encoder;
static struct snapshot ring[RING];
static volatile uint8_t ring_in, ring_out;
static volatile bool has_lost;

static uint8_t inputs[MOST_INPUTS]; /* their pins */
static uint8_t count, told[STAMPED_PORTS];
static bool is_behind; /* changes have been left out, and the levels have yet to be told again */

/* ---- The interrupt ---- */

/* From 0 to 3, in the order in which they come when the first pin leads. */
static inline __attribute__((always_inline)) uint8_t encoder_phase(void)
{
    uint8_t phase = *encoder.first & encoder.first_mask ? 1 : 0;
    return *encoder.second & encoder.second_mask ? phase ^ 3 : phase;
}

static inline __attribute__((always_inline)) void count_step(void)
{
    uint8_t phase = encoder_phase(), step = (uint8_t)(phase - encoder.phase) & 3;
    encoder.phase = phase;
    if (step == 1)
        encoder_count++;
    else if (step == 3)
        encoder_count--;
    else if (step == 2)
        has_lost = true;
}

/* Where the ring is full, the newest gives way. What is lost then is shorter than a millisecond. */
static inline __attribute__((always_inline)) void stamp(void)
{
    uint8_t in = ring_in;
    if ((uint8_t)(in - ring_out) == RING)
        in--;
    struct snapshot *snapshot = &ring[in % RING];
    snapshot->time = clock_read();
    snapshot->ports[0] = last_seen[0];
    snapshot->ports[1] = last_seen[1];
    snapshot->ports[2] = last_seen[2];
#if IS_MEGA
    snapshot->ports[3] = last_seen[3];
#endif
    ring_in = in + 1;
    has_work = true;
}

#define SEE(port)                                                                                  \
    (level = PIN##port & watched[IN_##port], changes |= level ^ last_seen[IN_##port],              \
     last_seen[IN_##port] = level)

ISR(PCINT0_vect)
{
    uint8_t level, changes = 0;
#if IS_MEGA
    SEE(B), SEE(D), SEE(E), SEE(K);
#else
    SEE(B), SEE(C), SEE(D);
#endif
    if (changes)
        stamp();
    if (encoder.first)
        count_step();
}

ISR(PCINT2_vect, ISR_ALIASOF(PCINT0_vect));
#if IS_MEGA
ISR(INT0_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT1_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT2_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT3_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT4_vect, ISR_ALIASOF(PCINT0_vect));
ISR(INT5_vect, ISR_ALIASOF(PCINT0_vect));
#else
ISR(PCINT1_vect, ISR_ALIASOF(PCINT0_vect));
#endif

/* ---- Setting up ---- */

static void let_interrupt(struct pin pin)
{
#if IS_MEGA
    PCICR = _BV(PCIE0) | _BV(PCIE2);

    /* INT0 to INT3 are PD0 to PD3, and INT4 and INT5 are PE4 and PE5. */
    *(pin.port == IN_B ? &PCMSK0 : pin.port == IN_K ? &PCMSK2 : &EIMSK) |= pin.mask;
#else
    PCICR = _BV(PCIE0) | _BV(PCIE1) | _BV(PCIE2);
    (&PCMSK0)[pin.port] |= pin.mask;
#endif
}

static bool take_input(uint8_t number, bool pull_up, struct pin *pin)
{
    if (!board_can_stamp(BOARD, number) || !pin_take(number, pin))
        return false;
    pin_put(*pin, DIRECTION, false);
    pin_put(*pin, 0, pull_up);
    /* A pull-up takes a moment to charge a long cable. */
    for (uint32_t start = clock_now(); ticks_after(clock_now(), start) < MICROSECONDS(100);)
        continue;
    let_interrupt(*pin);
    return true;
}

bool inputs_add(uint8_t pin, bool pull_up)
{
    struct pin place;
    if (count == MOST_INPUTS || !take_input(pin, pull_up, &place))
        return false;
    inputs_tell();
    uint8_t level;
    UNINTERRUPTED
    {
        level = port_registers[place.port][READING] & place.mask;
        watched[place.port] |= place.mask;
        last_seen[place.port] |= level;
    }
    told[place.port] |= level;
    inputs[count++] = pin;
    events_add(level ? EVENT_HIGH : EVENT_LOW, pin, clock_now());
    return true;
}

bool inputs_add_encoder(uint8_t first, uint8_t second)
{
    struct pin pins[2];
    if (encoder.first || !take_input(first, true, &pins[0]) || !take_input(second, true, &pins[1]))
        return false;
    UNINTERRUPTED
    {
        encoder.first = port_registers[pins[0].port] + READING;
        encoder.second = port_registers[pins[1].port] + READING;
        encoder.first_mask = pins[0].mask;
        encoder.second_mask = pins[1].mask;
        encoder.phase = encoder_phase();
        encoder_count = 0;
    }
    return true;
}

void inputs_forget(void)
{
    UNINTERRUPTED
    {
        EIMSK = PCMSK0 = PCMSK1 = PCMSK2 = 0;
        /* At any change. The Uno does not use these, but simavr polls one that is left at a level.
         */
        EICRA = IS_MEGA ? 0x55 : 0x05;
#if IS_MEGA
        EICRB = 0x55;
#endif
        encoder.first = NULL;
        memset(watched, 0, sizeof watched);
        memset(last_seen, 0, sizeof last_seen);
        ring_out = ring_in;
    }
    memset(told, 0, sizeof told);
    count = 0;
    is_behind = has_lost = false;
}

/* ---- Telling ---- */

static void tell_changes(const struct snapshot *snapshot)
{
    for (uint8_t i = 0; i < count && !is_behind; i++) {
        const struct pin pin = pin_numbered(inputs[i]);
        if (!((snapshot->ports[pin.port] ^ told[pin.port]) & pin.mask))
            continue;
        is_behind = events_room() <= EDGES_ROOM;
        if (is_behind)
            return;
        told[pin.port] ^= pin.mask;
        events_add(told[pin.port] & pin.mask ? EVENT_HIGH : EVENT_LOW, inputs[i], snapshot->time);
    }
}

/* An encoder that is too fast would otherwise fill the link with its complaints. */
static void tell_of_loss(void)
{
    static uint32_t told_at;
    uint32_t now = clock_now();
    if (events_room() <= 2 * EDGES_ROOM || (!is_behind && now - told_at < MILLISECONDS(100)))
        return;
    events_add(EVENT_INPUTS_LOST, 0, now);
    told_at = now;
    is_behind = has_lost = false;
    UNINTERRUPTED
    {
        stamp();
    }
}

bool inputs_tell(void)
{
    if (is_behind || has_lost)
        tell_of_loss();
    /* No more than a ringful, so that a line that chatters cannot hold up the main loop. */
    for (uint8_t turns = RING; turns > 0 && ring_out != ring_in; turns--) {
        struct snapshot snapshot;
        UNINTERRUPTED
        {
            snapshot = ring[ring_out % RING];
        }
        ring_out++;
        tell_changes(&snapshot);
    }
    return !is_behind && ring_out == ring_in;
}
