/* Where the numbers that are printed on a board lie among the chip's ports. */
#ifndef FIRST_FIRMWARE_PINS_H
#define FIRST_FIRMWARE_PINS_H

#include <avr/io.h>

#include "firmware/wire.h"

#if defined(__AVR_ATmega2560__)
#define IS_MEGA 1
enum { IN_B, IN_D, IN_E, IN_K, IN_A, IN_C, IN_F, IN_G, IN_H, IN_J, IN_L, PORTS };
enum { STAMPED_PORTS = 4, MOST_PINS = 70, MOST_OUTPUTS = MEGA_OUTPUTS, MOST_SCANNED = 16 };
#else
#define IS_MEGA 0
enum { IN_B, IN_C, IN_D, PORTS };
enum { STAMPED_PORTS = 3, MOST_PINS = 20, MOST_OUTPUTS = SMALL_BOARD_OUTPUTS, MOST_SCANNED = 8 };
#endif

struct pin {
    uint8_t port, mask;
};

/* Each port's PORTx. Its DDRx lies just below that, and its PINx below that again. */
extern volatile uint8_t *const port_registers[PORTS];
enum { DIRECTION = -1, READING = -2 };

/* It must exist. */
struct pin pin_numbered(uint8_t number);
/* Takes a pin for one use. False if it does not exist, is reserved, or has been taken. */
bool pin_take(uint8_t number, struct pin *pin);
void pins_forget(void);
/* Sets or clears the pin's bit in one of its port's registers. */
void pin_put(struct pin pin, int8_t offset, bool set);

#endif
