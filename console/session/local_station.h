/* A station of this process with the terminal in front of it, for `first` and `first run`. */
#ifndef FIRST_CONSOLE_SESSION_LOCAL_STATION_H
#define FIRST_CONSOLE_SESSION_LOCAL_STATION_H

#include "console/session/options.h"
#include "console/terminal/terminal.h"

struct local_station {
    struct terminal terminal;
    struct lab *lab; /* the caller's, and open; unused for standard Forth alone */
    size_t index;    /* of the station in the wiring */
};

void local_terminal_open(struct local_station *local, const struct session_options *options);
void local_terminal_close(struct local_station *local);
/* A real rig starts at once, so that it is guarded. */
struct station *local_station_open(struct local_station *local, struct lab *lab,
                                   const struct session_options *options, struct error *error);
/* False if a session is not whole in its library. */
bool local_station_close(struct local_station *local);

#endif
