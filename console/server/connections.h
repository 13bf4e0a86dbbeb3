/* The server's own thread: it connects clients to stations, and waits for neither. */
#ifndef FIRST_CONSOLE_SERVER_CONNECTIONS_H
#define FIRST_CONSOLE_SERVER_CONNECTIONS_H

#include "console/server/served_station.h"

/* Runs until SIGTERM or Ctrl-C. `bell` is the stations' server_bell. */
void serve_clients(int listener, int bell, struct served_station *stations, size_t count);
/* Writes what the stations have left in the server's log, once no client is there to see it. */
void log_last_frames(struct served_station *stations, size_t count);

#endif
