/* Opening and closing a rig, and the traffic between the tick thread and the others. */
#include <stdlib.h>
#include <sys/param.h>

#include "rig/guardian.h"
#include "rig/state.h"
#include "support/memory.h"
#include "support/thread.h"

/* Shared among the stations: over a minute of 16 channels at 1 kHz. */
enum { QUEUE_BYTES = 8 << 20, SMALLEST_QUEUE = 1 << 20 };

struct rig *rig_open(const struct device_list *devices, struct clock *clock)
{
    const struct wiring *wiring = devices->wiring;
    struct rig *rig = allocate(1, sizeof *rig);
    rig->wiring = wiring;
    rig->devices = devices;
    rig->clock = clock;
    sem_init(&rig->started, 0, 0);
    sem_init(&rig->called, 0, 0);
    interlock_init(&rig->interlock, wiring);
    start_levels(rig);
    rig->recorded_on = rig->interlock.on;
    rig->polled_for = NEVER;
    FOR_EACH_DEVICE (i, devices) {
        if (!devices->items[i]->box)
            continue;
        rig->boxed_outputs = lines_in_either(rig->boxed_outputs, &devices->items[i]->outputs);
        rig->boxed_inputs = lines_in_either(rig->boxed_inputs, &devices->items[i]->inputs);
    }
    rig->interlock.guarded = rig->boxed_outputs;
    for (size_t line = 0; line < wiring->output_count; line++)
        line_put(&rig->stations[wiring->outputs[line].at.station].outputs, line, true);
    for (size_t line = 0; line < wiring->input_count; line++)
        line_put(&rig->stations[wiring->inputs[line].at.station].inputs, line, true);
    return rig;
}

struct rig_station *rig_attach(struct rig *rig, size_t index, const struct rig_client *client)
{
    struct rig_station *station = &rig->stations[index];
    station->rig = rig;
    station->client = *client;
    station->due = NEVER;
    station->period = rig->wiring->sample_period;
    sem_init(&station->records_ready, 0, 0);
    return station;
}

static void add_warning(struct error *all, const struct error *one)
{
    if (one->text[0])
        error_prefix(all, "%s%s", one->text, all->text[0] ? "\n" : "");
}

static bool guard_real_rig(struct rig *rig, struct error *warning, struct error *error)
{
    size_t count = rig->wiring->device_count;
    struct safeguard *safeguards = allocate(count, sizeof *safeguards);
    device_list_write_safeguards(rig->devices, safeguards);
    rig->guardian = guardian_start(safeguards, count, warning, error);
    free(safeguards);
    if (!rig->guardian)
        return false;
    struct error drowsy = {""};
    keep_awake(&rig->wakefulness, &drowsy);
    add_warning(warning, &drowsy);
    return true;
}

bool rig_start(struct rig *rig, struct error *warning, struct error *error)
{
    warning->text[0] = '\0';
    if (!rig->wiring->simulated && !guard_real_rig(rig, warning, error))
        return false;
    size_t share = rig->clock->is_virtual ? 0 : QUEUE_BYTES / rig->wiring->station_count;
    bool any_awaited = false;
    FOR_EACH_DEVICE (i, rig->devices)
        any_awaited |= rig->devices->items[i]->blocks || rig->devices->items[i]->box;
    FOR_EACH_STATION (station, rig) {
        queue_init(&station->queue, MAX(share, SMALLEST_QUEUE));
        if (any_awaited)
            queue_init(&station->held, MAX(share, SMALLEST_QUEUE));
    }
    start_looking_ahead(rig);
    if (!thread_start(&rig->thread, "tick", tick_loop, rig, error))
        return false;
    rig->running = true;
    while (sem_wait(&rig->started) != 0)
        continue;
    add_warning(warning, &rig->warning);
    if (rig->failed_to_start)
        *error = rig->failure;
    return !rig->failed_to_start;
}

void rig_stop(struct rig *rig)
{
    if (rig->running) {
        atomic_store(&rig->stopping, true);
        sem_post(&rig->called);
        pthread_join(rig->thread, NULL);
        rig->running = false;
    }
    guardian_stop(rig->guardian);
    rig->guardian = NULL;
    allow_sleep(&rig->wakefulness);
}

void rig_close(struct rig *rig)
{
    rig_stop(rig);
    FOR_EACH_STATION (station, rig) {
        queue_free(&station->queue);
        queue_free(&station->held);
        sem_destroy(&station->records_ready);
    }
    for (size_t i = 0; i < MOST_DEVICES; i++)
        if (rig->threads[i])
            device_thread_free(rig->threads[i]);
    undo_free(&rig->foresight.undo);
    sem_destroy(&rig->started);
    sem_destroy(&rig->called);
    free(rig);
}

void rig_call(struct rig_station *station)
{
    atomic_store(&station->called, true);
    if (station->rig->clock->is_virtual)
        sem_post(&station->rig->called);
}

void rig_wake_consumer(struct rig_station *station)
{
    sem_post(&station->records_ready);
}

bool rig_take_record(struct rig_station *station, struct record *record)
{
    return queue_pop(&station->queue, record);
}

void rig_await_records(struct rig_station *station)
{
    semaphore_wait_for(&station->records_ready, 50 * MILLISECOND);
}

nanos rig_now(const struct rig_station *station)
{
    return clock_now(station->rig);
}

const char *rig_failure(const struct rig_station *station)
{
    return station->rig->failed ? station->rig->failure.text : NULL;
}

const struct rig_timing *rig_timing(const struct rig_station *station)
{
    return &station->timing;
}

void rig_reset_timing(struct rig_station *station)
{
    station->timing = (struct rig_timing){0};
}
