/*
 * Places a speaker's edges on its frames. The tick thread orders them and the speaker's own thread
 * renders them, without a lock. Nothing here reads a clock.
 */
#ifndef FIRST_DRIVERS_SOUND_SCHEDULE_H
#define FIRST_DRIVERS_SOUND_SCHEDULE_H

#include <stdatomic.h>

#include "drivers/device.h"
#include "drivers/sound/player.h"

enum { SOUND_ORDERS = 4096 };

enum schedule_mode {
    SCHEDULE_SILENT,
    SCHEDULE_SAFE, /* only the backgrounds play, and orders are dropped */
    SCHEDULE_ARMED,
};

struct sound_order {
    size_t sound;
    bool on;
    nanos time;
    struct tuning tuning;
    atomic_int state;
    nanos made;
};

/* A sound's last edge. */
struct sound_track {
    bool on;
    struct tuning tuning;
    nanos time, planned;
    int64_t frame;
    size_t rendered; /* of the present block */
};

struct schedule {
    const struct wiring *wiring;
    int rate;
    unsigned sides;
    nanos
        longest_lag; /* by which an edge is put off, to keep its distance from one that was late */
    _Atomic enum schedule_mode mode;
    _Atomic uint64_t ordered, finished;
    struct sound_order orders[SOUND_ORDERS];
    /* The renderer's: */
    struct player players[MOST_SOUNDS];
    struct sound_track tracks[MOST_SOUNDS];
    int64_t frame; /* the first of the present block */
    nanos time;    /* when that will be heard */
    float *block;
    bool has_backgrounds;
};

/* These three are as in struct box, for the tick thread. A receipt may be of a time to come. */
uint64_t schedule_order(struct schedule *schedule, size_t sound, bool on, nanos time,
                        struct tuning tuning);
void schedule_withdraw(struct schedule *schedule, size_t sound, uint64_t number);
struct receipt schedule_receipt(const struct schedule *schedule, uint64_t number);

/* The next frames, the first of which will be heard at `time`. False if they had to be clipped. */
bool schedule_render(struct schedule *schedule, nanos time, float *block, size_t count);
/* The next frames do not follow on from the last. */
void schedule_break(struct schedule *schedule);

#endif
