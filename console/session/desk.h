/* A station of this process with the terminal in front of it, for `first` and `first run`. */
#ifndef FIRST_CONSOLE_SESSION_DESK_H
#define FIRST_CONSOLE_SESSION_DESK_H

#include "console/session/options.h"
#include "console/terminal/terminal.h"

struct desk {
    struct terminal terminal;
    struct lab *lab; /* the caller's, and open; unused for standard Forth alone */
    size_t index;    /* of the station in the wiring */
};

void desk_open(struct desk *desk, const struct session_options *options);
void desk_close(struct desk *desk);
/* A real rig starts at once, so that it is guarded. */
struct station *desk_open_station(struct desk *desk, struct lab *lab,
                                  const struct session_options *options, struct error *error);
/* False if a session is not whole in its library. */
bool desk_close_station(struct desk *desk);

#endif
