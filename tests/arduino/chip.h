/*
 * An ATmega in simavr 1.6, with the faults of its peripherals repaired:
 *
 * - The UART holds three bytes and not 63, and a byte takes ten bits at the speed that is set.
 * - A write to a timer's flags clears only those that it names.
 * - Entering an interrupt takes its cycles.
 * - The A/D takes its input when a conversion starts, and has the Mega's channels 8 to 15.
 * - The Mega's port K interrupts, and a pull-up does not override what drives a pin.
 */
#ifndef FIRST_TESTS_ARDUINO_CHIP_H
#define FIRST_TESTS_ARDUINO_CHIP_H

#include <stdbool.h>
#include <stdint.h>

#define CHIP_HZ 16000000

/* What the chip does, and what it senses. A pin's state is '0', '1', or 'z' while it floats. */
struct chip_world {
    void *context;
    void (*pin)(void *context, char port, int bit, char state);
    void (*sent)(void *context, uint8_t byte);
    void (*note)(void *context,
                 const char *what); /* "reset", "clock" as Timer1 starts, or "overrun" */
    uint16_t (*analog)(void *context, int channel);
};

struct chip *chip_new(const char *model, const struct chip_world *world);
/* A bootloader's image is where the chip starts. */
void chip_load(struct chip *chip, const char *hex, bool is_bootloader);
uint64_t chip_cycle(const struct chip *chip);
void chip_run_to(struct chip *chip, uint64_t cycle);

/* A byte whose stop bit has just ended. */
void chip_receive(struct chip *chip, uint8_t byte);
double chip_baud(const struct chip *chip);
void chip_drive(struct chip *chip, char port, int bit, bool high);
void chip_press_reset(struct chip *chip);
/* Sends the program into an endless loop, with or without its interrupts. */
void chip_hang(struct chip *chip, bool interrupts);
/* To the 16 bits at this address in its RAM. */
void chip_add(struct chip *chip, uint16_t address, uint16_t amount);
/* The longest run of RAM that has never been written: what the stack has had to spare. */
unsigned chip_spare_ram(const struct chip *chip);

#endif
