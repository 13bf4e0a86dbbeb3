/*
 * FIRST's program for the Arduino Uno, Nano and Mega. It knows nothing of protocols: it makes the
 * edges that it is given at their times, tells what its pins do, and goes safe when the host falls
 * silent. Every pin floats until the host names it. wire.h has what the two say to each other.
 */
#include <avr/interrupt.h>

#include "firmware/clock.h"
#include "firmware/events.h"
#include "firmware/inputs.h"
#include "firmware/outputs.h"
#include "firmware/scans.h"
#include "firmware/serial.h"
#include "firmware/timer_queue.h"

#define QUIETEST MILLISECONDS(6) /* between reports */
#define GREETINGS_APART MILLISECONDS(50)

static uint16_t nonce; /* of the host's HELLO, or 0 */
static bool owes_greeting = true, owes_ack, is_heard;
static uint8_t awaited_order;
static uint32_t heard_at, spoke_at;

/* ---- From the host ---- */

static void take_hello(const uint8_t *body)
{
    outputs_forget();
    inputs_forget();
    scans_forget();
    pins_forget();
    events_forget();
    nonce = (uint16_t)(body[1] | (uint16_t)body[2] << 8);
    awaited_order = 0;
    owes_greeting = true;
}

static bool carry_out(uint8_t number, enum wire_order kind, uint8_t pin, uint32_t value)
{
    switch (kind) {
    case ORDER_OUTPUT:
        return outputs_add(pin, value != 0);
    case ORDER_LIMIT:
        return outputs_limit(pin, value);
    case ORDER_INPUT:
        return inputs_add(pin, value != 0);
    case ORDER_CHANNEL:
        return scans_add_channel(pin);
    case ORDER_ENCODER:
        return inputs_add_encoder(pin, (uint8_t)value) && scans_add_encoder();
    case ORDER_PERIOD:
        return scans_start(value, number);
    case ORDER_ARM:
        outputs_arm();
        return true;
    case ORDER_WITHDRAW:
        return outputs_withdraw(pin, (uint8_t)value);
    default:
        return kind >= ORDER_ACTIVATE && kind <= ORDER_RELEASE_NOW &&
               outputs_order(number, kind, pin, value);
    }
}

/* An order for which there is no room is not acknowledged, and so comes again. One event's is kept
 * for a trip. */
static bool has_room_for(enum wire_order kind)
{
    return kind == ORDER_WITHDRAW ? events_room() > 0 : events_room() > 1 && !queue_is_full();
}

static void take_orders(const uint8_t *body, uint8_t length)
{
    heard_at = clock_now();
    is_heard = true;
    events_acknowledge(body[1], heard_at);
    uint8_t number = body[2];
    for (uint8_t at = WIRE_ORDERS_HEAD; at + WIRE_ITEM <= length; at += WIRE_ITEM, number++) {
        const uint8_t *order = body + at;
        owes_ack = true;
        if (number != awaited_order || !has_room_for(order[0]))
            continue;
        awaited_order++;
        if (!carry_out(number, order[0], order[1], wire_get32(order + 2)))
            events_add(EVENT_REFUSED, number, heard_at);
        outputs_watch();
        inputs_tell();
    }
}

static void listen(void)
{
    const uint8_t *body;
    uint8_t length = serial_receive(&body);
    if (length == 3 && body[0] == FRAME_HELLO)
        take_hello(body);
    else if (length == 1 && body[0] == FRAME_HALT)
        outputs_trip();
    else if (length % WIRE_ITEM == WIRE_ORDERS_HEAD && body[0] == FRAME_ORDERS && nonce != 0)
        take_orders(body, length);
    if (is_heard && ticks_after(clock_now(), heard_at) > MILLISECONDS(WIRE_SILENCE_MS)) {
        is_heard = false;
        outputs_trip();
    }
}

/* ---- To the host ---- */

static uint8_t write_greeting(uint8_t *body)
{
    body[0] = FRAME_GREETING;
    body[1] = (uint8_t)nonce;
    body[2] = (uint8_t)(nonce >> 8);
    body[3] = WIRE_VERSION;
    body[4] = BOARD;
    owes_greeting = false;
    return 5;
}

/* Events come first, but leave room for a few scans. */
static uint8_t write_report(uint8_t *body, uint32_t now, bool has_told_inputs)
{
    enum { MOST_EVENTS = 12 };
    body[0] = FRAME_REPORT;
    body[1] = awaited_order;
    wire_put32(body + 2, now);
    uint8_t length =
        (uint8_t)(WIRE_REPORT_HEAD + WIRE_ITEM * events_write(body + 6, MOST_EVENTS, now));
    if (has_told_inputs && !events_unsent())
        body[7] |= WIRE_NOTHING_MORE;
    owes_ack = false;
    return length + scans_write(body + length, WIRE_LONGEST_BODY - length);
}

static void speak(void)
{
    uint32_t now = clock_now();
    bool has_told_inputs = inputs_tell();
    uint8_t *body = serial_room();
    int32_t quiet = ticks_after(now, spoke_at);
    /* Until it is armed, the host is learning its clock, which takes many reports. */
    bool is_due = quiet > QUIETEST || (is_heard && !outputs_are_armed());
    if (!body)
        return;
    if (owes_greeting || (nonce == 0 && quiet > GREETINGS_APART))
        serial_send(write_greeting(body));
    else if (nonce != 0 && (owes_ack || events_unsent() || scans_waiting() || is_due))
        serial_send(write_report(body, now, has_told_inputs));
    else
        return;
    spoke_at = now;
}

/* The watchdog is fed only while the clock runs, since every other safeguard goes by that. */
static void feed_watchdog(void)
{
    static uint32_t fed_at;
    uint32_t now = clock_now();
    if (ticks_after(now, fed_at) < MILLISECONDS(2) && fed_at != 0)
        return;
    fed_at = now;
    __asm__ volatile("wdr");
    queue_aim();
}

int main(void)
{
    MCUSR = 0;
    /* The second write must follow the first at once. It sets 32 ms. */
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = _BV(WDE) | _BV(WDP0);
    queue_start();
    clock_start();
    serial_start();
    sei();
    for (;;) {
        listen();
        bool is_close = outputs_watch();
        speak();
        feed_watchdog();
        if (!is_close)
            clock_doze();
    }
}
