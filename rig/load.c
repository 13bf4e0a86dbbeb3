/* In a rehearsal: whether the link to each box could carry the edges that the simulator is given.
 */
#include "rig/state.h"

/* A box's queues even out what comes within this time. */
static const nanos SPELL = 100 * MILLISECOND;

void weigh_edges(struct rig *rig, const struct line_set *changed)
{
    const struct wiring *wiring = rig->wiring;
    FOR_EACH_LINE (line, changed) {
        const struct connection *at = &wiring->outputs[line].at;
        struct rig_station *station = owner_of_output(rig, line);
        struct load *load = &rig->loads[at->device];
        if (!is_on_box(wiring, at) || is_speaker(wiring, at->device) || rig->overload.text[0])
            continue;
        if (rig->time - load->since >= SPELL)
            *load = (struct load){rig->time, 0};
        if (!wiring->devices[at->device].kind->can_serve(wiring, at->device, station->period,
                                                         ++load->edges * SECOND / SPELL,
                                                         &rig->overload))
            report_trouble(station, TROUBLE_OVERLOAD, line);
    }
}

const char *rig_overload(const struct rig_station *station)
{
    return station->rig->overload.text;
}
