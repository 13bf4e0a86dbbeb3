#include "firmware/serial.h"

#include <avr/interrupt.h>
#include <stddef.h>

#include "firmware/clock.h"

enum { RING = 64, LONGEST_FRAME = WIRE_ORDERS_HEAD + WIRE_MOST_ORDERS * WIRE_ITEM + WIRE_WRAPPING };

static volatile uint8_t ring[RING], ring_in, ring_out;
static uint8_t incoming[LONGEST_FRAME], incoming_size;
static uint8_t outgoing[WIRE_LONGEST_BODY + WIRE_WRAPPING];
static volatile uint8_t outgoing_next; /* 0 unless a frame is being sent */

#if defined(USART0_RX_vect)
#define USART_RX_vect USART0_RX_vect
#define USART_UDRE_vect USART0_UDRE_vect
#endif

/* A byte that finds the ring full is lost, which its frame's length then shows. */
ISR(USART_RX_vect)
{
    uint8_t byte = UDR0, in = ring_in;
    if ((uint8_t)(in - ring_out) < RING) {
        ring[in % RING] = byte;
        ring_in = in + 1;
    }
    if (byte == 0)
        has_work = true;
}

ISR(USART_UDRE_vect)
{
    uint8_t next = outgoing_next, byte = outgoing[next - 1];
    UDR0 = byte;
    outgoing_next = next + 1;
    if (byte == 0) {
        UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
        outgoing_next = 0;
        has_work = true;
    }
}

void serial_start(void)
{
    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = (F_CPU / 4 / WIRE_BAUD - 1) / 2;
    UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
}

uint8_t serial_receive(const uint8_t **body)
{
    *body = incoming + 1;
    while (ring_out != ring_in) {
        uint8_t byte = ring[ring_out % RING], size = incoming_size;
        ring_out++;
        if (byte != 0 && size < sizeof incoming) {
            incoming[incoming_size++] = byte;
        } else if (byte == 0) {
            incoming_size = 0;
            has_work = true;
            return size < sizeof incoming ? wire_unseal(incoming, size) : 0;
        }
    }
    return 0;
}

uint8_t *serial_room(void)
{
    return outgoing_next ? NULL : outgoing + 1;
}

void serial_send(uint8_t length)
{
    wire_seal(outgoing, length);
    __asm__ volatile("" ::: "memory");
    outgoing_next = 1;
    UCSR0B = _BV(RXCIE0) | _BV(UDRIE0) | _BV(RXEN0) | _BV(TXEN0);
}
