/*
 * Runs a station ahead of its time, and puts it back.
 *
 * The first run supposes that nothing comes from outside. If that would switch something on,
 * further runs suppose a response at every chance, and only what all agree on is certain. An edge
 * that ends a stimulus needs no second opinion, so that no stall can lengthen the stimulus.
 */
#include <sys/param.h>

#include "rig/ahead.h"
#include "rig/state.h"

/* A run gives up after so long, so that it holds up no tick. */
static const nanos LONGEST_RUN = 400 * MICROSECOND;
enum { MOST_PASSES = 1000 };

void rig_doubt(struct rig_station *station, bool doubtful)
{
    station->rig->foresight.doubtful = doubtful;
}

void rig_lose_sight(struct rig_station *station)
{
    station->rig->foresight.lost = true;
}

struct line_set rig_imagined_inputs(struct rig_station *station, const struct line_set *awaited)
{
    struct foresight *sight = &station->rig->foresight;
    sight->awaited = lines_in_either(sight->awaited, awaited);
    return lines_in_both(sight->imagined, awaited);
}

static bool activates(const struct rig *rig, const struct foreseen_edge *edge)
{
    return edge->on != rig->wiring->outputs[edge->line].safe_on;
}

void foresee_edges(struct rig *rig, const struct line_set *changed)
{
    struct foresight *sight = &rig->foresight;
    struct foreseen_edges *edges = &sight->running->edges;
    FOR_EACH_LINE (line, changed) {
        sight->lost |= edges->count == MOST_AHEAD;
        if (sight->lost)
            return;
        bool on = line_is_on(&rig->interlock.on, line);
        struct foreseen_edge edge = {.time = rig->time,
                                     .planned = rig->interlock.edges[line].planned,
                                     .line = (uint16_t)line,
                                     .on = on,
                                     .tuning = tuning_of_edge(rig, line, on),
                                     .made = NEVER};
        /* A stimulus must not come before the level that sets its strength. */
        if (sight->level_set && activates(rig, &edge))
            line_put(&sight->doubted, line, true);
        edge.certain = !line_is_on(&sight->doubted, line);
        edges->items[edges->count++] = edge;
    }
}

/* A sound's edge carries its tuning with it, so that need not have been set first. */
void foresee_level(struct rig *rig, size_t level, double volts)
{
    struct foresight *sight = &rig->foresight;
    size_t sound = rig->wiring->levels[level].sound;
    if (!sound)
        sight->level_set |= volts != rig->levels[level].volts;
    else if (sight->doubtful)
        line_put(&sight->doubted, rig->wiring->sounds[sound - 1].line, true);
    rig->levels[level].volts = volts;
}

/* Within the last moment, a later pass may have cast doubt on a line, or have switched it back. */
static void close_moment(struct rig *rig, size_t first)
{
    struct foresight *sight = &rig->foresight;
    struct foreseen_edges *edges = &sight->running->edges;
    for (size_t i = first; i < edges->count; i++) {
        size_t line = edges->items[i].line;
        if (next_of_line(edges, line, i + 1) < edges->count)
            line_put(&sight->doubted, line, true);
        edges->items[i].certain &= !line_is_on(&sight->doubted, line);
    }
}

static bool keep_rig(struct rig_station *station)
{
    struct rig *rig = station->rig;
    struct undo *undo = &rig->foresight.undo;
    return UNDO_KEEP(undo, rig->time) && UNDO_KEEP(undo, rig->interlock) &&
           UNDO_KEEP(undo, rig->levels) &&
           UNDO_KEEP_FROM(undo, station->period, station->has_late_scan);
}

/* Returns the first time that it has not seen through. */
static nanos run_passes(struct rig_station *station, nanos due, nanos until)
{
    struct rig *rig = station->rig;
    struct foreseen_edges *edges = &rig->foresight.running->edges;
    nanos give_up = clock_now(rig) + LONGEST_RUN;
    size_t first = 0; /* of the present moment's edges */
    for (unsigned passes = 1;; passes++) {
        nanos next = MAX(MIN(due, interlock_deadline(&rig->interlock)), rig->time);
        if (next > rig->time && !rig->foresight.lost) {
            close_moment(rig, first);
            first = edges->count;
            if (next > until || (passes > 2 && clock_now(rig) > give_up))
                return next;
            rig->time = next;
        }
        if (rig->foresight.lost || passes > MOST_PASSES) {
            edges->count = first;
            return rig->time;
        }
        if (due <= rig->time)
            due = station->client.step_ahead(station->client.context, rig->time);
        write_outputs(rig);
    }
}

static void run(struct rig_station *station, struct forecast *forecast, nanos until, bool stirred)
{
    struct rig *rig = station->rig;
    struct foresight *sight = &rig->foresight;
    forecast->edges.count = 0;
    forecast->unseen_from = station->due;
    sight->doubted = (struct line_set){0};
    sight->doubtful = sight->level_set = sight->lost = false;
    if (keep_rig(station) &&
        station->client.foresee(station->client.context, &sight->undo, stirred)) {
        sight->running = forecast;
        rig->interlock.timed = lines_in_both(rig->interlock.timed, &station->outputs);
        forecast->unseen_from = run_passes(station, stirred ? rig->time + 1 : station->due, until);
        sight->running = NULL;
    }
    undo_restore(&sight->undo);
}

static bool is_certain_in(const struct foreseen_edges *edges, const struct foreseen_edge *edge)
{
    for (size_t i = 0; i < edges->count && edges->items[i].time <= edge->time; i++)
        if (is_same_edge(&edges->items[i], edge))
            return edges->items[i].certain;
    return false;
}

/* The time of the last certain edge that switches a line on, or 0. */
static nanos last_activation(const struct rig *rig, const struct foreseen_edges *edges)
{
    for (size_t i = edges->count; i-- > 0;)
        if (edges->items[i].certain && activates(rig, &edges->items[i]))
            return edges->items[i].time;
    return 0;
}

static void doubt_what_these_change(struct rig_station *station, const struct line_set *inputs)
{
    struct foresight *sight = &station->rig->foresight;
    struct foreseen_edges *edges = &sight->quiet.edges;
    struct line_set doubted = {0};
    nanos until = last_activation(station->rig, edges);
    if (until == 0)
        return;
    sight->imagined = *inputs;
    run(station, &sight->stirred, until, true);
    for (struct foreseen_edge *edge = edges->items; edge < edges->items + edges->count; edge++) {
        if (activates(station->rig, edge) && !is_certain_in(&sight->stirred.edges, edge))
            line_put(&doubted, edge->line, true);
        edge->certain &= !line_is_on(&doubted, edge->line);
    }
    if (sight->stirred.unseen_from <= until)
        sight->quiet.unseen_from = MIN(sight->quiet.unseen_from, sight->stirred.unseen_from);
}

/* All inputs together, and then each alone, since one may undo what another does. */
static void doubt_what_responses_change(struct rig_station *station)
{
    struct foresight *sight = &station->rig->foresight;
    sight->awaited = (struct line_set){0};
    doubt_what_these_change(station, &station->inputs);
    const struct line_set awaited = sight->awaited;
    FOR_EACH_LINE (line, &awaited) {
        struct line_set alone = {0};
        line_put(&alone, line, true);
        const struct line_set others = lines_without(awaited, &alone);
        if (!lines_empty(&others))
            doubt_what_these_change(station, &alone);
    }
}

const struct forecast *make_forecast(struct rig_station *station, nanos until)
{
    struct rig *rig = station->rig;
    struct foresight *sight = &rig->foresight;
    struct forecast *forecast = &sight->quiet;
    /* Forecasts get a quarter of the time at most. Without one, an edge goes when it is due. */
    nanos began = clock_now(rig);
    sight->credit = MIN(sight->credit + (began - sight->credited_at) / 4, 5 * MILLISECOND);
    sight->credited_at = began;
    forecast->edges.count = 0;
    forecast->unseen_from = MIN(station->due, interlock_deadline(&rig->interlock));
    if (forecast->unseen_from > until || sight->credit < 0)
        return forecast;
    run(station, forecast, until, false);
    if (!lines_empty(&station->heard))
        doubt_what_responses_change(station);
    /* More than this was a stall of the host's. */
    sight->credit -= MIN(clock_now(rig) - began, 4 * LONGEST_RUN);
    return forecast;
}
