/* What a real rig's file allows that its author probably did not mean. */
#ifndef FIRST_DRIVERS_CAUTIONS_H
#define FIRST_DRIVERS_CAUTIONS_H

#include <stdio.h>

#include "drivers/wiring.h"

/* A warning for each output or level that could stay on for too long. A simulated rig has none of
 * those. */
void print_cautions(FILE *file, const struct wiring *wiring);

#endif
