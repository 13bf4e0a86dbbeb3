/* Input lines, from their devices through the debouncer to the record and the station's client. */
#include <sys/param.h>

#include "rig/state.h"

void start_inputs(struct rig *rig)
{
    struct line_set reading = {0};
    read_device_inputs(rig, clock_now(rig), true, &reading);
    debouncer_init(&rig->debouncer, rig->wiring, &reading);
    rig->stamped_on = reading;
}

/* The record has the time of the edge. The client has it in this pass, as its past cannot change.
 */
static void pass_on(struct rig *rig, size_t line, nanos time)
{
    struct rig_station *station = &rig->stations[rig->wiring->inputs[line].at.station];
    bool on = line_is_on(&rig->debouncer.on, line);
    if (!line_is_on(&station->heard, line))
        return;
    const struct edge_record edge = {time, NEVER, (uint16_t)line, on, true, .fate = EDGE_GIVEN};
    rig_record(station, RECORD_INPUT, &edge, sizeof edge, false);
    station->client.input(station->client.context, line, on, rig->time);
    station->due = MIN(station->due, rig->time);
}

void poll_inputs(struct rig *rig, nanos tick)
{
    struct line_set reading = {0};
    if (rig->polled_for != tick && rig->wiring->input_count > 0 &&
        read_device_inputs(rig, MAX(tick, clock_now(rig)), false, &reading))
        rig->polled_on = reading;
    rig->polled_for = tick;
}

void read_inputs(struct rig *rig)
{
    poll_inputs(rig, rig->time);
    if (rig->wiring->input_count == 0 || rig->failed)
        return;
    const struct line_set stamped = lines_in_both(rig->debouncer.on, &rig->boxed_inputs),
                          reading = lines_in_either(rig->polled_on, &stamped),
                          edges = debouncer_read(&rig->debouncer, &reading, rig->time);
    FOR_EACH_LINE (line, &edges)
        pass_on(rig, line, rig->time);
}

/* A change that came while the contacts were settling counts from when they had settled. */
static void settle_stamped_input(struct rig *rig, size_t line, nanos until)
{
    nanos settled = rig->debouncer.blind_until[line];
    if (settled <= until &&
        debouncer_see(&rig->debouncer, line, line_is_on(&rig->stamped_on, line), settled))
        pass_on(rig, line, settled);
}

void take_stamped_input(struct rig *rig, size_t line, bool on, nanos stamp)
{
    settle_stamped_input(rig, line, stamp);
    line_put(&rig->stamped_on, line, on);
    if (debouncer_see(&rig->debouncer, line, on, stamp))
        pass_on(rig, line, stamp);
}

void settle_stamped_inputs(struct rig *rig, const struct line_set *lines, nanos until)
{
    FOR_EACH_LINE (line, lines)
        settle_stamped_input(rig, line, until);
}

nanos next_input_edge(struct rig *rig)
{
    struct device *simulator = rig->devices->items[0];
    FOR_EACH_STATION (station, rig)
        if (simulator && !lines_empty(&station->heard))
            return MIN(rig->debouncer.recheck, simulator->next_input_change(simulator, rig->time));
    return NEVER;
}

void rig_listen(struct rig_station *station, const struct line_set *inputs)
{
    station->heard = lines_in_both(*inputs, &station->inputs);
}

bool rig_input(const struct rig_station *station, size_t line)
{
    return line_is_on(&station->rig->debouncer.on, line);
}

void rig_set_debounce(struct rig_station *station, size_t line, nanos debounce)
{
    if (line_is_on(&station->inputs, line) && !station->rig->foresight.running)
        station->rig->debouncer.settling[line] = debounce;
}
