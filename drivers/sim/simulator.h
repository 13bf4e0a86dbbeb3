/*
 * The simulated device: a rabbit in each chamber that has an A/D channel, and a subject that
 * presses in each that has an input. They see nothing but the lines and levels that serve their
 * chamber. A CS is known by its line's name. A US named water moves the jaw; any other makes a
 * rabbit blink.
 */
#ifndef FIRST_DRIVERS_SIM_SIMULATOR_H
#define FIRST_DRIVERS_SIM_SIMULATOR_H

#include "drivers/device.h"
#include "drivers/sim/rabbit.h"

/* It gives each of its channels the simulated card's own calibration. */
extern const struct device_kind simulator_kind;

/*
 * For any thread: presses an input once, after the presses that are waiting or scripted for it.
 * From then on that station's subjects leave its inputs alone.
 */
void simulator_press(struct device *device, size_t input);
/* In the units of the channel's likeness. */
double simulator_reading(struct device *device, size_t channel, nanos time);
/* The rabbit on a channel, or NULL: for the true onsets of rabbit_first_movement. */
const struct rabbit *simulator_rabbit(struct device *device, size_t channel);

#endif
