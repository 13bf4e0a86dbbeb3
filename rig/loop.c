/* The tick loop. */
#include <sys/param.h>

#include "rig/guardian.h"
#include "rig/state.h"
#include "support/realtime.h"

/* After a longer stall, meeting the deadlines late would fire the missed stimuli in a burst. */
static const nanos LONGEST_STALL = SECOND;

static nanos tick_after(const struct rig *rig, nanos time)
{
    nanos tick = rig->wiring->tick, phase = rig->clock->phase;
    return time == NEVER ? NEVER : ((time - phase) / tick + 1) * tick + phase;
}

nanos rig_next_tick(const struct rig_station *station, nanos time)
{
    return tick_after(station->rig, time);
}

void report_trouble(struct rig_station *station, enum trouble trouble, size_t line)
{
    if (!station->client.step)
        return;
    if (trouble >= TROUBLE_STALL)
        rig_make_safe(station);
    station->client.trouble(station->client.context, trouble, line);
    if (!station->rig->foresight.running)
        rig_call(station);
}

void tell_stations(struct rig *rig, enum trouble trouble, size_t line)
{
    FOR_EACH_STATION (station, rig)
        report_trouble(station, trouble, line);
}

/* The devices that the guardian has made safe. If the session `goes_on`, lamps come back. */
static uint32_t heed_guardian(struct rig *rig, bool goes_on)
{
    if (!rig->guardian)
        return 0;
    guardian_beat(rig->guardian);
    nanos cuts[MOST_DEVICES];
    if (!guardian_take_cuts(rig->guardian, cuts))
        return 0;
    /* A box tells of its own trip, once the edges that it has made have been asked for. */
    uint32_t cards = ~boxes_of(rig) & ((1U << rig->devices->count) - 1);
    make_devices_safe(rig, cards);
    /* A write that was held up with the loop may have undone a cut. */
    for (size_t i = 0; i < MOST_DEVICES; i++)
        if (cuts[i] == NEVER || cuts[i] <= device_written_at(rig, i))
            cuts[i] = clock_now(rig);
    record_cuts(rig, cards, cuts, goes_on);
    return cards;
}

static void tell_of_cuts(struct rig *rig, uint32_t devices)
{
    if (devices)
        tell_stations(rig, TROUBLE_GUARDIAN, devices);
}

static void check_health(struct rig *rig, nanos now)
{
    bool stalled = now - rig->time > LONGEST_STALL;
    uint32_t cut = heed_guardian(rig, !stalled);
    if (stalled) {
        FOR_EACH_STATION (station, rig) {
            lateness_add(&station->timing.ticks, now - rig->time);
            station->timing.missed_ticks += (uint64_t)((now - rig->time) / rig->wiring->tick);
        }
        tell_stations(rig, TROUBLE_STALL, 0);
        rig->time = rig->next_tick = tick_after(rig, now) - rig->wiring->tick;
    }
    tell_of_cuts(rig, cut);
    if (rig->guardian && !rig->failed && !guardian_is_watching(rig->guardian, now)) {
        rig->failed = true;
        error_set(&rig->failure, "the guardian process was killed or stopped, so nothing would "
                                 "make the outputs safe after a crash. The outputs are safe.");
    }
}

static void report_failures(struct rig *rig)
{
    bool newly_failed = rig->failed && !rig->failure_told;
    if (newly_failed)
        make_devices_safe(rig, ALL_DEVICES);
    rig->failure_told = rig->failed;
    FOR_EACH_STATION (station, rig) {
        if (newly_failed)
            report_trouble(station, TROUBLE_DEVICE, 0);
        bool backlogged = !rig->clock->is_virtual && percent_backlog(station) >= 75;
        if (backlogged && !station->backlogged)
            report_trouble(station, TROUBLE_BACKLOG, 0);
        station->backlogged = backlogged;
    }
}

static void step_stations(struct rig *rig, bool at_tick)
{
    FOR_EACH_STATION (station, rig) {
        bool called = at_tick && atomic_load_explicit(&station->called, memory_order_relaxed) &&
                      atomic_exchange(&station->called, false);
        if (!called && station->due > rig->time)
            continue;
        station->due = station->client.step(station->client.context, rig->time);
        station->outlook.is_stale = true;
    }
}

static void finish_pass(struct rig *rig, bool at_tick, nanos began)
{
    nanos busy = at_tick ? clock_now(rig) - began : 0;
    FOR_EACH_STATION (station, rig) {
        if (at_tick && !rig->clock->is_virtual) {
            lateness_add(&station->timing.ticks, began - rig->time + rig->skipped);
            station->timing.busy += busy;
        }
        release_records(station);
        if (station->has_urgent_records)
            rig_wake_consumer(station);
        station->has_urgent_records = false;
    }
    if (at_tick)
        rig->skipped = 0;
}

static void heed_boxes(struct rig *rig)
{
    uint32_t tripped = hear_boxes(rig);
    if (tripped)
        record_cuts(rig, tripped, NULL, true);
    tell_of_cuts(rig, tripped);
}

static void pass(struct rig *rig, nanos now)
{
    check_health(rig, now);
    bool at_tick = rig->time == rig->next_tick;
    if (at_tick) {
        read_inputs(rig);
        rig->next_tick += rig->wiring->tick;
        /* A slow card may have held that reading up. */
        tell_of_cuts(rig, heed_guardian(rig, true));
        heed_boxes(rig);
    }
    step_stations(rig, at_tick);
    write_outputs(rig);
    speak_to_boxes(rig);
    take_samples(rig, at_tick);
    if (at_tick)
        tick_devices(rig);
    report_failures(rig);
    look_ahead(rig);
    speak_to_boxes(rig);
    finish_pass(rig, at_tick, now);
}

static nanos next_deadline(struct rig *rig)
{
    nanos deadline = MIN(interlock_deadline(&rig->interlock), next_level_cut_off(rig));
    FOR_EACH_STATION (station, rig)
        deadline = MIN(deadline, MIN(station->due, next_sample_time(station)));
    return MAX(deadline, rig->time);
}

static nanos wait_in_real_time(struct rig *rig)
{
    nanos deadline = next_deadline(rig), tick = rig->wiring->tick;
    bool is_near = deadline - rig->clock->spin <= rig->next_tick;
    if (deadline >= rig->next_tick)
        glance_at_boxes(rig, rig->next_tick - (is_near ? rig->clock->spin : 0));
    if (deadline <= rig->next_tick && has_card_edges_at(rig, deadline))
        make_card_edges(rig, deadline);
    /* A sleep until a tick just before a deadline could outlast both. */
    nanos now = rig->clock->wait_until(rig->clock, MIN(deadline, rig->next_tick), is_near);
    nanos missed = now - MIN(deadline, rig->next_tick) > LONGEST_STALL
                       ? 0
                       : MAX(0, (now - rig->next_tick) / tick);
    rig->next_tick += missed * tick;
    rig->skipped += missed * tick;
    FOR_EACH_STATION (station, rig)
        station->timing.missed_ticks += (uint64_t)missed;
    rig->time = MIN(deadline, rig->next_tick);
    return now;
}

/* Only the ticks at which something can happen are kept. Returns NEVER if nothing is to do. */
static nanos wait_in_virtual_time(struct rig *rig)
{
    bool called = false, due = false;
    FOR_EACH_STATION (station, rig) {
        called |= atomic_load(&station->called);
        due |= station->due != NEVER;
    }
    if (!called && !due) {
        sem_wait(&rig->called);
        return NEVER;
    }
    nanos deadline = MIN(next_deadline(rig), next_look(rig)),
          edge = called ? rig->time : next_input_edge(rig);
    rig->next_tick = edge == NEVER ? NEVER : tick_after(rig, MAX(edge - 1, rig->time));
    if (rig->foresight.forced_lead > 0 && deadline <= rig->next_tick &&
        has_card_edges_at(rig, deadline))
        make_card_edges(rig, deadline);
    rig->time = MIN(deadline, rig->next_tick);
    return rig->clock->wait_until(rig->clock, rig->time, true);
}

void *tick_loop(void *argument)
{
    struct rig *rig = argument;
    if (!rig->clock->is_virtual)
        realtime_enter(TICK_PRIORITY, &rig->warning);
    start_inputs(rig);
    start_sampling(rig);
    start_device_threads(rig);
    arm_boxes(rig, ALL_DEVICES);
    rig->time = clock_now(rig);
    rig->next_tick = tick_after(rig, rig->time);
    rig->failed_to_start = rig->failed;
    sem_post(&rig->started);

    while (!rig->failed_to_start && !atomic_load(&rig->stopping)) {
        nanos now = rig->clock->is_virtual ? wait_in_virtual_time(rig) : wait_in_real_time(rig);
        if (now != NEVER)
            pass(rig, now);
    }
    FOR_EACH_STATION (station, rig)
        rig_make_safe(station);
    stop_devices(rig);
    FOR_EACH_STATION (station, rig)
        release_records(station);
    return NULL;
}
