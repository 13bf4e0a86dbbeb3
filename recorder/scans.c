#include "recorder/scans.h"

#include <string.h>

static size_t scan_size(const struct scans *scans)
{
    return offsetof(struct scan, counts) + scans->wiring->channel_count * sizeof(uint32_t);
}

void scans_add(struct scans *scans, const void *body, size_t size)
{
    buffer_add(&scans->items[((const struct scan *)body)->source], body, size);
}

void scans_clear(struct scans *scans)
{
    for (size_t source = 0; source < SOURCES; source++)
        buffer_clear(&scans->items[source]);
}

void scans_free(struct scans *scans)
{
    for (size_t source = 0; source < SOURCES; source++)
        buffer_free(&scans->items[source]);
}

size_t scans_count(const struct scans *scans, uint32_t source)
{
    return scans->items[source].length / scan_size(scans);
}

nanos scans_time(const struct scans *scans, uint32_t source, size_t index)
{
    nanos time;
    memcpy(&time, scans->items[source].bytes + index * scan_size(scans), sizeof time);
    return time;
}

static double time_from(const struct scans *scans, uint32_t source, size_t index, nanos origin)
{
    return (double)(scans_time(scans, source, index) - origin);
}

struct sample_grid scans_grid(const struct scans *scans, const struct channel *channel,
                              const struct sweep_record *sweep, nanos origin)
{
    uint32_t source = channel->source;
    double start = (double)(sweep->start - origin);
    struct sample_grid grid = {origin, start, (double)(channel->period ?: sweep->period), 0};
    size_t taken = scans_count(scans, source);
    double last = taken > 0 ? time_from(scans, source, taken - 1, origin) : 0;
    if (source != POLLED && taken > 0) {
        /* The device's own grid, as the rig's clock saw it. */
        double first = time_from(scans, source, 0, origin), steps = 0;
        for (size_t i = 1; i < taken; i++)
            steps +=
                round(time_from(scans, source, i, scans_time(scans, source, i - 1)) / grid.period);
        if (steps > 0)
            grid.period = (last - first) / steps;
        /* A camera's first frame may only be stamped late. */
        double earlier = (first - start) / grid.period * 0.999 - (channel->is_eye ? 0.5 : 0);
        grid.first = first - floor(fmax(earlier, 0)) * grid.period;
    }
    double places = ((double)(sweep->end - origin) - grid.first) / grid.period;
    double count = source != POLLED ? floor(places) : ceil(places);
    if (taken > 0)
        count = fmax(count, round((last - grid.first) / grid.period) + 1);
    grid.count = (size_t)fmin(fmax(count, 0), TRIAL_MOST_SAMPLES);
    return grid;
}

struct signal scans_signal(const struct scans *scans, const struct channel *channel,
                           const struct sample_grid *grid, struct buffer *samples)
{
    uint32_t source = channel->source;
    buffer_clear(samples);
    double *raw = (void *)buffer_reserve(samples, grid->count * sizeof *raw);
    struct signal signal = {channel->at.name,
                            channel->units,
                            grid->first / MILLISECOND,
                            grid->period / MILLISECOND,
                            channel->gain,
                            channel->offset,
                            raw,
                            grid->count,
                            0};
    for (size_t i = 0; i < grid->count; i++)
        raw[i] = NAN;
    size_t offset = offsetof(struct scan, counts) +
                    (size_t)(channel - scans->wiring->channels) * sizeof(uint32_t);
    /* By steps, so that a small correction of a card's clock opens no false gap. */
    double place = 0, last_time = grid->first;
    for (size_t i = 0, taken = scans_count(scans, source); i < taken; i++) {
        uint32_t counts;
        memcpy(&counts, scans->items[source].bytes + i * scan_size(scans) + offset, sizeof counts);
        double time = time_from(scans, source, i, grid->origin);
        place += time - last_time == grid->period ? 1 : round((time - last_time) / grid->period);
        last_time = time;
        /* A camera's stamps scatter, and errors of its steps would add up. */
        if (channel->is_eye)
            place = round((time - grid->first) / grid->period);
        if (place >= 0 && place < (double)grid->count)
            raw[(size_t)place] = counts;
        if (counts == 0 || counts >= channel->full_scale)
            signal.flags |= TRIAL_CLIPPED;
    }
    for (size_t i = 0; i < grid->count; i++)
        if (isnan(raw[i]))
            signal.flags |= TRIAL_GAP;
    return signal;
}
