/*
 * The thread of a device that blocks. It answers the tick thread's requests in order, and after
 * each tick reads the device's inputs and empties its stream. These functions are the tick
 * thread's, and only the first two wait.
 */
#ifndef FIRST_RIG_DEVICE_THREAD_H
#define FIRST_RIG_DEVICE_THREAD_H

#include "drivers/device.h"

struct request {
    enum { WRITE_OUTPUTS, WRITE_LEVEL, READ_SCAN, START_STREAM, MAKE_SAFE } kind;
    struct line_set on;
    size_t level;
    double volts;
    nanos period;   /* of a stream: as it was asked for, and then as it was given */
    nanos too_late; /* a scan that cannot begin before this is left out */
    nanos asked;

    /* The answer: */
    bool worked;
    nanos began, ended;
    struct scan scan;
};

/* `inputs` is the device's reading so far. NULL on failure. */
struct device_thread *device_thread_start(struct device *device, bool streams,
                                          const struct line_set *inputs, struct error *error);
/* Returns once every request has been answered. The answers can still be read. */
void device_thread_stop(struct device_thread *thread);
void device_thread_free(struct device_thread *thread);

/* Returns its number, from 1; or 0 if the thread is too far behind, and so has failed. */
uint64_t device_thread_ask(struct device_thread *thread, const struct request *request);
/* NULL until it has been answered. After a failure, what has no answer has not worked. */
const struct request *device_thread_answer(const struct device_thread *thread, uint64_t number);
/* Why it refused the last START_STREAM. */
const struct error *device_thread_refusal(const struct device_thread *thread);
/* When the oldest write that has no answer was asked for, or NEVER. */
nanos device_thread_behind_since(const struct device_thread *thread);
/* When its last write ended. */
nanos device_thread_written_at(const struct device_thread *thread);

/* At each tick. False if the device has failed; the error is empty if it has only fallen silent. */
bool device_thread_tick(struct device_thread *thread, nanos now, struct error *error);
struct line_set device_thread_inputs(const struct device_thread *thread);
/* The oldest that it has read or streamed, and that has not been taken. */
bool device_thread_take_scan(struct device_thread *thread, struct scan *scan);

#endif
