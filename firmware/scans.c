#include "firmware/scans.h"

#include <avr/interrupt.h>
#include <string.h>

#include "firmware/clock.h"
#include "firmware/inputs.h"
#include "firmware/pins.h"

#define LONGEST_PERIOD MILLISECONDS(100)

static uint8_t channels[MOST_SCANNED], count;
static bool has_encoder;
static uint8_t series;

/* Each slot of the ring is a scan after its serial number, by which a gap is known. */
static uint8_t ring[IS_MEGA ? 250 : 200], slot_size, ring_end;
static volatile uint8_t ring_in, ring_out;
static uint8_t out_serial;
static uint32_t out_time; /* of the scan with that number */

/* The interrupts' own, once the scans have started: */
static uint32_t period, next_time;
static uint8_t serial, converted, high_bits, *cursor;
static volatile bool is_converting;

static inline __attribute__((always_inline)) uint8_t slot_after(uint8_t slot)
{
    slot += slot_size;
    return slot == ring_end ? 0 : slot;
}

static inline __attribute__((always_inline)) void convert_or_finish(void)
{
    is_converting = converted < count;
    if (is_converting) {
        uint8_t channel = channels[converted];
#if IS_MEGA
        ADCSRB = channel & 8; /* MUX5 */
#endif
        ADMUX = _BV(REFS0) | (channel & 7);
        ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADIE) | 7;
    } else {
        ring_in = slot_after(ring_in);
        has_work = true;
    }
}

ISR(ADC_vect, ISR_NOBLOCK)
{
    uint8_t *at = cursor;
    *at++ = ADCL;
    high_bits = (uint8_t)(high_bits << 2 | ADCH);
    if (++converted % 4 == 0 || converted == count)
        *at++ = high_bits;
    cursor = at;
    convert_or_finish();
}

ISR(TIMER1_COMPB_vect, ISR_NOBLOCK)
{
    uint16_t position;
    cli();
    uint32_t now = clock_read();
    position = encoder_count;
    let_interrupts_in();
    if (period == 0 || ticks_after(next_time, now) > MICROSECONDS(8))
        return;
    do {
        next_time += period;
        serial++;
    } while (ticks_after(next_time, now) < MICROSECONDS(100));
    uint16_t compare = compare_value((uint16_t)next_time);
    cli();
    OCR1B = compare;
    sei();
    if (is_converting || slot_after(ring_in) == ring_out)
        return;
    uint8_t *slot = ring + ring_in;
    if (has_encoder)
        memcpy(slot + slot_size - sizeof position, &position, sizeof position);
    *slot = serial - 1;
    cursor = slot + 1;
    converted = 0;
    convert_or_finish();
}

static void stop(void)
{
    UNINTERRUPTED
    {
        period = 0;
    }
    while (is_converting)
        continue;
    ring_in = ring_out = 0;
}

void scans_forget(void)
{
    stop();
    count = 0;
    has_encoder = false;
}

bool scans_add_channel(uint8_t channel)
{
    struct pin pin;
    uint8_t number = (uint8_t)(board_first_analog(BOARD) + channel);
    if (period > 0 || count == MOST_SCANNED || channel >= board_channels(BOARD))
        return false;
    /* The Nano's last two have no digital side. */
    if (number < MOST_PINS) {
        if (!pin_take(number, &pin))
            return false;
        pin_put(pin, DIRECTION, false);
        pin_put(pin, 0, false);
    }
    channels[count++] = channel;
    return true;
}

bool scans_add_encoder(void)
{
    has_encoder |= period == 0;
    return period == 0;
}

bool scans_start(uint32_t new_period, uint8_t new_series)
{
    if (new_period < WIRE_SHORTEST_PERIOD - 10 || new_period > LONGEST_PERIOD ||
        (count == 0 && !has_encoder))
        return false;
    stop();
    series = new_series;
    slot_size = 1 + wire_scan_size(count, has_encoder);
    ring_end = sizeof ring - sizeof ring % slot_size;
    /* The converter's first run takes twice as long, so it is made now. */
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | 7;
    loop_until_bit_is_clear(ADCSRA, ADSC);
    ADCSRA = _BV(ADEN) | _BV(ADIF) | 7;
    serial = out_serial = 0;
    next_time = out_time = clock_now() + MILLISECONDS(1);
    UNINTERRUPTED
    {
        OCR1B = compare_value((uint16_t)next_time);
        period = new_period;
    }
    return true;
}

bool scans_waiting(void)
{
    return ring_out != ring_in;
}

uint8_t scans_write(uint8_t *bytes, uint8_t room)
{
    uint8_t size = slot_size - 1, used = WIRE_SCANS_HEAD;
    if (!scans_waiting() || used + size > room)
        return 0;
    out_time += (uint8_t)(ring[ring_out] - out_serial) * period;
    out_serial = ring[ring_out];
    bytes[0] = series;
    wire_put32(bytes + 1, out_time);
    for (; scans_waiting() && ring[ring_out] == out_serial && used + size <= room; used += size) {
        memcpy(bytes + used, ring + ring_out + 1, size);
        ring_out = slot_after(ring_out);
        out_serial++;
        out_time += period;
    }
    return used;
}
