/* What the files of a real camera's driver share. */
#ifndef FIRST_DRIVERS_CAMERA_CAMERA_H
#define FIRST_DRIVERS_CAMERA_CAMERA_H

#include <pthread.h>
#include <stdatomic.h>

#include "drivers/camera/pixels.h"
#include "drivers/clock_map.h"
#include "drivers/device.h"
#include "support/silence.h"

enum { WAITING_SCANS = 1024 };

struct camera {
    struct device device;
    const struct wiring *wiring;
    size_t number;
    const struct wired_device *wired;
    pthread_t thread;
    bool has_thread;
    atomic_bool stopping;

    /* Its own thread's: */
    struct capture *capture;
    struct unpacker unpacker;
    struct clock_map map;
    nanos last_time, last_own_time;

    /* From that thread to the tick's. If the ring is full, the newest are lost. */
    struct scan scans[WAITING_SCANS];
    _Atomic uint64_t written, read;
    atomic_uint damaged;
    atomic_bool has_failed;
    struct error failure;
    struct watch watch; /* the tick thread's */

    /* The latest pictures, where they are wanted. A scan's is in the slot `picture % slot_count`.
     */
    pthread_mutex_t lock;
    uint8_t *slots;
    uint64_t slot_count, pictures;
};

/* frames.c */
void *watch_camera(void *argument);
enum stream_result next_camera_scan(struct device *device, nanos now, struct scan *scan,
                                    struct error *error);
bool copy_camera_picture(struct device *device, const struct scan *scan, uint8_t *pixels);

#endif
