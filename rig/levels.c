/* D/A levels, held within their range and their time limit. */
#include <math.h>
#include <sys/param.h>

#include "drivers/amounts.h"
#include "rig/state.h"

static struct rig_station *station_of(struct rig *rig, size_t level)
{
    return &rig->stations[rig->wiring->levels[level].at.station];
}

void start_levels(struct rig *rig)
{
    for (size_t level = 0; level < rig->wiring->level_count; level++)
        rig->levels[level] =
            (struct level_state){.volts = rig->wiring->levels[level].safe, .cut_off_at = NEVER};
}

void record_level(struct rig *rig, size_t level, double volts, nanos time, nanos planned,
                  const struct requests *asked)
{
    const struct level *limits = &rig->wiring->levels[level];
    struct level_state *state = &rig->levels[level];
    if (volts == state->volts)
        return;
    /* A step from one voltage to another does not start the time again. */
    if (volts == limits->safe)
        state->cut_off_at = NEVER;
    else if (state->volts == limits->safe && limits->longest_on > 0)
        state->cut_off_at = MIN(planned, time) + limits->longest_on;
    state->volts = volts;
    const struct level_record record = {time, planned, volts, (uint16_t)level};
    record_when_done(station_of(rig, level), asked, RECORD_LEVEL, &record, sizeof record);
}

void write_level(struct rig *rig, size_t level, double volts, nanos planned)
{
    if (rig->foresight.running)
        return foresee_level(rig, level, volts);
    struct requests asked = {0};
    bool allowed = !rig->failed || volts == rig->wiring->levels[level].safe;
    if (allowed && volts != rig->levels[level].volts &&
        write_device_level(rig, level, volts, &asked))
        record_level(rig, level, volts, clock_now(rig), planned, &asked);
}

void cut_off_levels(struct rig *rig)
{
    for (size_t level = 0; level < rig->wiring->level_count; level++) {
        struct level_state *state = &rig->levels[level];
        nanos due = state->cut_off_at;
        if (due == NEVER || (rig->time < due && clock_now(rig) < due + rig->wiring->late))
            continue;
        state->cut_off_at = NEVER;
        state->blocked = true;
        write_level(rig, level, rig->wiring->levels[level].safe, due);
        report_trouble(station_of(rig, level), TROUBLE_LEVEL_CUT_OFF, level);
    }
}

nanos next_level_cut_off(const struct rig *rig)
{
    nanos next = NEVER;
    for (size_t level = 0; level < rig->wiring->level_count; level++)
        next = MIN(next, rig->levels[level].cut_off_at);
    return next;
}

void rig_set_level(struct rig_station *station, size_t level, double volts, nanos planned)
{
    struct rig *rig = station->rig;
    const struct level *limits = &rig->wiring->levels[level];
    const struct bounds allowed = level_allowed_volts(limits);
    if (station_of(rig, level) != station)
        return;
    if (volts == limits->safe)
        rig->levels[level].blocked = false;
    else
        volts = fmin(fmax(volts, allowed.least), allowed.most);
    if (!rig->levels[level].blocked)
        write_level(rig, level, volts, planned);
}

double rig_level(const struct rig_station *station, size_t level)
{
    return station->rig->levels[level].volts;
}
