#include "firmware/pins.h"

#include <avr/pgmspace.h>
#include <string.h>

#include "firmware/clock.h"

#define AT(port, bit) (IN_##port << 3 | (bit))
#define UP(port) AT(port, 0), AT(port, 1), AT(port, 2), AT(port, 3), AT(port, 4), AT(port, 5)
#define ALL_UP(port) UP(port), AT(port, 6), AT(port, 7)
#define ALL_DOWN(port)                                                                             \
    AT(port, 7), AT(port, 6), AT(port, 5), AT(port, 4), AT(port, 3), AT(port, 2), AT(port, 1),     \
        AT(port, 0)

#if IS_MEGA
volatile uint8_t *const port_registers[PORTS] = {&PORTB, &PORTD, &PORTE, &PORTK, &PORTA, &PORTC,
                                                 &PORTF, &PORTG, &PORTH, &PORTJ, &PORTL};
static const uint8_t places[MOST_PINS] PROGMEM = {
    AT(E, 0),    AT(E, 1),  AT(E, 4),    AT(E, 5), AT(G, 5), AT(E, 3),  AT(H, 3),
    AT(H, 4),    AT(H, 5),  AT(H, 6),    AT(B, 4), AT(B, 5), AT(B, 6),  AT(B, 7),
    AT(J, 1),    AT(J, 0),  AT(H, 1),    AT(H, 0), AT(D, 3), AT(D, 2),  AT(D, 1),
    AT(D, 0),    ALL_UP(A), ALL_DOWN(C), AT(D, 7), AT(G, 2), AT(G, 1),  AT(G, 0),
    ALL_DOWN(L), AT(B, 3),  AT(B, 2),    AT(B, 1), AT(B, 0), ALL_UP(F), ALL_UP(K)};
#else
volatile uint8_t *const port_registers[PORTS] = {&PORTB, &PORTC, &PORTD};
static const uint8_t places[MOST_PINS] PROGMEM = {ALL_UP(D), UP(B), UP(C)};
#endif

static uint8_t taken[PORTS];

struct pin pin_numbered(uint8_t number)
{
    uint8_t place = pgm_read_byte(&places[number]);
    return (struct pin){place >> 3, (uint8_t)(1 << (place & 7))};
}

bool pin_take(uint8_t number, struct pin *pin)
{
    if (number >= MOST_PINS || is_reserved_pin(number))
        return false;
    *pin = pin_numbered(number);
    bool is_free = !(taken[pin->port] & pin->mask);
    taken[pin->port] |= pin->mask;
    return is_free;
}

void pins_forget(void)
{
    memset(taken, 0, sizeof taken);
}

void pin_put(struct pin pin, int8_t offset, bool set)
{
    volatile uint8_t *bits = port_registers[pin.port] + offset;
    UNINTERRUPTED
    {
        *bits = set ? *bits | pin.mask : *bits & (uint8_t)~pin.mask;
    }
}
