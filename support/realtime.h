/* What a thread asks of the host in order to keep time. */
#ifndef FIRST_SUPPORT_REALTIME_H
#define FIRST_SUPPORT_REALTIME_H

#include "support/error.h"

/* The guardian outranks the tick thread, so that it runs even while that one spins. */
enum { SOUND_PRIORITY = 78, DEVICE_PRIORITY = 79, TICK_PRIORITY = 80, GUARDIAN_PRIORITY = 81 };

/*
 * Gives the calling thread SCHED_FIFO, which its children do not inherit, and keeps the pages that
 * the process touches in memory. False, with one warning to show, if either is not permitted; the
 * thread can carry on regardless.
 */
bool realtime_enter(int priority, struct error *warning);

#endif
