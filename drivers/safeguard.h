/*
 * A safeguard is all that another process needs to make one device's outputs safe: its open
 * descriptor, and the writes. It is plain data, with no pointers.
 */
#ifndef FIRST_DRIVERS_SAFEGUARD_H
#define FIRST_DRIVERS_SAFEGUARD_H

#include "drivers/wiring.h"

struct safeguard {
    size_t kind;    /* among those that are registered */
    int descriptor; /* which has the device's locks */
    char path[256];
    size_t count;
    struct safe_write {
        bool is_level;
        unsigned subdevice, channel; /* of a level; or the first of 32 lines */
        unsigned range;              /* of a level */
        uint32_t mask, value;
    } writes[MOST_LINES + MOST_LEVELS];
};

/* In that other process. Each device may have a thread of its own, once all are open. */
struct safeguard_user {
    void *(*open)(const struct safeguard *safeguard, struct error *error);
    /* Carries on past failures. */
    void (*make_safe)(void *device, const struct safeguard *safeguard);
};

#endif
