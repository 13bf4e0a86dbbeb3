#include "rig/devices.h"

#include <unistd.h>

#include "rig/guardian.h"
#include "rig/state.h"

/* A device whose writes have waited for longer than this is behind, not only slow. */
static const nanos USUAL_DELAY = 5 * MILLISECOND;

/* The rig keeps its first failure, and makes the rest safe before it tells of that. */
static bool check(struct rig *rig, size_t number, bool worked, const struct error *error)
{
    if (!worked && !rig->failed)
        error_set(&rig->failure, "%s Its own outputs may still be on; all others are safe.",
                  error->text);
    rig->failed |= !worked;
    rig->lost[number] |= !worked;
    return worked;
}

static bool ask(struct rig *rig, size_t number, const struct request *request,
                struct requests *asked)
{
    asked->numbers[number] = device_thread_ask(rig->threads[number], request);
    asked->any |= asked->numbers[number] > 0;
    return asked->numbers[number] > 0;
}

/* ---- Starting, watching and stopping ---- */

void start_device_threads(struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        bool streams = rig->wiring->streaming && !lines_empty(&device->channels);
        if (!device->blocks || rig->failed)
            continue;
        rig->threads[i] = device_thread_start(device, streams, &rig->debouncer.on, &rig->failure);
        rig->failed = !rig->threads[i];
    }
}

void make_devices_safe(struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        if (rig->threads[i])
            device_thread_ask(rig->threads[i], &(struct request){.kind = MAKE_SAFE});
        else
            rig->devices->items[i]->make_safe(rig->devices->items[i]);
    }
}

void stop_devices(struct rig *rig)
{
    make_devices_safe(rig);
    FOR_EACH_DEVICE (i, rig->devices)
        if (rig->threads[i])
            device_thread_stop(rig->threads[i]);
}

/* A line's rest has not begun while the write that ends its turn is held up. */
static void postpone_rests(struct rig *rig, size_t number, nanos now)
{
    nanos since = device_thread_behind_since(rig->threads[number]);
    if (since == NEVER || now - since < USUAL_DELAY)
        return;
    FOR_EACH_LINE (line, &rig->devices->items[number]->outputs)
        interlock_postpone_rest(&rig->interlock, line, since - rig->wiring->tick, now);
}

void tick_devices(struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        struct error error;
        if (!rig->threads[i] || rig->lost[i])
            continue;
        nanos now = clock_now(rig);
        postpone_rests(rig, i, now);
        if (device_thread_tick(rig->threads[i], now, &error))
            continue;
        if (!error.text[0])
            error_set(&error,
                      "%s has failed: it has not answered for a second. Check its cable and "
                      "power, and see `dmesg`.",
                      rig->wiring->devices[i].path);
        check(rig, i, false, &error);
    }
}

nanos device_written_at(const struct rig *rig, size_t number)
{
    const struct device_thread *thread = rig->threads[number];
    if (!thread)
        return rig->written_at;
    return device_thread_behind_since(thread) == NEVER ? device_thread_written_at(thread) : NEVER;
}

/* ---- Lines and levels ---- */

static nanos begin_write(struct rig *rig)
{
    /* So that a guardian that has acted in this pass watches over what is written after it. */
    if (rig->guardian)
        guardian_beat(rig->guardian);
    return rig->written_at = clock_now(rig);
}

struct line_set write_device_outputs(struct rig *rig, const struct line_set *changed,
                                     struct requests *asked)
{
    const struct line_set *on = &rig->interlock.on;
    struct line_set written = {0};
    struct error error;
    nanos now = begin_write(rig);
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        const struct line_set own = lines_in_both(*changed, &device->outputs);
        if (rig->lost[i] || (lines_empty(&own) && !device->sees_all))
            continue;
        if (rig->threads[i] ? ask(rig, i, &(struct request){WRITE_OUTPUTS, .on = *on}, asked)
                            : check(rig, i, device->write_outputs(device, now, on, &error), &error))
            written = lines_in_either(written, &own);
    }
    return written;
}

bool write_device_level(struct rig *rig, size_t level, double volts, struct requests *asked)
{
    const struct request request = {WRITE_LEVEL, .level = level, .volts = volts};
    size_t owner = device_number(rig->wiring, &rig->wiring->levels[level].at);
    bool written = false;
    struct error error;
    nanos now = begin_write(rig);
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        if (rig->lost[i] || (i != owner && !device->sees_all))
            continue;
        if (rig->threads[i]
                ? ask(rig, i, &request, asked)
                : check(rig, i, device->write_level(device, now, level, volts, &error), &error))
            written |= i == owner;
    }
    return written;
}

bool read_device_inputs(struct rig *rig, struct line_set *on)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        struct line_set reading = {0};
        struct error error;
        if (lines_empty(&device->inputs) || rig->failed)
            continue;
        if (rig->threads[i])
            reading = device_thread_inputs(rig->threads[i]);
        else
            check(rig, i, device->read_inputs(device, clock_now(rig), &reading, &error), &error);
        *on = lines_in_either(lines_in_both(reading, &device->inputs), on);
    }
    return !rig->failed;
}

/* ---- Scans ---- */

void merge_scan(struct scan *into, const struct scan *from, const struct device *device)
{
    FOR_EACH_LINE (channel, &device->channels)
        into->counts[channel] = from->counts[channel];
}

bool read_device_scans(struct rig *rig)
{
    nanos now = clock_now(rig);
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        struct error error;
        for (struct scan scan; rig->threads[i] && device_thread_take_scan(rig->threads[i], &scan);)
            merge_scan(&rig->scan, &scan, device);
        if (!rig->threads[i] && !lines_empty(&device->channels))
            check(rig, i, device->read_scan(device, now, &rig->scan, &error), &error);
    }
    rig->scan.time = now;
    return !rig->failed;
}

struct requests ask_for_scans(struct rig *rig, nanos too_late)
{
    struct requests asked = {0};
    FOR_EACH_DEVICE (i, rig->devices)
        if (rig->threads[i] && !lines_empty(&rig->devices->items[i]->channels))
            ask(rig, i, &(struct request){READ_SCAN, .too_late = too_late}, &asked);
    return asked;
}

static size_t streaming_device(const struct rig *rig)
{
    return device_number(rig->wiring, &rig->wiring->channels[0].at);
}

/* No tick comes meanwhile, so if the device is slow the guardian makes the others safe. */
bool start_device_stream(struct rig *rig, nanos *period, struct error *error)
{
    struct device *device = rig->devices->items[streaming_device(rig)];
    struct device_thread *thread = rig->threads[streaming_device(rig)];
    if (!thread)
        return device->start_stream(device, clock_now(rig), period, error);
    uint64_t number = device_thread_ask(thread, &(struct request){START_STREAM, .period = *period});
    const struct request *answer;
    for (; !(answer = device_thread_answer(thread, number)); usleep(100))
        tick_devices(rig);
    tick_devices(rig);
    *period = answer->period;
    if (!answer->worked)
        *error = rig->failed ? rig->failure : *device_thread_refusal(thread);
    return answer->worked;
}

bool next_device_scan(struct rig *rig, struct scan *scan)
{
    size_t number = streaming_device(rig);
    struct device *device = rig->devices->items[number];
    if (rig->threads[number])
        return device_thread_take_scan(rig->threads[number], scan);
    struct error error;
    enum stream_result result = device->next_scan(device, clock_now(rig), scan, &error);
    return check(rig, number, result != STREAM_FAILED, &error) && result == STREAM_SCAN;
}
