/* Output lines, from a station's request to its device and the record. */
#include "rig/state.h"

static struct rig_station *station_of(struct rig *rig, size_t line)
{
    return &rig->stations[rig->wiring->outputs[line].at.station];
}

static void record_edges(struct rig_station *station, const struct line_set *changed, nanos now,
                         const nanos *cuts, const struct requests *asked)
{
    const struct interlock *lock = &station->rig->interlock;
    const struct line_set own = lines_in_both(*changed, &station->outputs);
    FOR_EACH_LINE (line, &own) {
        const struct edge_record edge = {
            .time = cuts ? cuts[lock->wiring->outputs[line].at.device] : now,
            .planned = lock->edges[line].planned,
            .line = (uint16_t)line,
            .on = line_is_on(&lock->on, line),
            .last = next_line(&own, line + 1) == MOST_LINES,
        };
        record_when_done(station, asked, RECORD_OUTPUT, &edge, sizeof edge);
    }
}

/* A rig that has failed goes safe, and records that, but does no more. */
static void withdraw_activations(struct rig *rig)
{
    FOR_EACH_LINE (line, &rig->interlock.pending) {
        bool safe = rig->wiring->outputs[line].safe_on;
        if (line_is_on(&rig->interlock.asked_on, line) != safe)
            interlock_ask(&rig->interlock, line, safe, NEVER);
    }
}

/* `cuts` is NULL, unless the guardian has made these changes already, on each device at its cut. */
static void write_as_of(struct rig *rig, nanos time, const nanos *cuts)
{
    if (lines_empty(&rig->interlock.pending) && lines_empty(&rig->interlock.timed))
        return;
    if (rig->failed)
        withdraw_activations(rig);
    const struct interlock_result result = interlock_apply(&rig->interlock, time, clock_now(rig));
    if (!lines_empty(&result.changed)) {
        struct requests asked = {0};
        const struct line_set written =
            cuts ? result.changed : write_device_outputs(rig, &result.changed, &asked);
        nanos now = clock_now(rig);
        FOR_EACH_STATION (station, rig)
            record_edges(station, &written, now, cuts, &asked);
    }
    FOR_EACH_LINE (line, &result.cut_off)
        report_trouble(station_of(rig, line), TROUBLE_CUT_OFF, line);
    FOR_EACH_LINE (line, &result.refused)
        report_trouble(station_of(rig, line), TROUBLE_REFUSED, line);
}

void write_outputs(struct rig *rig)
{
    write_as_of(rig, rig->time, NULL);
    cut_off_levels(rig);
}

/* Limits that run out in this pass wait for its end: another station may yet switch in time. */
void rig_flush(struct rig_station *station)
{
    write_as_of(station->rig, station->rig->time - 1, NULL);
}

static bool is_stimulus(const struct output_line *output)
{
    return output->role != ROLE_NONE || output->longest_on > 0 || output->longest_total > 0 ||
           output->most_times > 0;
}

void rig_end_stimuli(struct rig_station *station)
{
    FOR_EACH_LINE (line, &station->outputs) {
        const struct output_line *output = &station->rig->wiring->outputs[line];
        if (is_stimulus(output))
            rig_set_output(station, line, output->safe_on, NEVER);
    }
}

/* Stimuli stay off, since starting one again would deliver it twice. */
void record_guardians_cuts(struct rig *rig, const nanos cuts[MOST_DEVICES], bool restore)
{
    const struct wiring *wiring = rig->wiring;
    const struct line_set before = rig->interlock.asked_on;
    double levels[MOST_LEVELS];
    for (size_t line = 0; line < wiring->output_count; line++)
        interlock_ask(&rig->interlock, line, wiring->outputs[line].safe_on, NEVER);
    write_as_of(rig, rig->time - 1, cuts);
    for (size_t level = 0; level < wiring->level_count; level++) {
        levels[level] = rig->levels[level].volts;
        record_level(rig, level, wiring->levels[level].safe, cuts[wiring->levels[level].at.device],
                     NEVER, &(struct requests){0});
    }
    if (!restore)
        return;
    for (size_t line = 0; line < wiring->output_count; line++)
        if (!is_stimulus(&wiring->outputs[line]))
            interlock_ask(&rig->interlock, line, line_is_on(&before, line), NEVER);
    write_as_of(rig, rig->time - 1, NULL);
    for (size_t level = 0; level < wiring->level_count; level++)
        if (wiring->levels[level].longest_on == 0)
            write_level(rig, level, levels[level], NEVER);
}

void rig_imitate_guardian(struct rig_station *station)
{
    nanos cuts[MOST_DEVICES];
    for (size_t i = 0; i < MOST_DEVICES; i++)
        cuts[i] = clock_now(station->rig);
    record_guardians_cuts(station->rig, cuts, true);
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

enum limit rig_limit_reached(const struct rig_station *station, size_t line)
{
    return station->rig->interlock.blocked_by[line];
}

void rig_set_dose(struct rig_station *station, size_t line, struct dose dose)
{
    if (line_is_on(&station->outputs, line))
        station->rig->interlock.doses[line] = dose;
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
