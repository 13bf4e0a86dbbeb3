/*
 * The guardian: a process that makes every output safe within 100 ms when `first` dies, is stopped
 * or hangs. Comedi leaves lines as they were, so nothing else would.
 *
 * It runs a copy of this program from memory, under a name of its own, so that what kills `first`
 * by its name, its command line or its file passes it over. It inherits the open devices and their
 * locks, and has a thread for each, so that one that blocks delays no other.
 */
#ifndef FIRST_RIG_GUARDIAN_H
#define FIRST_RIG_GUARDIAN_H

#include "drivers/safeguard.h"

/* How long the beats may stop. Loaded hosts stall for half of this. */
#define GUARDIAN_PATIENCE (70 * MILLISECOND)

struct guardian;

/* Call it first in main. In the guardian's process it never returns. */
void guardian_main(int argc, char **argv, const struct safeguard_user *user);

/* The watch begins at the first beat. Sets `warning` if the program could not be copied. */
struct guardian *guardian_start(const struct safeguard *safeguards, size_t count,
                                struct error *warning, struct error *error);
/* For the tick thread, on every tick. Neither waits nor makes a system call. */
void guardian_beat(struct guardian *guardian);
/*
 * The same. Whether the guardian has acted since the last call, and if so when it made each device
 * safe: NEVER for one that it is still busy with. The driver does not know of it, so call its
 * make_safe before writing anything else.
 */
bool guardian_take_cuts(struct guardian *guardian, nanos cuts[MOST_DEVICES]);
/* The same. False once the guardian has been dead or stopped through half a second of calls. */
bool guardian_is_watching(struct guardian *guardian, nanos now);
/* Makes the outputs safe and ends the process. Call before closing the driver. Accepts NULL. */
void guardian_stop(struct guardian *guardian);

#endif
