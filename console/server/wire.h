/*
 * What `first serve` and its clients say to each other over their Unix socket. Both ends are the
 * same program, and a client's first frame proves it.
 */
#ifndef FIRST_CONSOLE_SERVER_WIRE_H
#define FIRST_CONSOLE_SERVER_WIRE_H

#include <sys/un.h>

#include "station/station.h"
#include "support/frames.h"

#define GREETING "first " FIRST_VERSION " "

enum { LONGEST_FRAME = 1 << 20 };

enum frame_kind {
    /* From a client. The first two open a connection, and start with GREETING. */
    FRAME_ATTACH, /* a station's name */
    FRAME_ASK,    /* for the status of every station */
    FRAME_LINE,
    FRAME_INTERRUPT,
    /* From the server: */
    FRAME_REFUSAL, /* why; then the connection closes */
    FRAME_STATUS,  /* a struct named_status for each station */
    FRAME_PRINT,
    FRAME_TELL,
    FRAME_RECENT, /* what was told before this client came */
    FRAME_COMPLAINT,
    FRAME_DONE,     /* the stacks */
    FRAME_TRIAL,    /* a struct trial_report, cut short after its last subject */
    FRAME_ALARM,    /* the same, for one that should ring the bell */
    FRAME_WORDS,    /* for completion, each with a NUL */
    FRAME_STATE,    /* a struct state_frame */
    FRAME_DEFINING, /* in place of FRAME_DONE, within a definition */
};

struct state_frame {
    enum station_state state;
    uint32_t lines_taken; /* from this client */
};

struct named_status {
    char name[NAME_SIZE];
    struct station_status status;
};

/* Reads what has come, without waiting. False once the other end is gone or makes no sense. */
bool receive(int socket, struct inflow *inflow);
/* Sends as much as the socket takes without waiting. False once the other end is gone. */
bool transmit(int socket, struct buffer *outflow);

/* `path` is --socket's, or NULL for the usual place. A client also looks at the system's. */
bool socket_address(const char *path, bool is_client, struct sockaddr_un *address,
                    struct error *error);
/* Connects and sends the opening frame. Returns the socket, or -1. */
int call_server(const char *path, enum frame_kind kind, const char *argument, struct error *error);

#define SOCKET_HELP                                                                                \
    "  --socket PATH      otherwise $FIRST_SOCKET, or first.socket in $XDG_RUNTIME_DIR or else\n"  \
    "                     in /tmp/first-UID; clients also try /run/first/first.socket\n"

#endif
