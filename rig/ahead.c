/*
 * What has been sent ahead. A box gets an edge as soon as it is foreseen. A card's stays here until
 * its time, and is then written before anything else is done.
 */
#include "rig/ahead.h"

#include <string.h>
#include <sys/param.h>

#include "rig/state.h"

enum { UNDO_BYTES = 1 << 20 };
/* So long before a card's edge, the inputs are read and the way to the card is warmed. */
static const nanos RUN_UP = 60 * MICROSECOND;

static struct device *device_of(const struct rig *rig, size_t line)
{
    return device_at(rig->devices, &rig->wiring->outputs[line].at);
}

void rig_force_lead(struct rig *rig, nanos lead)
{
    rig->foresight.forced_lead = lead;
}

void start_looking_ahead(struct rig *rig)
{
    if (rig->clock->is_virtual && rig->foresight.forced_lead == 0)
        return;
    undo_init(&rig->foresight.undo, UNDO_BYTES);
    FOR_EACH_STATION (station, rig) {
        nanos lead = MAX(rig->foresight.forced_lead, rig->wiring->tick / 2);
        FOR_EACH_LINE (line, &station->outputs)
            if (device_of(rig, line)->box)
                lead = MAX(lead, device_of(rig, line)->box->lead);
        station->outlook.lead = station->client.foresee ? lead + rig->wiring->tick : 0;
        station->outlook.unseen_from = NEVER;
    }
}

static void remove_edge(struct foreseen_edges *edges, size_t index)
{
    edges->count--;
    memmove(&edges->items[index], &edges->items[index + 1],
            (edges->count - index) * sizeof edges->items[0]);
}

/* ---- Withdrawing ---- */

static void record_if_made(struct rig_station *station, struct edge_record edge, uint64_t number)
{
    edge.planned = NEVER;
    edge.last = true;
    edge.fate = EDGE_UNASKED;
    record_edge(station, &edge, number);
}

/* Takes a line's edges from this index on off its device, and out of the list. */
static void take_back(struct rig_station *station, size_t index, bool with_records)
{
    struct foreseen_edges *ahead = &station->outlook.ahead;
    size_t line = ahead->items[index].line;
    struct device *device = device_of(station->rig, line);
    bool behind = next_of_line(ahead, line, 0) < index;
    if (device->box)
        device->box->withdraw(device, line, ahead->items[index].number);
    for (; index < ahead->count; index = next_of_line(ahead, line, index)) {
        const struct foreseen_edge *edge = &ahead->items[index];
        if (with_records && (device->box || edge->made != NEVER))
            record_if_made(station,
                           (struct edge_record){device->box ? edge->time : edge->made,
                                                .line = edge->line, .on = edge->on,
                                                .is_behind_another = behind},
                           edge->number);
        remove_edge(ahead, index);
    }
    line_put(&station->rig->foresight.early, line, false);
}

/* Switching it on again could break its limits. */
static bool must_stay_off(const struct output_line *line, bool on)
{
    return on != line->safe_on &&
           (line->longest_on > 0 || line->shortest_off > 0 || line->most_times > 0);
}

/* The first of them may have been made, so the line is then put back. */
static void withdraw_from(struct rig_station *station, size_t index)
{
    struct rig *rig = station->rig;
    const struct foreseen_edge first = station->outlook.ahead.items[index];
    struct device *device = device_of(rig, first.line);
    struct edge_record back = {NEVER, .line = first.line, .on = !first.on,
                               .is_behind_another =
                                   next_of_line(&station->outlook.ahead, first.line, 0) < index};
    take_back(station, index, true);
    if (device->box && !must_stay_off(&rig->wiring->outputs[back.line], back.on)) {
        uint64_t number =
            device->box->order_edge(device, back.line, back.on, LAST_TUNING, NEVER, false);
        if (number > 0)
            record_if_made(station, back, number);
    } else if (first.made != NEVER) {
        struct line_set line = {0};
        struct requests asked = {0};
        line_put(&line, back.line, true);
        line = write_device_outputs(rig, &line, &asked);
        back.time = clock_now(rig);
        if (!lines_empty(&line))
            record_if_made(station, back, request_for(rig, &asked, back.line));
    }
}

void withdraw_edges(struct rig_station *station, const struct line_set *lines)
{
    struct foreseen_edges *ahead = &station->outlook.ahead;
    if (station->rig->foresight.running)
        return;
    for (size_t i = 0; i < ahead->count;)
        if (line_is_on(lines, ahead->items[i].line))
            withdraw_from(station, i);
        else
            i++;
    station->outlook.is_stale = true;
}

/* ---- When the client asks ---- */

static bool has_left(const struct rig *rig, const struct foreseen_edge *edge)
{
    return edge->made != NEVER || line_is_on(&rig->boxed_outputs, edge->line);
}

struct line_set lines_sent_ahead(const struct rig *rig)
{
    struct line_set lines = rig->foresight.early;
    const struct line_set boxed = lines_in_both(rig->interlock.pending, &rig->boxed_outputs);
    FOR_EACH_LINE (line, &boxed) {
        const struct foreseen_edges *ahead =
            &rig->stations[rig->wiring->outputs[line].at.station].outlook.ahead;
        size_t index = next_of_line(ahead, line, 0);
        line_put(&lines, line, index < ahead->count && ahead->items[index].time == rig->time);
    }
    return lines;
}

bool claim_edge(struct rig_station *station, size_t line, struct foreseen_edge *edge)
{
    struct rig *rig = station->rig;
    struct foreseen_edges *ahead = &station->outlook.ahead;
    size_t index = next_of_line(ahead, line, 0);
    station->outlook.is_stale = true;
    if (index == ahead->count)
        return false;
    *edge = ahead->items[index];
    bool is_as_asked = edge->time == rig->time &&
                       is_same_tuning(edge->tuning, tuning_of_edge(rig, line, edge->on));
    if (!is_as_asked && edge->made == NEVER) {
        /* A lone edge goes the same way as the one that replaces it, and is recorded as that. */
        take_back(station, index, next_of_line(ahead, line, index + 1) < ahead->count);
        return false;
    }
    remove_edge(ahead, index);
    line_put(&rig->foresight.early, line, false);
    return has_left(rig, edge);
}

nanos rig_committed_until(const struct rig_station *station)
{
    const struct foreseen_edges *ahead = &station->outlook.ahead;
    nanos now = ahead->count > 0 ? clock_now(station->rig) : 0, last = 0;
    for (const struct foreseen_edge *edge = ahead->items; edge < ahead->items + ahead->count;
         edge++)
        if (edge->time <= now && has_left(station->rig, edge))
            last = MAX(last, edge->time);
    return last;
}

/* ---- After a forecast ---- */

/*
 * Withdraws a line's edges from the first that the forecast does not bear out. One that it is too
 * late to withdraw stays unless it is contradicted. Returns the index of the line's first new edge.
 */
static size_t review_line(struct rig_station *station, size_t line, const struct forecast *forecast)
{
    const struct foreseen_edges *ahead = &station->outlook.ahead, *seen = &forecast->edges;
    const struct box *box = device_of(station->rig, line)->box;
    nanos too_late =
        box ? MAX(station->rig->time, clock_now(station->rig)) + box->recall : station->rig->time;
    size_t fresh = next_of_line(seen, line, 0);
    for (size_t i = next_of_line(ahead, line, 0); i < ahead->count;
         i = next_of_line(ahead, line, i + 1)) {
        const struct foreseen_edge *edge = &ahead->items[i];
        bool agreed = fresh < seen->count && is_same_edge(edge, &seen->items[fresh]);
        bool unseen = fresh == seen->count && edge->time >= forecast->unseen_from;
        if (!(agreed && seen->items[fresh].certain) &&
            !((agreed || unseen) && edge->time <= too_late)) {
            withdraw_from(station, i);
            break;
        }
        if (agreed)
            fresh = next_of_line(seen, line, fresh + 1);
    }
    return fresh;
}

static bool send_ahead(struct rig_station *station, struct foreseen_edge edge)
{
    struct foreseen_edges *ahead = &station->outlook.ahead;
    struct device *device = device_of(station->rig, edge.line);
    if (ahead->count == MOST_AHEAD ||
        (device->box && !(edge.number = device->box->order_edge(device, edge.line, edge.on,
                                                                edge.tuning, edge.time, true))))
        return false;
    ahead->items[ahead->count++] = edge;
    return true;
}

/* A box gets nothing sooner than it needs, though another needs more: its queue may be short. */
static nanos needless_lead(const struct rig_station *station, size_t line)
{
    const struct box *box = device_of(station->rig, line)->box;
    return box ? station->outlook.lead - station->rig->wiring->tick - box->lead : 0;
}

static void follow_forecast(struct rig_station *station, const struct forecast *forecast)
{
    struct outlook *outlook = &station->outlook;
    const struct foreseen_edges *seen = &forecast->edges;
    struct line_set lines = {0};
    size_t first_new[MOST_LINES];
    for (size_t i = 0; i < outlook->ahead.count; i++)
        line_put(&lines, outlook->ahead.items[i].line, true);
    FOR_EACH_LINE (line, &lines)
        first_new[line] = review_line(station, line, forecast);
    outlook->unseen_from = forecast->unseen_from;
    outlook->is_stale = false;
    for (size_t i = 0; i < seen->count; i++) {
        const struct foreseen_edge *edge = &seen->items[i];
        bool is_new = !line_is_on(&lines, edge->line) || i >= first_new[edge->line];
        nanos in_view = edge->time + needless_lead(station, edge->line);
        if (!is_new || !edge->certain)
            continue;
        if (in_view > station->rig->time + outlook->lead) {
            outlook->unseen_from = MIN(outlook->unseen_from, in_view);
        } else if (!send_ahead(station, *edge)) {
            outlook->unseen_from = MIN(outlook->unseen_from, edge->time);
            return;
        }
    }
}

/* While the loop is catching up, it has no time for forecasts, and they would be of the past. */
void look_ahead(struct rig *rig)
{
    FOR_EACH_STATION (station, rig) {
        const struct outlook *outlook = &station->outlook;
        nanos until = rig->time + outlook->lead;
        bool wanted = outlook->is_stale || outlook->unseen_from <= until;
        if (outlook->lead == 0 || !wanted || station->due <= rig->time || rig->failed)
            continue;
        struct line_set unclaimed = {0};
        for (size_t i = 0; i < outlook->ahead.count; i++)
            if (outlook->ahead.items[i].time <= rig->time)
                line_put(&unclaimed, outlook->ahead.items[i].line, true);
        withdraw_edges(station, &unclaimed);
        if (rig->clock->is_virtual || station->due > clock_now(rig))
            follow_forecast(station, make_forecast(station, until));
    }
}

nanos next_look(const struct rig *rig)
{
    nanos next = NEVER;
    for (size_t i = 0; i < rig->wiring->station_count; i++) {
        const struct outlook *outlook = &rig->stations[i].outlook;
        if (outlook->lead > 0 && outlook->unseen_from != NEVER &&
            outlook->unseen_from - outlook->lead > rig->time)
            next = MIN(next, outlook->unseen_from - outlook->lead);
    }
    return next;
}

/* ---- A card's edges ---- */

static struct line_set card_lines_at(const struct rig_station *station, nanos time)
{
    const struct foreseen_edges *ahead = &station->outlook.ahead;
    struct line_set lines = {0};
    for (const struct foreseen_edge *edge = ahead->items; edge < ahead->items + ahead->count;
         edge++)
        if (edge->time == time && !has_left(station->rig, edge))
            line_put(&lines, edge->line, true);
    return lines;
}

bool has_card_edges_at(const struct rig *rig, nanos time)
{
    for (size_t i = 0; i < rig->wiring->station_count && time > rig->time; i++) {
        const struct line_set lines = card_lines_at(&rig->stations[i], time);
        if (!lines_empty(&lines))
            return true;
    }
    return false;
}

/* Those of the stations to which nothing has happened since their forecasts. */
static struct line_set undisturbed_lines(struct rig *rig, nanos time)
{
    struct line_set lines = {0}, moved = {0};
    if (time == rig->next_tick) {
        poll_inputs(rig, time);
        moved =
            lines_without(lines_differing(rig->polled_on, &rig->debouncer.on), &rig->boxed_inputs);
    }
    FOR_EACH_STATION (station, rig) {
        const struct line_set heard = lines_in_both(moved, &station->heard),
                              own = card_lines_at(station, time);
        if (!station->outlook.is_stale && lines_empty(&heard) && !atomic_load(&station->called))
            lines = lines_in_either(lines, &own);
    }
    return lines_without(lines, &rig->boxed_outputs);
}

static void note_made(struct rig *rig, const struct requests *asked, nanos made)
{
    FOR_EACH_LINE (line, &rig->foresight.early) {
        struct foreseen_edges *ahead = &owner_of_output(rig, line)->outlook.ahead;
        struct foreseen_edge *edge = &ahead->items[next_of_line(ahead, line, 0)];
        edge->made = made;
        edge->number = request_for(rig, asked, line);
    }
}

void make_card_edges(struct rig *rig, nanos time)
{
    struct clock *clock = rig->clock;
    struct requests asked = {0};
    /* After a stall the guardian may have acted, which the pass must hear of first. */
    if (clock->wait_until(clock, time - RUN_UP, true) - time > rig->wiring->tick)
        return;
    warm_devices(rig);
    const struct line_set lines = undisturbed_lines(rig, time);
    if (lines_empty(&lines) || rig->failed || any_device_is_behind(rig) ||
        clock->wait_until(clock, time, true) - time > rig->wiring->tick)
        return;
    rig->foresight.early = lines;
    const struct line_set written = write_device_outputs(rig, &lines, &asked);
    nanos made = clock_now(rig);
    rig->foresight.early = written;
    note_made(rig, &asked, made);
}
