/*
 * The tick thread's way to the rig's devices. It calls one that does not block, and asks the thread
 * of one that does.  A device that fails is left alone from then on, and the rig has failed.
 */
#ifndef FIRST_RIG_DEVICES_H
#define FIRST_RIG_DEVICES_H

#include "rig/device_thread.h"

struct rig;

#define ALL_DEVICES UINT32_MAX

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
/* These have a bit each. */
void make_devices_safe(struct rig *rig, uint32_t devices);
uint32_t boxes_of(const struct rig *rig);
/* Until when a write may have changed the device's outputs. */
nanos device_written_at(const struct rig *rig, size_t number);

/* Takes the path of a write, and changes nothing. */
void warm_devices(struct rig *rig);
bool any_device_is_behind(const struct rig *rig);
/*
 * Writes the interlock's lines, and those that are early, but to no box. Returns those of `changed`
 * that have reached a device, or its thread.
 */
struct line_set write_device_outputs(struct rig *rig, const struct line_set *changed,
                                     struct requests *asked);
/* The number of the request that writes a line, or 0. */
uint64_t request_for(const struct rig *rig, const struct requests *asked, size_t line);
/* Of that request, or of a box's order. Sets `lost` if none can come any more. */
struct receipt edge_receipt(const struct rig *rig, size_t line, uint64_t number, bool *lost);
bool write_device_level(struct rig *rig, size_t level, double volts, struct requests *asked);
/* Boxes are read only `at_start`. */
bool read_device_inputs(struct rig *rig, nanos now, bool at_start, struct line_set *on);

/* Brings the rig's scan up to date. A device that blocks gives its latest. */
bool read_device_scans(struct rig *rig);
/* Has each device that blocks scan anew. */
struct requests ask_for_scans(struct rig *rig, nanos too_late);
void merge_scan(struct scan *into, const struct scan *from, const struct device *device);
/* This one waits even for a device that blocks. A refusal is no failure of the rig. */
bool start_device_stream(struct rig *rig, size_t index, nanos *period, struct error *error);
bool next_device_scan(struct rig *rig, size_t number, struct scan *scan);

/* Notes a failure, unless the call has `worked`. */
bool check_device(struct rig *rig, size_t number, bool worked, const struct error *error);

/* ---- boxes.c ---- */

/* At each tick, before the steps: passes on their inputs and troubles. Returns those that have
 * tripped. */
uint32_t hear_boxes(struct rig *rig);
/* When the next pass is a tick. It waits for a while, but not beyond `latest`. */
void glance_at_boxes(struct rig *rig, nanos latest);
void speak_to_boxes(struct rig *rig);
void arm_boxes(struct rig *rig, uint32_t devices);
/* Orders what the interlock has just done to a line. 0 if its box has failed. */
uint64_t order_box_edge(struct rig *rig, size_t line);
/* As the rig stops: waits a little for their last receipts. */
void part_from_boxes(struct rig *rig);

#endif
