/* A/D scans, taken by the tick loop or streamed by the card, and the sweeps that record them. */
#include <math.h>
#include <sys/param.h>

#include "rig/state.h"

/* How long a sweep waits for the last scans of a card that has gone quiet. */
static const nanos STREAM_PATIENCE = 2 * SECOND;

/* Between trials, a device that blocks is scanned at most so often, for the words that look. */
static const nanos IDLE_PERIOD = 10 * MILLISECOND;

static bool start_stream(struct rig *rig, nanos period, struct error *error)
{
    rig->stream_asked = rig->stream_period = period;
    return start_device_stream(rig, &rig->stream_period, error);
}

static bool is_streaming(const struct rig *rig)
{
    return rig->wiring->streaming && rig->wiring->channel_count > 0;
}

void start_sampling(struct rig *rig)
{
    rig->scanned_in = NEVER;
    if (is_streaming(rig)) {
        rig->failed = rig->failed || !start_stream(rig, rig->wiring->sample_period, &rig->failure);
        return;
    }
    FOR_EACH_DEVICE (i, rig->devices)
        rig->scans_block |=
            rig->devices->items[i]->blocks && !lines_empty(&rig->devices->items[i]->channels);
    if (rig->scans_block)
        read_device_scans(rig);
}

void add_to_baseline(struct rig_station *station, const struct scan *scan)
{
    struct sweep *sweep = &station->sweep;
    if (scan->time >= sweep->zero || scan->time < sweep->record.start)
        return;
    for (size_t i = 0; i < station->rig->wiring->channel_count; i++)
        sweep->baseline_sums[i] += scan->counts[i];
    sweep->baseline_count++;
}

static void record_scan(struct rig_station *station, const struct sweep *sweep, nanos time)
{
    struct scan scan = station->rig->scan;
    scan.time = time;
    record_when_done(station, &station->rig->asked_scans,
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

static void hand_out_streamed_scan(struct rig *rig)
{
    FOR_EACH_STATION (station, rig) {
        const struct sweep *sweep = &station->sweep;
        if (sweep->open && rig->scan.time >= sweep->record.end)
            close_sweep(station);
        else if (sweep->open && rig->scan.time >= sweep->record.start)
            record_scan(station, sweep, rig->scan.time);
        if (station->continuous.open && rig->scan.time >= station->continuous.record.start)
            record_scan(station, &station->continuous, rig->scan.time);
    }
}

static void drain_stream(struct rig *rig)
{
    for (struct scan scan; !rig->failed && next_device_scan(rig, &scan);) {
        rig->scan = scan;
        rig->has_scan = true;
        hand_out_streamed_scan(rig);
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
    if (rig->scanned_in != rig->time && !rig->failed && rig->wiring->channel_count > 0) {
        rig->scanned_in = rig->time;
        if (is_streaming(rig))
            drain_stream(rig);
        else
            rig->has_scan = read_device_scans(rig);
    }
    return rig->has_scan && !rig->failed ? &rig->scan : NULL;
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
    const struct scan *scan = rig_scan(station);
    if (!scan || scan->time - due > period / 2)
        return;
    sweep->record.late |= scan->time - due > rig->wiring->late;
    ask_once_a_pass(rig, due + period / 2);
    if (rig->asked_scans.any || !rig->scans_block)
        record_scan(station, sweep, due);
}

nanos next_sample_time(const struct rig_station *station)
{
    nanos next = station->sweep.open ? station->sweep.next : NEVER;
    return station->continuous.open ? MIN(next, station->continuous.next) : next;
}

void take_samples(struct rig *rig, bool at_tick)
{
    if (is_streaming(rig) && at_tick)
        drain_stream(rig);
    bool idle = rig->scans_block &&
                rig->time - rig->asked_in >= MAX(IDLE_PERIOD, rig->wiring->sample_period);
    FOR_EACH_STATION (station, rig) {
        idle &= !station->sweep.open && !station->continuous.open;
        take_sample(station, &station->sweep);
        take_sample(station, &station->continuous);
    }
    if (idle && read_device_scans(rig))
        ask_once_a_pass(rig, rig->time + IDLE_PERIOD);
}

static nanos change_period(struct rig_station *station, nanos period, struct error *error)
{
    struct rig *rig = station->rig;
    if (!is_streaming(rig))
        return station->period = period;
    if (period == rig->stream_asked)
        return rig->stream_period;
    if (rig->wiring->station_count > 1 || station->sweep.open) {
        error_set(error, "the card paces the A/D %s, so its period cannot change now",
                  station->sweep.open ? "for a trial" : "for several stations");
        return 0;
    }
    nanos before = rig->stream_asked;
    if (start_stream(rig, period, error))
        return rig->stream_period;
    /* The card may only lack that rate. */
    rig->failed = rig->failed || !start_stream(rig, before, &rig->failure);
    return 0;
}

static struct sweep sweep_from(const struct rig_station *station, nanos start)
{
    const struct rig *rig = station->rig;
    bool paced = is_streaming(rig);
    return (struct sweep){
        .open = true,
        .next = paced || rig->wiring->channel_count == 0 ? NEVER : start,
        .record = {start, NEVER, paced ? rig->stream_period : station->period, paced, false},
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
    return sweep->zero =
               start +
               (sweep->record.paced_by_card ? baseline : (baseline + period - 1) / period * period);
}

double rig_baseline(const struct rig_station *station, size_t channel)
{
    const struct sweep *sweep = &station->sweep;
    return sweep->baseline_count == 0
               ? NAN
               : (double)sweep->baseline_sums[channel] / (double)sweep->baseline_count;
}

void rig_end_sweep(struct rig_station *station, nanos end)
{
    if (!station->sweep.open)
        return;
    rig_flush(station);
    station->sweep.record.end = end;
    if (!station->sweep.record.paced_by_card || station->rig->failed)
        close_sweep(station);
}

void rig_break_off_sweep(struct rig_station *station)
{
    rig_end_sweep(station, MIN(station->rig->time, station->sweep.record.end));
    if (station->sweep.open)
        close_sweep(station);
}
