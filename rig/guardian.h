/*
 * The guardian: a process that makes every output safe within 100 ms when `first` dies, is stopped
 * or hangs. Comedi leaves lines as they were, so nothing else would. It is a fork, and so shares
 * the open devices and their locks.
 */
#ifndef FIRST_RIG_GUARDIAN_H
#define FIRST_RIG_GUARDIAN_H

#include "drivers/driver.h"

/* How long the beats may stop. Loaded hosts stall for half of this. */
#define GUARDIAN_PATIENCE (70 * MILLISECOND)

struct guardian;

/* Call after driver_open and before starting any thread. The watch begins at the first beat. */
struct guardian *guardian_start(struct driver *driver, struct error *error);
/* For the tick thread, on every tick. Neither waits nor makes a system call. */
void guardian_beat(struct guardian *guardian);
/*
 * The same. When the guardian made the outputs safe, if it has since the last call; or NEVER. The
 * driver does not know of it, so call its make_safe before writing anything else.
 */
nanos guardian_take_cut(struct guardian *guardian);
/* The same. False once the guardian has been dead or stopped through half a second of calls. */
bool guardian_is_watching(struct guardian *guardian, nanos now);
/* Makes the outputs safe and ends the process. Call before closing the driver. Accepts NULL. */
void guardian_stop(struct guardian *guardian);

#endif
