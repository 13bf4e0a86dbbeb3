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
 * The same. True once for each time that the guardian has made the outputs safe; it then watches
 * again. The driver does not know of it, so call its make_safe before writing anything else.
 */
bool guardian_tripped(struct guardian *guardian);
/* False if something has killed the guardian. One system call, which does not wait. */
bool guardian_alive(struct guardian *guardian);
/* Makes the outputs safe and ends the process. Call before closing the driver. Accepts NULL. */
void guardian_stop(struct guardian *guardian);

#endif
