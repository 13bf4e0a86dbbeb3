/*
 * Ctrl-C interrupts a station. SIGTERM and SIGQUIT do so too, and ask the program to end. Neither a
 * hang-up nor Ctrl-Z may disturb a session, so the first is only noted and the second is ignored.
 */
#ifndef FIRST_CONSOLE_TERMINAL_SIGNALS_H
#define FIRST_CONSOLE_TERMINAL_SIGNALS_H

#include "console/terminal/link.h"

enum caught { CAUGHT_INTERRUPT, CAUGHT_END, CAUGHT_HANG_UP, CAUGHT_RESIZE, CAUGHT_KINDS };

/* With NULL, signals are noted but interrupt nothing. */
void catch_signals(const struct link *link);
/* Becomes readable with each signal, until drain_signals. */
int signal_descriptor(void);
void drain_signals(void);
bool was_caught(enum caught kind);
/* The same, but forgets it. */
bool take_caught(enum caught kind);

#endif
