#include "drivers/clock_map.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "support/error.h"

enum {
    DRIFT_PARTS = 80, /* a clock may be out by one part in so many: 1%, and a margin */
    SMOOTHING = 16,   /* a correction changes the time between two events by one part in so many */
    MOST_JUMPS = 20,
};

static const nanos PATIENCE = 100 * MILLISECOND;     /* with late arrivals */
static const nanos CALM = 500 * MILLISECOND;         /* parts one run of jumps from the next */
static const nanos SHORTEST_FIT = 250 * MILLISECOND; /* arrivals over less say little of drift */
static const nanos MEMORY = 30 * SECOND;             /* the fit spans from one to two of these */

/* ---- The line under the arrivals ---- */

static double slope(struct clock_point from, struct clock_point to)
{
    return (double)(to.offset - from.offset) / (double)(to.device - from.device);
}

static nanos hull_span(const struct clock_hull *hull)
{
    return hull->points[hull->count - 1].device - hull->points[0].device;
}

static void hull_add(struct clock_hull *hull, struct clock_point point)
{
    struct clock_point *points = hull->points;
    while (hull->count >= 2 && slope(points[hull->count - 2], points[hull->count - 1]) >=
                                   slope(points[hull->count - 1], point))
        hull->count--;
    if (hull->count == COUNT_OF(hull->points))
        memmove(points, points + 1, --hull->count * sizeof *points);
    points[hull->count++] = point;
}

/* Of all lines under the points, the nearest to them runs along the edge at their middle. */
static double hull_drift(const struct clock_hull *hull)
{
    nanos middle = hull->points[0].device + hull_span(hull) / 2;
    size_t end = 1;
    while (hull->points[end].device < middle)
        end++;
    double drift = slope(hull->points[end - 1], hull->points[end]);
    return fmin(fmax(drift, -1.0 / DRIFT_PARTS), 1.0 / DRIFT_PARTS);
}

static nanos drift_over(const struct clock_map *map, nanos time)
{
    return llround(map->drift * (double)time);
}

static void fit(struct clock_map *map, struct clock_point point)
{
    for (size_t i = 0; i < COUNT_OF(map->hulls); i++)
        hull_add(&map->hulls[i], point);
    if (hull_span(&map->hulls[1]) >= MEMORY) {
        map->hulls[0] = map->hulls[1];
        map->hulls[1].count = 0;
    }
    const struct clock_hull *hull = &map->hulls[0];
    if (hull_span(hull) >= SHORTEST_FIT)
        map->drift = hull_drift(hull);
    nanos offset = point.offset;
    for (const struct clock_point *it = hull->points; it < hull->points + hull->count; it++)
        offset = MIN(offset, it->offset + drift_over(map, point.device - it->device));
    /* The line is slow to follow a change of rate. The bounds are not. */
    map->offset = MAX(offset, MIN(map->bounds.lowest, map->bounds.highest));
}

/* ---- Whether an arrival follows on from the others ---- */

static nanos most_drift(const struct clock_bounds *bounds, nanos device)
{
    return (device - bounds->device) / DRIFT_PARTS;
}

/* The lowest falls no faster than a clock may drift, so one that runs faster leaves it behind. */
static void narrow(struct clock_bounds *bounds, struct clock_bounds seen)
{
    nanos drift = most_drift(bounds, seen.device);
    bounds->device = seen.device;
    bounds->lowest = MAX(bounds->lowest - drift, MIN(seen.lowest, bounds->highest));
    bounds->highest = MIN(bounds->highest + drift, seen.highest);
}

/* A slow delivery can raise the lowest unnoticed, by as much as the time between two looks. */
static bool is_early(const struct clock_map *map, struct clock_bounds seen)
{
    nanos slack = seen.highest - seen.lowest + 2 * map->jitter;
    return seen.highest < map->bounds.lowest - most_drift(&map->bounds, seen.device) - slack;
}

/* A doubt allows only for the measured drift, or waiting would explain a slip away. */
static bool is_late(const struct clock_map *map, struct clock_bounds seen)
{
    nanos until = map->in_doubt ? map->first_doubted : seen.device;
    nanos drift = most_drift(&map->bounds, until) + MAX(drift_over(map, seen.device - until), 0);
    return seen.lowest > map->bounds.highest + drift + map->jitter;
}

static void begin_anew(struct clock_map *map, struct clock_bounds bounds)
{
    map->bounds = bounds;
    map->has_arrivals = true;
    map->in_doubt = map->has_placed = false;
    map->hulls[0].count = map->hulls[1].count = 0;
    fit(map, (struct clock_point){bounds.device, bounds.highest});
}

static enum clock_verdict jump(struct clock_map *map, struct clock_bounds bounds)
{
    nanos now = bounds.device + bounds.highest;
    map->jumps = now - map->last_jump < CALM ? map->jumps + 1 : 1;
    map->last_jump = now;
    begin_anew(map, bounds);
    return map->jumps < MOST_JUMPS ? CLOCK_JUMPED : CLOCK_LOST;
}

static enum clock_verdict doubt(struct clock_map *map, struct clock_bounds seen)
{
    struct clock_bounds *rival = &map->rival;
    if (!map->in_doubt) {
        map->in_doubt = true;
        map->first_doubted = seen.device;
        *rival = seen;
    } else if (seen.lowest <= rival->highest + most_drift(rival, seen.device) + map->jitter) {
        narrow(rival, seen);
    }
    return seen.device - map->first_doubted < PATIENCE ? CLOCK_IN_DOUBT : jump(map, *rival);
}

void clock_map_start(struct clock_map *map, nanos origin, nanos jitter)
{
    *map = (struct clock_map){.jitter = jitter, .offset = origin};
}

enum clock_verdict clock_map_observe(struct clock_map *map, nanos device, nanos earliest,
                                     nanos latest)
{
    struct clock_bounds seen = {device, earliest - device, latest - device};
    if (!map->has_arrivals) {
        begin_anew(map, seen);
        return CLOCK_FOLLOWED;
    }
    if (is_early(map, seen))
        return jump(map, seen);
    if (is_late(map, seen))
        return doubt(map, seen);
    map->in_doubt = false;
    narrow(&map->bounds, seen);
    fit(map, (struct clock_point){device, seen.highest});
    return CLOCK_FOLLOWED;
}

enum clock_verdict clock_map_settle(struct clock_map *map)
{
    return map->in_doubt ? jump(map, map->rival) : CLOCK_FOLLOWED;
}

bool clock_map_can_place(const struct clock_map *map, nanos device)
{
    return map->has_arrivals && device <= map->bounds.device;
}

nanos clock_map_estimate(const struct clock_map *map, nanos device)
{
    return device + map->offset + drift_over(map, device - map->bounds.device);
}

nanos clock_map_place(struct clock_map *map, nanos device)
{
    nanos offset = clock_map_estimate(map, device) - device;
    if (map->has_placed) {
        nanos most = (device - map->placed.device) / SMOOTHING;
        offset = MIN(MAX(offset, map->placed.offset - most), map->placed.offset + most);
    }
    map->placed = (struct clock_point){device, offset};
    map->has_placed = true;
    return device + offset;
}
