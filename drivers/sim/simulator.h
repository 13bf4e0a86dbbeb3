/*
 * The simulated rig: a rabbit in each chamber that has an A/D channel. A subject sees nothing but
 * the lines and levels that serve its chamber. A CS is known by its line's name; a US named water
 * moves the jaw, and any other the nictitating membrane.
 */
#ifndef FIRST_DRIVERS_SIM_SIMULATOR_H
#define FIRST_DRIVERS_SIM_SIMULATOR_H

#include "drivers/driver.h"
#include "drivers/sim/rabbit.h"

/* Gives every channel the simulated card's own calibration. */
struct driver *simulator_open(struct wiring *wiring, uint64_t seed);
/* The rabbit on a channel, or NULL: for the true onsets of rabbit_first_movement. */
const struct rabbit *simulator_rabbit(const struct driver *driver, size_t channel);

#endif
