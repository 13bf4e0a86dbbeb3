/* Messages for a station's console, from any thread but the tick thread. Posting never waits. */
#ifndef FIRST_STATION_OUTBOX_H
#define FIRST_STATION_OUTBOX_H

#include <pthread.h>

#include "support/frames.h"

enum message_kind {
    /* Dropped while the console is far behind: */
    MESSAGE_PRINT,
    MESSAGE_TRIAL, /* a struct trial_report, cut short after its last subject */
    MESSAGE_NOTICE,
    /* Never dropped: */
    MESSAGE_NEWS,
    MESSAGE_ERROR, /* an order has failed, and why */
    MESSAGE_TYPED_ERROR,
    MESSAGE_DONE,     /* an order is over: the stacks that it left */
    MESSAGE_DEFINING, /* it is over, in the midst of a definition */
    MESSAGE_BYE,
    MESSAGE_SERVE,       /* a job's number: it is blocked on a word that the console must run */
    MESSAGE_CHANGES,     /* a struct change for each parameter, to be rehearsed */
    MESSAGE_CLOSED,      /* a bool: the session is whole in its library */
    MESSAGE_HANDED_BACK, /* the machine is the console's again */
};

struct outbox {
    pthread_mutex_t lock;
    int descriptor; /* an eventfd */
    struct buffer posted;
    struct inflow taken;
    bool dropped;
};

bool outbox_open(struct outbox *outbox, struct error *error);
void outbox_close(struct outbox *outbox);
void outbox_post(struct outbox *outbox, enum message_kind kind, const void *body, size_t size);
bool outbox_is_full(struct outbox *outbox);
/* Makes the descriptor readable. Safe in a signal handler. */
void outbox_ring(const struct outbox *outbox);

/* The console's thread: moves what has been posted to `taken`. */
void outbox_fetch(struct outbox *outbox);

#endif
