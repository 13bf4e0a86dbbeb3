/* Keeps the host from sleeping while a real rig is open: a card's lines stay on through a sleep. */
#ifndef FIRST_RIG_WAKEFULNESS_H
#define FIRST_RIG_WAKEFULNESS_H

#include <sys/types.h>

#include "support/error.h"

/* A zeroed one holds nothing. */
struct wakefulness {
    pid_t holder; /* systemd-inhibit, which has the lock until its socket closes */
    int socket;
};

/* Sets the warning if the host can sleep, and could not be told not to. */
void keep_awake(struct wakefulness *wakefulness, struct error *warning);
void allow_sleep(struct wakefulness *wakefulness);

#endif
