/* The server's socket, which only its owner, or a named group, can open. */
#ifndef FIRST_CONSOLE_SERVER_LISTENER_H
#define FIRST_CONSOLE_SERVER_LISTENER_H

#include "console/server/wire.h"

struct listener {
    int socket;
    struct sockaddr_un address;
};

/* Either text may be NULL. Takes the place of a dead server's socket, but of nothing else. */
bool listener_open(struct listener *listener, const char *path, const char *group,
                   struct error *error);
void listener_close(struct listener *listener);

#endif
