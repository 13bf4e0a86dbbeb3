#include "recorder/assembly.h"

#include <math.h>
#include <string.h>

/* Where a sweep's samples lie in time. */
struct sample_grid {
    double first, period; /* ns from the trial's origin */
    size_t count;
};

void assembly_init(struct assembly *assembly, const struct wiring *wiring, size_t station)
{
    *assembly = (struct assembly){.wiring = wiring, .station = station};
    for (size_t line = 0; line < wiring->output_count; line++)
        line_put(&assembly->on, line, wiring->outputs[line].safe_on);
    for (size_t level = 0; level < wiring->level_count; level++)
        assembly->volts[level] = wiring->levels[level].safe;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++)
        assembly->shares[chamber].last_paired_us_ms = NAN;
}

void assembly_free(struct assembly *assembly)
{
    buffer_free(&assembly->scans);
    buffer_free(&assembly->edges);
    buffer_free(&assembly->levels);
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++) {
        buffer_free(&assembly->shares[chamber].delivered);
        buffer_free(&assembly->shares[chamber].samples);
    }
}

void assembly_begin(struct assembly *assembly, const struct trial_begin_record *begin)
{
    assembly->open = true;
    assembly->begin = *begin;
    assembly->on_at_start = assembly->on;
    buffer_clear(&assembly->scans);
    buffer_clear(&assembly->edges);
    buffer_clear(&assembly->levels);
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++) {
        assembly->shares[chamber].flags = 0;
        assembly->shares[chamber].us_due = NEVER;
    }
    for (uint16_t level = 0; level < assembly->wiring->level_count; level++) {
        const struct level_record standing = {NEVER, NEVER, assembly->volts[level], level};
        if (standing.volts != assembly->wiring->levels[level].safe)
            buffer_add(&assembly->levels, &standing, sizeof standing);
    }
}

static void add_mark(struct assembly *assembly, const struct trial_mark_record *mark)
{
    FOR_EACH_CHAMBER (chamber, mark->who) {
        assembly->shares[chamber].flags |= mark->flags;
        if (assembly->shares[chamber].us_due == NEVER)
            assembly->shares[chamber].us_due = mark->us_due;
    }
}

void assembly_add(struct assembly *assembly, const struct record *record)
{
    if (record->kind == RECORD_LEVEL) {
        const struct level_record *level = (const void *)record->body;
        assembly->volts[level->level] = level->volts;
    } else if (record->kind == RECORD_OUTPUT) {
        const struct edge_record *edge = (const void *)record->body;
        line_put(&assembly->on, edge->line, edge->on);
    }
    if (!assembly->open)
        return;
    if (record->kind == RECORD_TRIAL_MARK)
        add_mark(assembly, (const void *)record->body);
    else if (record->kind == RECORD_OUTPUT)
        buffer_add(&assembly->edges, record->body, record->size);
    else if (record->kind == RECORD_LEVEL)
        buffer_add(&assembly->levels, record->body, record->size);
    else if (record->kind == RECORD_SCAN)
        buffer_add(&assembly->scans, record->body, record->size);
}

/* ---- Samples ---- */

static size_t scan_size(const struct assembly *assembly)
{
    return offsetof(struct scan, counts) + assembly->wiring->channel_count * sizeof(uint32_t);
}

static size_t scan_count(const struct assembly *assembly)
{
    return assembly->scans.length / scan_size(assembly);
}

static double scan_time(const struct assembly *assembly, size_t index)
{
    nanos time;
    memcpy(&time, assembly->scans.bytes + index * scan_size(assembly), sizeof time);
    return (double)(time - assembly->begin.origin);
}

static struct sample_grid find_grid(const struct assembly *assembly,
                                    const struct sweep_record *sweep)
{
    double start = (double)(sweep->start - assembly->begin.origin);
    struct sample_grid grid = {start, (double)sweep->period, 0};
    size_t scans = scan_count(assembly);
    if (sweep->paced_by_card && scans > 0) {
        /* The card's own grid, as the rig's clock saw it. */
        double first = scan_time(assembly, 0), steps = 0;
        for (size_t i = 1; i < scans; i++)
            steps += round((scan_time(assembly, i) - scan_time(assembly, i - 1)) / grid.period);
        if (steps > 0)
            grid.period = (scan_time(assembly, scans - 1) - first) / steps;
        grid.first = first - floor((first - start) / grid.period * 0.999) * grid.period;
    }
    double places = ((double)(sweep->end - assembly->begin.origin) - grid.first) / grid.period;
    double count = sweep->paced_by_card ? floor(places) : ceil(places);
    if (scans > 0)
        count = fmax(count, round((scan_time(assembly, scans - 1) - grid.first) / grid.period) + 1);
    grid.count = (size_t)fmin(fmax(count, 0), TRIAL_MOST_SAMPLES);
    return grid;
}

static void fill_samples(const struct assembly *assembly, struct share *share,
                         const struct channel *channel, const struct sample_grid *grid)
{
    struct trial *trial = &share->trial;
    buffer_clear(&share->samples);
    double *raw = (void *)buffer_reserve(&share->samples, grid->count * sizeof *raw);
    for (size_t i = 0; i < grid->count; i++)
        raw[i] = NAN;
    size_t offset = offsetof(struct scan, counts) +
                    (size_t)(channel - assembly->wiring->channels) * sizeof(uint32_t);
    /* By steps, so that a small correction of a card's clock opens no false gap. */
    double place = 0, last_time = grid->first;
    for (size_t i = 0; i < scan_count(assembly); i++) {
        uint32_t counts;
        memcpy(&counts, assembly->scans.bytes + i * scan_size(assembly) + offset, sizeof counts);
        place += round((scan_time(assembly, i) - last_time) / grid->period);
        last_time = scan_time(assembly, i);
        if (place >= 0 && place < (double)grid->count)
            raw[(size_t)place] = counts;
        if (counts == 0 || counts >= channel->full_scale)
            trial->flags |= TRIAL_CLIPPED;
    }
    for (size_t i = 0; i < grid->count; i++)
        if (isnan(raw[i]))
            trial->flags |= TRIAL_GAP;
    trial->raw = raw;
    trial->count = grid->count;
    trial->first_ms = grid->first / MILLISECOND;
    trial->period_ms = grid->period / MILLISECOND;
    trial->gain = channel->gain;
    trial->offset = channel->offset;
    trial->units = channel->units;
}

/* ---- Stimuli ---- */

/* A punctual edge counts at its planned time, so that the sample at 0 is not before the CS. */
static double on_trial_axis(const struct assembly *assembly, nanos time, nanos planned)
{
    bool punctual = planned != NEVER && time - planned <= assembly->wiring->late;
    return time == NEVER ? NAN : to_ms((punctual ? planned : time) - assembly->begin.origin);
}

static void add_json_number(struct buffer *json, const char *key, double value)
{
    if (isnan(value))
        buffer_print(json, ",\"%s\":null", key);
    else
        buffer_print(json, ",\"%s\":%.10g", key, value);
}

/* Leaves the object open. */
static void add_delivery(struct buffer *json, const char *line, double on_ms, double off_ms)
{
    buffer_add_text(json, json->length > 1 ? ",{\"line\":\"" : "{\"line\":\"");
    for (; *line; line++)
        buffer_print(json, *line == '"' || *line == '\\' ? "\\%c" : "%c", *line);
    buffer_add_text(json, "\"");
    add_json_number(json, "on_ms", on_ms);
    add_json_number(json, "off_ms", off_ms);
}

/* The time of a line's first edge from this one on, or NAN. */
static double next_edge_ms(const struct assembly *assembly, size_t line, size_t from)
{
    const struct edge_record *edges = (const void *)assembly->edges.bytes;
    for (size_t i = from; i < assembly->edges.length / sizeof *edges; i++)
        if (edges[i].line == line)
            return on_trial_axis(assembly, edges[i].time, edges[i].planned);
    return NAN;
}

static void add_span(struct buffer *json, const char *line, double on_ms, double off_ms)
{
    add_delivery(json, line, on_ms, off_ms);
    buffer_print(json, "%s%s}", isnan(on_ms) ? ",\"already_on\":true" : "",
                 isnan(off_ms) ? ",\"still_on\":true" : "");
}

/* They have no onset, and so give no cs_ms or us_ms. A line that rests on is no stimulus. */
static void add_already_on(const struct assembly *assembly, struct share *share, size_t chamber)
{
    FOR_EACH_LINE (index, &assembly->on_at_start) {
        const struct output_line *line = &assembly->wiring->outputs[index];
        if (!serves(&line->at, (unsigned)assembly->station, (int)chamber))
            continue;
        double off = next_edge_ms(assembly, index, 0);
        if (!line->safe_on || !isnan(off))
            add_span(&share->delivered, line->at.name, NAN, off);
    }
}

static void add_edges(const struct assembly *assembly, struct share *share, size_t chamber)
{
    struct trial *trial = &share->trial;
    const struct edge_record *edges = (const void *)assembly->edges.bytes;
    size_t count = assembly->edges.length / sizeof *edges;
    for (size_t i = 0; i < count; i++) {
        const struct output_line *line = &assembly->wiring->outputs[edges[i].line];
        if (!(served_by(&line->at) >> chamber & 1))
            continue;
        if (edges[i].planned != NEVER)
            trial->late_ms = fmax(trial->late_ms, to_ms(edges[i].time - edges[i].planned));
        else if (!(trial->flags & TRIAL_INTERRUPTED))
            trial->flags |= TRIAL_CUT_OFF;
        if (!edges[i].on)
            continue;
        double on = on_trial_axis(assembly, edges[i].time, edges[i].planned);
        add_span(&share->delivered, line->at.name, on,
                 next_edge_ms(assembly, edges[i].line, i + 1));
        if (line->role == ROLE_CS)
            trial->cs_ms = fmin(trial->cs_ms, on);
        else if (line->role == ROLE_US)
            trial->us_ms = fmin(trial->us_ms, on);
    }
}

static void add_levels(const struct assembly *assembly, struct share *share, size_t chamber)
{
    const struct level_record *levels = (const void *)assembly->levels.bytes;
    for (size_t i = 0; i < assembly->levels.length / sizeof *levels; i++) {
        const struct connection *at = &assembly->wiring->levels[levels[i].level].at;
        if (at->station != assembly->station || !(served_by(at) >> chamber & 1))
            continue;
        add_delivery(&share->delivered, at->name,
                     on_trial_axis(assembly, levels[i].time, levels[i].planned), NAN);
        add_json_number(&share->delivered, "volts", levels[i].volts);
        buffer_add_text(&share->delivered, "}");
    }
}

/* A trial named PROBE that does not say when its US was due had it where the last pairing did. */
static void note_planned_us(const struct assembly *assembly, struct share *share)
{
    struct trial *trial = &share->trial;
    if (!isnan(trial->us_ms)) {
        if (!isnan(trial->cs_ms))
            share->last_paired_us_ms = trial->us_ms - trial->cs_ms;
    } else if (share->us_due != NEVER) {
        trial->planned_us_ms = to_ms(share->us_due - assembly->begin.origin);
    } else if (strcmp(trial->type, "probe") == 0) {
        trial->planned_us_ms = trial->cs_ms + share->last_paired_us_ms;
    }
}

static void fill_stimuli(const struct assembly *assembly, struct share *share, size_t chamber)
{
    struct trial *trial = &share->trial;
    trial->cs_ms = trial->us_ms = trial->planned_us_ms = trial->late_ms = NAN;
    buffer_clear(&share->delivered);
    buffer_add_text(&share->delivered, "[");
    add_already_on(assembly, share, chamber);
    add_edges(assembly, share, chamber);
    add_levels(assembly, share, chamber);
    buffer_add_text(&share->delivered, "]");
    trial->delivered = share->delivered.bytes;
    if (trial->late_ms > to_ms(assembly->wiring->late))
        trial->flags |= TRIAL_LATE;
    note_planned_us(assembly, share);
}

chambers assembly_finish(struct assembly *assembly, const struct sweep_record *sweep,
                         const struct roster *roster, nanos session_origin)
{
    assembly->open = false;
    if (sweep->end <= assembly->begin.origin && assembly->edges.length == 0)
        return 0;
    const struct sample_grid grid = find_grid(assembly, sweep);
    chambers finished = 0;
    FOR_EACH_CHAMBER (chamber, assembly->begin.who) {
        const struct channel *channel =
            response_channel(assembly->wiring, assembly->station, chamber);
        if (!channel)
            continue;
        struct share *share = &assembly->shares[chamber];
        share->trial = (struct trial){
            .subject = roster->members[chamber].name,
            .group = roster->members[chamber].group,
            .number = assembly->begin.numbers[chamber],
            .label = "",
            .type = assembly->begin.type,
            .extra = "",
            .origin_ms = to_ms(assembly->begin.origin - session_origin),
            .flags = share->flags | (sweep->late ? TRIAL_LATE : 0),
        };
        fill_samples(assembly, share, channel, &grid);
        fill_stimuli(assembly, share, chamber);
        finished |= 1U << chamber;
    }
    return finished;
}
