/* Output lines, from a station's request to its device and the record. */
#include "rig/state.h"

/* How each of the lines that change in one write has got to its device. */
struct write {
    struct line_set changed;
    struct line_set lost; /* it has not, as the device has failed */
    nanos times[MOST_LINES];
    uint64_t numbers[MOST_LINES];
};

static void record_edges(struct rig_station *station, const struct write *write)
{
    const struct interlock *lock = &station->rig->interlock;
    const struct line_set own = lines_in_both(write->changed, &station->outputs);
    FOR_EACH_LINE (line, &own) {
        const struct edge_record edge = {
            .time = write->times[line],
            .planned = lock->edges[line].planned,
            .line = (uint16_t)line,
            .on = line_is_on(&lock->on, line),
            .last = next_line(&own, line + 1) == MOST_LINES,
            .fate = line_is_on(&write->lost, line) ? EDGE_UNCONFIRMED : EDGE_GIVEN,
        };
        record_edge(station, &edge, write->numbers[line]);
    }
}

/* Returns the lines that must still be written. A simulator is told of a box's lines too. */
static struct line_set claim_or_order(struct rig *rig, struct write *write)
{
    struct line_set left = write->changed;
    FOR_EACH_LINE (line, &write->changed) {
        struct foreseen_edge edge;
        bool claimed = claim_edge(owner_of_output(rig, line), line, &edge),
             boxed = line_is_on(&rig->boxed_outputs, line);
        write->times[line] = claimed ? edge.made : NEVER;
        write->numbers[line] = claimed ? edge.number : boxed ? order_box_edge(rig, line) : 0;
        line_put(&write->lost, line, boxed && write->numbers[line] == 0);
        line_put(&left, line, boxed || !claimed);
    }
    return left;
}

static void write_changes(struct rig *rig, const struct line_set *changed, const nanos *cuts)
{
    struct write write;
    struct requests asked = {0};
    write.changed = *changed;
    write.lost = (struct line_set){0};
    const struct line_set left = claim_or_order(rig, &write),
                          written = cuts || lines_empty(&left)
                                        ? left
                                        : write_device_outputs(rig, &left, &asked);
    nanos now = clock_now(rig);
    FOR_EACH_LINE (line, &left) {
        write.times[line] = cuts ? cuts[rig->wiring->outputs[line].at.device] : now;
        if (line_is_on(&rig->boxed_outputs, line))
            continue;
        write.numbers[line] = request_for(rig, &asked, line);
        line_put(&write.lost, line, !line_is_on(&written, line));
    }
    FOR_EACH_STATION (station, rig)
        record_edges(station, &write);
    if (rig->wiring->simulated && rig->wiring->device_count > 0)
        weigh_edges(rig, changed);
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
    bool foreseeing = rig->foresight.running;
    rig->interlock.punctual = foreseeing ? (struct line_set){0} : lines_sent_ahead(rig);
    const struct interlock_result result =
        interlock_apply(&rig->interlock, time, foreseeing ? rig->time : clock_now(rig));
    if (foreseeing)
        foresee_edges(rig, &result.changed);
    else if (!lines_empty(&result.changed))
        write_changes(rig, &result.changed, cuts);
    FOR_EACH_LINE (line, &result.cut_off)
        report_trouble(owner_of_output(rig, line), TROUBLE_CUT_OFF, line);
    FOR_EACH_LINE (line, &result.refused)
        report_trouble(owner_of_output(rig, line), TROUBLE_REFUSED, line);
}

void write_outputs(struct rig *rig)
{
    write_as_of(rig, rig->time, NULL);
    if (rig->foresight.running)
        return;
    cut_off_levels(rig);
    if (rig->wiring->simulated && rig->wiring->sound_count > 0)
        weigh_sounds(rig);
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

static bool is_among_devices(const struct connection *at, uint32_t devices)
{
    return devices >> at->device & 1;
}

static void record_levels_cut(struct rig *rig, uint32_t devices, const nanos *cuts, double *before)
{
    for (size_t level = 0; level < rig->wiring->level_count; level++) {
        const struct level *it = &rig->wiring->levels[level];
        before[level] = rig->levels[level].volts;
        if (is_among_devices(&it->at, devices) && !it->sound)
            record_level(rig, level, it->safe, cuts[it->at.device], NEVER, &(struct requests){0});
    }
}

/* Stimuli stay off, since starting one again would deliver it twice. */
void record_cuts(struct rig *rig, uint32_t devices, const nanos cuts[MOST_DEVICES], bool restore)
{
    const struct wiring *wiring = rig->wiring;
    const struct line_set before = rig->interlock.asked_on;
    struct line_set lines = {0};
    double levels[MOST_LEVELS] = {0};
    for (size_t line = 0; line < wiring->output_count; line++)
        line_put(&lines, line, is_among_devices(&wiring->outputs[line].at, devices));
    FOR_EACH_LINE (line, &lines)
        interlock_ask(&rig->interlock, line, wiring->outputs[line].safe_on, NEVER);
    write_as_of(rig, rig->time - 1, cuts);
    FOR_EACH_STATION (station, rig)
        withdraw_edges(station, &lines);
    record_levels_cut(rig, devices, cuts, levels);
    arm_boxes(rig, devices);
    if (!restore)
        return;
    FOR_EACH_LINE (line, &lines)
        if (!is_stimulus(&wiring->outputs[line]))
            interlock_ask(&rig->interlock, line, line_is_on(&before, line), NEVER);
    write_as_of(rig, rig->time - 1, NULL);
    for (size_t level = 0; level < wiring->level_count; level++)
        if (wiring->levels[level].longest_on == 0)
            write_level(rig, level, levels[level], NEVER);
}

void rig_imitate_guardian(struct rig_station *station, uint32_t devices)
{
    nanos cuts[MOST_DEVICES];
    for (size_t i = 0; i < MOST_DEVICES; i++)
        cuts[i] = clock_now(station->rig);
    record_cuts(station->rig, devices, cuts, true);
}

void rig_set_output(struct rig_station *station, size_t line, bool on, nanos planned)
{
    struct foresight *sight = &station->rig->foresight;
    if (line >= MOST_LINES || !line_is_on(&station->outputs, line))
        return;
    interlock_ask(&station->rig->interlock, line, on, planned);
    if (sight->running && sight->doubtful)
        line_put(&sight->doubted, line, true);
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
    withdraw_edges(station, &station->outputs);
    for (size_t level = 0; level < wiring->level_count; level++)
        rig_set_level(station, level, wiring->levels[level].safe, NEVER);
}
