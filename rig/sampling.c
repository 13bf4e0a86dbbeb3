/* A/D scans, taken by the tick loop or streamed by their devices, and the sweeps that record them.
 */
#include <math.h>
#include <sys/param.h>

#include "rig/state.h"

/* How long a sweep waits for the last scans of a card that has gone quiet. */
static const nanos STREAM_PATIENCE = 2 * SECOND;

/* Between trials, a device that blocks is scanned at most so often, for the words that look. */
static const nanos IDLE_PERIOD = 10 * MILLISECOND;

static uint32_t streams_of(const struct rig *rig)
{
    return rig->sources & ~(1U << POLLED);
}

/* Those whose period the rig sets, as it does not a camera's. */
static bool has_paced_stream(const struct rig *rig)
{
    return streams_of(rig) & ~rig->cameras;
}

static bool polls(const struct rig *rig)
{
    return rig->sources >> POLLED & 1;
}

/* A card may round the period, so it goes first, and the boxes follow it. */
static bool start_streams(struct rig *rig, nanos period, struct error *error)
{
    rig->stream_asked = rig->stream_period = period;
    for (int boxes = 0; boxes < 2; boxes++)
        FOR_EACH_DEVICE (i, rig->devices) {
            const struct device *device = rig->devices->items[i];
            if (streams(rig->wiring, device) && device->start_stream &&
                (device->box != NULL) == boxes &&
                !start_device_stream(rig, i, &rig->stream_period, error))
                return false;
        }
    return true;
}

void start_sampling(struct rig *rig)
{
    rig->scanned_in = NEVER;
    for (size_t i = 0; i < rig->wiring->channel_count; i++) {
        const struct channel *channel = &rig->wiring->channels[i];
        rig->sources |= 1U << channel->source;
        rig->cameras |= (uint32_t)channel->is_eye << channel->source;
        rig->scans_block |=
            channel->source == POLLED && device_at(rig->devices, &channel->at)->blocks;
    }
    rig->failed = rig->failed || !start_streams(rig, rig->wiring->sample_period, &rig->failure);
    if (rig->scans_block)
        read_device_scans(rig);
}

void add_to_baseline(struct rig_station *station, const struct scan *scan)
{
    struct sweep *sweep = &station->sweep;
    if (scan->time >= sweep->zero || scan->time < sweep->record.start)
        return;
    for (size_t i = 0; i < station->rig->wiring->channel_count; i++)
        if (station->rig->wiring->channels[i].source == scan->source)
            sweep->baseline_sums[i] += scan->counts[i];
    sweep->baseline_counts[scan->source]++;
}

static void record_scan(struct rig_station *station, const struct sweep *sweep, uint32_t source,
                        nanos time)
{
    static const struct requests none;
    struct scan scan = station->rig->scan;
    scan.time = time;
    scan.source = source;
    record_when_done(station, source == POLLED ? &station->rig->asked_scans : &none,
                     sweep == &station->sweep ? RECORD_SCAN : RECORD_CONTINUOUS_SCAN, &scan,
                     sizeof scan);
}

void flag_late_scans(struct rig_station *station, struct sweep_record *record)
{
    record->late |= station->has_late_scan;
    station->has_late_scan = false;
}

static void close_sweep(struct rig_station *station)
{
    station->sweep.open = false;
    flag_late_scans(station, &station->sweep.record);
    rig_record(station, RECORD_SWEEP_END, &station->sweep.record, sizeof station->sweep.record,
               true);
}

static void hand_out_streamed_scan(struct rig *rig, uint32_t source, nanos time)
{
    FOR_EACH_STATION (station, rig) {
        struct sweep *sweep = &station->sweep;
        if (sweep->open && time >= sweep->record.end)
            sweep->streams_due &= ~(1U << source);
        else if (sweep->open && time >= sweep->record.start)
            record_scan(station, sweep, source, time);
        if (sweep->open && sweep->streams_due == 0)
            close_sweep(station);
        if (station->continuous.open && time >= station->continuous.record.start)
            record_scan(station, &station->continuous, source, time);
    }
}

static void drain_streams(struct rig *rig)
{
    FOR_EACH_DEVICE (i, rig->devices) {
        uint32_t source = (uint32_t)i + 1;
        for (struct scan scan;
             rig->sources >> source & 1 && !rig->failed && next_device_scan(rig, i, &scan);) {
            merge_scan(&rig->scan, &scan, rig->devices->items[i]);
            rig->scan.picture = scan.picture;
            rig->scanned |= 1U << source;
            hand_out_streamed_scan(rig, source, scan.time);
        }
    }
    FOR_EACH_STATION (station, rig) {
        nanos end = station->sweep.record.end;
        if (station->sweep.open && end != NEVER &&
            (rig->failed || rig->time - end > STREAM_PATIENCE))
            close_sweep(station);
    }
}

/* Scans wait until they are wanted, so that a slow A/D delays no edge that does not need it. */
const struct scan *rig_scan(struct rig_station *station)
{
    struct rig *rig = station->rig;
    if (rig->scanned_in != rig->time && !rig->failed && !rig->foresight.running) {
        rig->scanned_in = rig->time;
        if (polls(rig) && read_device_scans(rig))
            rig->scanned |= 1U << POLLED;
        if (streams_of(rig))
            drain_streams(rig);
    }
    return rig->sources && rig->scanned == rig->sources && !rig->failed ? &rig->scan : NULL;
}

static void ask_once_a_pass(struct rig *rig, nanos too_late)
{
    if (rig->scans_block && rig->asked_in != rig->time)
        rig->asked_scans = ask_for_scans(rig, too_late);
    rig->asked_in = rig->time;
}

/* A scan that is nearer to the next sample's time than to its own leaves a gap instead. */
static void take_sample(struct rig_station *station, struct sweep *sweep)
{
    struct rig *rig = station->rig;
    if (!sweep->open || sweep->next > rig->time)
        return;
    nanos due = sweep->next, period = sweep->record.period;
    sweep->next += period;
    if (rig->scanned_in != rig->time && clock_now(rig) - due > period / 2)
        return;
    rig_scan(station);
    if (rig->failed || rig->scan.time - due > period / 2)
        return;
    sweep->record.late |= rig->scan.time - due > rig->wiring->late;
    ask_once_a_pass(rig, due + period / 2);
    if (rig->asked_scans.any || !rig->scans_block)
        record_scan(station, sweep, POLLED, due);
}

/* The virtual clock has no ticks at which to take a camera's frames, which lie on a grid from 0. */
static nanos next_virtual_frame(const struct rig *rig)
{
    nanos next = NEVER;
    FOR_EACH_DEVICE (i, rig->devices) {
        nanos period = rig->devices->items[i]->frame_period;
        next = period > 0 ? MIN(next, (rig->time / period + 1) * period) : next;
    }
    return next;
}

nanos next_sample_time(const struct rig_station *station)
{
    const struct rig *rig = station->rig;
    nanos next = station->sweep.open ? station->sweep.next : NEVER;
    if (rig->cameras && rig->clock->is_virtual && (station->sweep.open || station->continuous.open))
        next = MIN(next, next_virtual_frame(rig));
    return station->continuous.open ? MIN(next, station->continuous.next) : next;
}

static bool is_sweeping(struct rig *rig)
{
    FOR_EACH_STATION (station, rig)
        if (station->sweep.open || station->continuous.open)
            return true;
    return false;
}

void take_samples(struct rig *rig, bool at_tick)
{
    if (streams_of(rig) && (rig->clock->is_virtual ? is_sweeping(rig) : at_tick))
        drain_streams(rig);
    bool idle = rig->scans_block && !is_sweeping(rig) &&
                rig->time - rig->asked_in >= MAX(IDLE_PERIOD, rig->wiring->sample_period);
    FOR_EACH_STATION (station, rig) {
        take_sample(station, &station->sweep);
        take_sample(station, &station->continuous);
    }
    if (idle && read_device_scans(rig))
        ask_once_a_pass(rig, rig->time + IDLE_PERIOD);
}

static nanos restart_streams(struct rig *rig, nanos period, struct error *error)
{
    nanos before = rig->stream_asked;
    if (start_streams(rig, period, error))
        return rig->stream_period;
    /* A device may only lack that rate. */
    rig->failed = rig->failed || !start_streams(rig, before, &rig->failure);
    return 0;
}

/* The simulator refuses what a box would, so that a rehearsal finds it. */
static nanos change_period(struct rig_station *station, nanos period, struct error *error)
{
    struct rig *rig = station->rig;
    bool streamed = has_paced_stream(rig), paced = streamed || has_boxed_channel(rig->wiring);
    if (period == (streamed ? rig->stream_asked : station->period))
        return streamed ? rig->stream_period : period;
    if (paced && (rig->wiring->station_count > 1 || station->sweep.open)) {
        error_set(error, "the card paces the A/D %s, so its period cannot change now",
                  station->sweep.open ? "for a trial" : "for several stations");
        return 0;
    }
    if (!wiring_check_period(rig->wiring, period, error))
        return 0;
    if (!streamed)
        return station->period = period;
    if (!rig->foresight.running)
        return restart_streams(rig, period, error);
    rig_lose_sight(station);
    return period;
}

static struct sweep sweep_from(const struct rig_station *station, nanos start)
{
    const struct rig *rig = station->rig;

    return (struct sweep){
        .open = true,
        .next = polls(rig) ? start : NEVER,
        .streams_due = streams_of(rig),
        .record = {start, NEVER, has_paced_stream(rig) ? rig->stream_period : station->period,
                   false},
    };
}

void rig_record_continuously(struct rig_station *station, bool on)
{
    struct sweep *sweep = &station->continuous;
    nanos start = sweep->open && sweep->next != NEVER ? sweep->next : station->rig->time;
    *sweep = on ? sweep_from(station, start) : (struct sweep){0};
    if (on)
        rig_record(station, RECORD_CONTINUOUS_PACE, &sweep->record, sizeof sweep->record, false);
}

nanos rig_set_period(struct rig_station *station, nanos period, struct error *error)
{
    period = change_period(station, period, error);
    if (period > 0 && station->continuous.open && period != station->continuous.record.period)
        rig_record_continuously(station, true);
    return period;
}

nanos rig_begin_sweep(struct rig_station *station, nanos start, nanos baseline)
{
    struct sweep *sweep = &station->sweep;
    *sweep = sweep_from(station, start);
    nanos period = sweep->record.period;
    bool on_grid = polls(station->rig) || !sweep->streams_due;
    return sweep->zero = start + (on_grid ? (baseline + period - 1) / period * period : baseline);
}

double rig_baseline(const struct rig_station *station, size_t channel)
{
    const struct sweep *sweep = &station->sweep;
    uint64_t count = sweep->baseline_counts[station->rig->wiring->channels[channel].source];
    return count == 0 ? NAN : (double)sweep->baseline_sums[channel] / (double)count;
}

void rig_end_sweep(struct rig_station *station, nanos end)
{
    if (!station->sweep.open)
        return;
    rig_flush(station);
    station->sweep.record.end = end;
    station->sweep.next = NEVER;
    /* The virtual clock stands still until the trial is stored, so no later frame would come. */
    bool is_virtual = station->rig->clock->is_virtual;
    if (is_virtual && station->rig->cameras && !station->rig->foresight.running)
        drain_streams(station->rig);
    if (station->sweep.open && (!station->sweep.streams_due || station->rig->failed || is_virtual))
        close_sweep(station);
}

void rig_break_off_sweep(struct rig_station *station)
{
    rig_end_sweep(station, MIN(station->rig->time, station->sweep.record.end));
    if (station->sweep.open)
        close_sweep(station);
}
