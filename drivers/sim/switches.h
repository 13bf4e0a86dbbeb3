/* The inputs of a simulated rig, worked by its subjects, by scripts or from the keyboard. */
#ifndef FIRST_DRIVERS_SIM_SWITCHES_H
#define FIRST_DRIVERS_SIM_SWITCHES_H

#include "drivers/device.h"

struct switches;

struct switches *switches_open(const struct wiring *wiring, size_t device, uint64_t seed,
                               struct error *error);
/* Shows an output's edge to the subjects that it serves. `cue` tells one CS from another. */
void switches_show(struct switches *switches, nanos now, const struct output_line *line, size_t cue,
                   bool on);
/* Sets the inputs that are on, and returns when one will next change. */
nanos switches_read(struct switches *switches, nanos now, struct line_set *on);
void switches_rewind(struct switches *switches, nanos now, size_t station);
/* The only one for any thread. */
void switches_press(struct switches *switches, size_t input);
void switches_close(struct switches *switches);

#endif
