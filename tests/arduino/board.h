/*
 * A simulated Arduino: the chip, its USB bridge and cable, and a bench that follows NAME.script and
 * writes what it sees to NAME.log. Times are true ones, in ns; the chip's own clock may be off.
 *
 * A line of the script is a time, a command and its arguments. Times count from board_begin, and
 * lines at a negative time are carried out at the start.
 *
 *   chip MODEL, hex FILE, bootloader FILE, ppm N   the board
 *   drive PIN LEVEL       such as: drive D2 1
 *   hold CHANNEL COUNTS   it reads this, and not 200
 *   ramp CHANNEL          it reads 10 + (true time in 100 us + 100 * channel) % 1000
 *   follow CHANNEL PIN    it reads 200, and rises by 10 a ms while the pin is high
 *   noise PER_MILLION     of the bytes are lost, changed or doubled, either way
 *   cut UP DOWN           1 if no bytes pass that way
 *   send HEX              bytes to the chip
 *   unplug, reset, hang INTERRUPTS
 *   stall NS              of the host: see board_stall
 *   interrupt             the host gets Ctrl-C
 *
 * A line of the log is a time, the chip's cycle, and one of: pin PIN STATE; heard, as a frame's
 * last byte reaches the chip; wrote HEX, from the host; said HEX, from the chip; begin; spare
 * BYTES; or a note of chip.h.
 */
#ifndef FIRST_TESTS_ARDUINO_BOARD_H
#define FIRST_TESTS_ARDUINO_BOARD_H

#include <stdbool.h>
#include <sys/types.h>

#include "support/time.h"

struct board *board_new(const char *name, nanos now);
void board_begin(struct board *board, nanos now);
/* One command, now. */
void board_do(struct board *board, const char *text);
void board_run_to(struct board *board, nanos time);
/* As the raising of DTR does. */
void board_reset(struct board *board);
void board_set_baud(struct board *board, double baud);
/* Both give -1 once it is unplugged. */
ssize_t board_read(struct board *board, uint8_t *bytes, size_t size);
ssize_t board_write(struct board *board, const uint8_t *bytes, size_t size);
bool board_has_bytes(const struct board *board);
/* When a host that meant to wake at this time really does. */
nanos board_stall(struct board *board, nanos time);
void board_finish(struct board *board);

#endif
