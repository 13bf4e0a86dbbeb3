#include "rig/devices.h"

#include <unistd.h>

#include "rig/guardian.h"
#include "rig/state.h"

/* A device whose writes have waited for longer than this is behind, not only slow. */
static const nanos USUAL_DELAY = 5 * MILLISECOND;

/* The rig keeps its first failure, and makes the rest safe before it tells of that. */
bool check_device(struct rig *rig, size_t number, bool worked, const struct error *error)
{
    const struct device *device = rig->devices->items[number];
    if (!worked && !rig->failed)
        error_set(&rig->failure,
                  "%s %s Start FIRST again, with --resume if a session was under way.", error->text,
                  device->frame_period > 0 ? "The outputs are safe."
                  : device->box            ? "All other outputs are safe."
                                : "Its own outputs may still be on; all others are safe.");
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

        if (!device->blocks || rig->failed)
            continue;
        rig->threads[i] = device_thread_start(device, streams(rig->wiring, device),
                                              &rig->debouncer.on, &rig->failure);
        rig->failed = !rig->threads[i];
    }
}

uint32_t boxes_of(const struct rig *rig)
{
    uint32_t boxes = 0;
    FOR_EACH_DEVICE (i, rig->devices)
        boxes |= (uint32_t)(rig->devices->items[i]->box != NULL) << i;
    return boxes;
}

void make_devices_safe(struct rig *rig, uint32_t devices)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        if (!(devices >> i & 1))
            continue;
        if (rig->threads[i])
            device_thread_ask(rig->threads[i], &(struct request){.kind = MAKE_SAFE});
        else
            rig->devices->items[i]->make_safe(rig->devices->items[i]);
    }
}

void stop_devices(struct rig *rig)
{
    make_devices_safe(rig, ALL_DEVICES);
    part_from_boxes(rig);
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
        check_device(rig, i, false, &error);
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

void warm_devices(struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        struct error error;
        if (device->write_outputs && !rig->threads[i] && !rig->lost[i])
            check_device(rig, i,
                         device->write_outputs(device, clock_now(rig), &rig->interlock.on, &error),
                         &error);
    }
}

bool any_device_is_behind(const struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices)
        if (rig->threads[i] && device_thread_behind_since(rig->threads[i]) != NEVER)
            return true;
    return false;
}

struct line_set write_device_outputs(struct rig *rig, const struct line_set *changed,
                                     struct requests *asked)
{
    const struct line_set on = lines_differing(rig->interlock.on, &rig->foresight.early);
    struct line_set written = {0};
    struct error error;
    nanos now = begin_write(rig);
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        const struct line_set own = lines_in_both(*changed, &device->outputs);
        if (rig->lost[i] || device->box || (lines_empty(&own) && !device->sees_all))
            continue;
        if (rig->threads[i]
                ? ask(rig, i, &(struct request){WRITE_OUTPUTS, .on = on}, asked)
                : check_device(rig, i, device->write_outputs(device, now, &on, &error), &error))
            written = lines_in_either(written, &own);
    }
    return written;
}

uint64_t request_for(const struct rig *rig, const struct requests *asked, size_t line)
{
    return asked->numbers[device_number(rig->wiring, &rig->wiring->outputs[line].at)];
}

struct receipt edge_receipt(const struct rig *rig, size_t line, uint64_t number, bool *lost)
{
    size_t index = device_number(rig->wiring, &rig->wiring->outputs[line].at);
    struct device *device = rig->devices->items[index];
    *lost = rig->lost[index];
    if (device->box)
        return device->box->receipt(device, number);
    const struct request *answer = device_thread_answer(rig->threads[index], number);
    *lost = answer && !answer->worked;
    return answer && answer->worked ? (struct receipt){RECEIPT_MADE, answer->ended}
                                    : (struct receipt){RECEIPT_AWAITED, NEVER};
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
                : check_device(rig, i, device->write_level(device, now, level, volts, &error),
                               &error))
            written |= i == owner;
    }
    return written;
}

bool read_device_inputs(struct rig *rig, nanos now, bool at_start, struct line_set *on)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        struct device *device = rig->devices->items[i];
        struct line_set reading = {0};
        struct error error;
        if (rig->failed || !device->read_inputs ||
            (device->box ? !at_start : lines_empty(&device->inputs)))
            continue;
        if (rig->threads[i])
            reading = device_thread_inputs(rig->threads[i]);
        else
            check_device(rig, i, device->read_inputs(device, now, &reading, &error), &error);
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
        if (streams(rig->wiring, device))
            continue;
        for (struct scan scan; rig->threads[i] && device_thread_take_scan(rig->threads[i], &scan);)
            merge_scan(&rig->scan, &scan, device);
        if (!rig->threads[i] && !lines_empty(&device->channels))
            check_device(rig, i, device->read_scan(device, now, &rig->scan, &error), &error);
    }
    rig->scan.time = now;
    return !rig->failed;
}

struct requests ask_for_scans(struct rig *rig, nanos too_late)
{
    struct requests asked = {0};
    FOR_EACH_DEVICE (i, rig->devices)
        if (rig->threads[i] && !lines_empty(&rig->devices->items[i]->channels) &&
            !rig->wiring->streaming)
            ask(rig, i, &(struct request){READ_SCAN, .too_late = too_late}, &asked);
    return asked;
}

/* No tick comes meanwhile, so if the device is slow the guardian makes the others safe. */
bool start_device_stream(struct rig *rig, size_t index, nanos *period, struct error *error)
{
    struct device *device = rig->devices->items[index];
    struct device_thread *thread = rig->threads[index];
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

bool next_device_scan(struct rig *rig, size_t number, struct scan *scan)
{
    struct device *device = rig->devices->items[number];
    if (rig->threads[number])
        return device_thread_take_scan(rig->threads[number], scan);
    struct error error;
    enum stream_result result = device->next_scan(device, clock_now(rig), scan, &error);
    return check_device(rig, number, result != STREAM_FAILED, &error) && result == STREAM_SCAN;
}
