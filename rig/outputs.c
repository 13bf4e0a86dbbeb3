/* Output lines and D/A levels, from a station's request to the card and the record. */
#include <math.h>

#include "rig/state.h"

static struct rig_station *station_of(struct rig *rig, size_t line)
{
    return &rig->stations[rig->wiring->outputs[line].at.station];
}

static void record_edges(struct rig_station *station, const struct line_set *changed, nanos now)
{
    const struct interlock *lock = &station->rig->interlock;
    const struct line_set own = lines_in_both(*changed, &station->outputs);
    FOR_EACH_LINE (line, &own) {
        const struct edge_record edge = {
            .time = now,
            .planned = lock->edges[line].planned,
            .line = (uint16_t)line,
            .on = line_is_on(&lock->on, line),
            .last = next_line(&own, line + 1) == MOST_LINES,
        };
        if (edge.planned != NEVER)
            lateness_add(&station->timing.edges, now - edge.planned);
        rig_record(station, RECORD_OUTPUT, &edge, sizeof edge, false);
    }
}

static bool write_lines(struct rig *rig, nanos now)
{
    struct driver *driver = rig->driver;
    return !rig->failed && driver_worked(rig, driver->write_outputs(driver, now, &rig->interlock.on,
                                                                    &rig->failure));
}

static void write_as_of(struct rig *rig, nanos time)
{
    if (lines_empty(&rig->interlock.pending) && lines_empty(&rig->interlock.timed))
        return;
    nanos now = clock_now(rig);
    const struct interlock_result result = interlock_apply(&rig->interlock, time, now);
    if (!lines_empty(&result.changed) && write_lines(rig, now)) {
        now = clock_now(rig);
        FOR_EACH_STATION (station, rig)
            record_edges(station, &result.changed, now);
    }
    FOR_EACH_LINE (line, &result.cut_off)
        report_trouble(station_of(rig, line), TROUBLE_CUT_OFF, line);
    FOR_EACH_LINE (line, &result.refused)
        report_trouble(station_of(rig, line), TROUBLE_REFUSED, line);
}

void write_outputs(struct rig *rig)
{
    write_as_of(rig, rig->time);
}

/* Limits that run out in this pass wait for its end: another station may yet switch in time. */
void rig_flush(struct rig_station *station)
{
    write_as_of(station->rig, station->rig->time - 1);
}

void rig_end_stimuli(struct rig_station *station)
{
    FOR_EACH_LINE (line, &station->outputs) {
        const struct output_line *output = &station->rig->wiring->outputs[line];
        if (output->role != ROLE_NONE || output->longest_on > 0)
            rig_set_output(station, line, output->safe_on, NEVER);
    }
}

/* Stimuli stay off, since starting one again would deliver it twice. The other lines return. */
void recover_from_guardian(struct rig *rig)
{
    const struct wiring *wiring = rig->wiring;
    rig->driver->make_safe(rig->driver);
    FOR_EACH_STATION (station, rig)
        rig_end_stimuli(station);
    write_outputs(rig);
    write_lines(rig, clock_now(rig));
    for (size_t level = 0; level < wiring->level_count && !rig->failed; level++)
        driver_worked(rig, rig->driver->write_level(rig->driver, clock_now(rig), level,
                                                    rig->levels[level], &rig->failure));
    FOR_EACH_STATION (station, rig)
        report_trouble(station, TROUBLE_GUARDIAN, 0);
}

void rig_set_output(struct rig_station *station, size_t line, bool on, nanos planned)
{
    if (line < MOST_LINES && line_is_on(&station->outputs, line))
        interlock_ask(&station->rig->interlock, line, on, planned);
}

bool rig_output(const struct rig_station *station, size_t line)
{
    return line_is_on(&station->rig->interlock.asked_on, line);
}

void rig_set_level(struct rig_station *station, size_t level, double volts, nanos planned)
{
    struct rig *rig = station->rig;
    const struct level *limits = &rig->wiring->levels[level];
    if (volts != limits->safe)
        volts = fmin(fmax(volts, limits->lowest), limits->highest);
    if (rig->failed || volts == rig->levels[level] || &rig->stations[limits->at.station] != station)
        return;
    if (!driver_worked(rig, rig->driver->write_level(rig->driver, clock_now(rig), level, volts,
                                                     &rig->failure)))
        return;
    rig->levels[level] = volts;
    const struct level_record record = {clock_now(rig), planned, volts, (uint16_t)level};
    rig_record(station, RECORD_LEVEL, &record, sizeof record, false);
}

double rig_level(const struct rig_station *station, size_t level)
{
    return station->rig->levels[level];
}

void rig_make_safe(struct rig_station *station)
{
    const struct wiring *wiring = station->rig->wiring;
    /* A line that has just been asked to go safe keeps its planned time. */
    FOR_EACH_LINE (line, &station->outputs)
        if (rig_output(station, line) != wiring->outputs[line].safe_on)
            rig_set_output(station, line, wiring->outputs[line].safe_on, NEVER);
    rig_flush(station);
    for (size_t level = 0; level < wiring->level_count; level++)
        rig_set_level(station, level, wiring->levels[level].safe, NEVER);
}
