/* The Forth machine that every command starts from. */
#ifndef FIRST_WORDS_MACHINE_H
#define FIRST_WORDS_MACHINE_H

#include "kernel/forth.h"

/* Standard Forth and, unless `bare`, the FIRST dialect. NULL on failure. */
struct forth *machine_new(const struct forth_host *host, bool bare, struct error *error);
/* In place of forth_free, for a machine that is not bare: keeps it for the next machine_new, which
 * halves the time that a command takes to start after reading its rig file. */
void machine_recycle(struct forth *forth);

#endif
