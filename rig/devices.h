/*
 * The tick thread's way to the rig's devices. It calls one that does not block, and asks the thread
 * of one that does. A device that fails is left alone from then on, and the rig has failed.
 */
#ifndef FIRST_RIG_DEVICES_H
#define FIRST_RIG_DEVICES_H

#include "rig/device_thread.h"

struct rig;

/* The number of what each device's thread has been asked, or 0. */
struct requests {
    uint64_t numbers[MOST_DEVICES];
    bool any;
};

/* Once the rig has its first readings. */
void start_device_threads(struct rig *rig);
/* Makes every device safe, and waits for that. */
void stop_devices(struct rig *rig);
/* At each tick, after the outputs. */
void tick_devices(struct rig *rig);
void make_devices_safe(struct rig *rig);
/* Until when a write may have changed the device's outputs. */
nanos device_written_at(const struct rig *rig, size_t number);

/* Writes the interlock's lines. Returns those of `changed` that have reached a device, or its
 * thread. */
struct line_set write_device_outputs(struct rig *rig, const struct line_set *changed,
                                     struct requests *asked);
bool write_device_level(struct rig *rig, size_t level, double volts, struct requests *asked);
bool read_device_inputs(struct rig *rig, struct line_set *on);

/* Brings the rig's scan up to date. A device that blocks gives its latest. */
bool read_device_scans(struct rig *rig);
/* Has each device that blocks scan anew. */
struct requests ask_for_scans(struct rig *rig, nanos too_late);
void merge_scan(struct scan *into, const struct scan *from, const struct device *device);
/* This one waits even for a device that blocks. A refusal is no failure of the rig. */
bool start_device_stream(struct rig *rig, nanos *period, struct error *error);
bool next_device_scan(struct rig *rig, struct scan *scan);

#endif
