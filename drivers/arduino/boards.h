/* What each board and its link can do, checked against a wiring. */
#ifndef FIRST_DRIVERS_ARDUINO_BOARDS_H
#define FIRST_DRIVERS_ARDUINO_BOARDS_H

#include "drivers/wiring.h"
#include "firmware/wire.h"

/* Such as "Uno". */
const char *board_name(enum wire_board board);
/* Whether this board has the pins that the wiring uses on its device `index`. */
bool board_suits(const struct wiring *wiring, size_t index, enum wire_board board,
                 struct error *error);
/* The kind's `can_serve`. It refuses only the pins that no board has. */
bool arduino_can_serve(const struct wiring *wiring, size_t index, nanos period, int64_t edge_rate,
                       struct error *error);

#endif
