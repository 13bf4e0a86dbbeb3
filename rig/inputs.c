/* Input lines, from their devices through the debouncer to the record and the station's client. */
#include <sys/param.h>

#include "rig/state.h"

void start_inputs(struct rig *rig)
{
    struct line_set reading = {0};
    read_device_inputs(rig, &reading);
    debouncer_init(&rig->debouncer, rig->wiring, &reading);
}

void read_inputs(struct rig *rig)
{
    struct line_set reading = {0};
    if (rig->wiring->input_count == 0 || !read_device_inputs(rig, &reading))
        return;
    const struct line_set edges = debouncer_read(&rig->debouncer, &reading, rig->time);
    FOR_EACH_LINE (line, &edges) {
        struct rig_station *station = &rig->stations[rig->wiring->inputs[line].at.station];
        if (!line_is_on(&station->heard, line))
            continue;
        bool on = line_is_on(&reading, line);
        const struct edge_record edge = {rig->time, NEVER, (uint16_t)line, on, true};
        rig_record(station, RECORD_INPUT, &edge, sizeof edge, false);
        station->client.input(station->client.context, line, on, rig->time);
        station->due = MIN(station->due, rig->time);
    }
}

nanos next_input_edge(struct rig *rig)
{
    struct device *simulator = rig->devices->items[0];
    FOR_EACH_STATION (station, rig)
        if (!lines_empty(&station->heard))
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
    if (line_is_on(&station->inputs, line))
        station->rig->debouncer.settling[line] = debounce;
}
