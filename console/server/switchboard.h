/* The server's own thread: it connects clients to keepers, and waits for neither. */
#ifndef FIRST_CONSOLE_SERVER_SWITCHBOARD_H
#define FIRST_CONSOLE_SERVER_SWITCHBOARD_H

#include "console/server/keeper.h"

/* Runs until SIGTERM or Ctrl-C. `bell` is the keepers' server_bell. */
void run_switchboard(int listener, int bell, struct keeper *keepers, size_t count);
/* Writes what the keepers have left in the server's log, once no client is there to see it. */
void log_last_frames(struct keeper *keepers, size_t count);

#endif
