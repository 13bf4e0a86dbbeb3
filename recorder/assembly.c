#include "recorder/assembly.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "drivers/amounts.h"

void assembly_init(struct assembly *assembly, const struct wiring *wiring, size_t station)
{
    *assembly = (struct assembly){.wiring = wiring, .station = station, .scans.wiring = wiring};
    for (size_t line = 0; line < wiring->output_count; line++)
        line_put(&assembly->on, line, wiring->outputs[line].safe_on);
    for (size_t level = 0; level < wiring->level_count; level++)
        assembly->volts[level] = wiring->levels[level].safe;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++)
        assembly->shares[chamber].last_paired_us_ms = NAN;
}

void assembly_free(struct assembly *assembly)
{
    scans_free(&assembly->scans);
    buffer_free(&assembly->inputs);
    values_forget(&assembly->values);
    for (size_t i = 0; i < MOST_CHANNELS; i++)
        buffer_free(&assembly->samples[i]);
    buffer_free(&assembly->edges);
    buffer_free(&assembly->levels);
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++) {
        buffer_free(&assembly->shares[chamber].delivered);
        buffer_free(&assembly->shares[chamber].inputs);
        buffer_free(&assembly->shares[chamber].values);
    }
}

void assembly_begin(struct assembly *assembly, const struct trial_begin_record *begin)
{
    assembly->open = true;
    assembly->begin = *begin;
    assembly->on_at_start = assembly->on;
    assembly->closed_at_start = assembly->closed;
    values_begin_trial(&assembly->values);
    scans_clear(&assembly->scans);
    buffer_clear(&assembly->inputs);
    buffer_clear(&assembly->edges);
    buffer_clear(&assembly->levels);
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++) {
        assembly->shares[chamber].flags = 0;
        assembly->shares[chamber].us_due = NEVER;
    }
    for (uint16_t level = 0; level < assembly->wiring->level_count; level++) {
        const struct level_record standing = {NEVER, NEVER, assembly->volts[level], level};
        if (standing.volts != assembly->wiring->levels[level].safe &&
            !assembly->wiring->levels[level].sound)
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

static void note_missing_edge(struct assembly *assembly, const struct edge_record *edge)
{
    const struct output_line *line = &assembly->wiring->outputs[edge->line];
    uint32_t flag = edge->fate == EDGE_WITHHELD ? TRIAL_CUT_OFF : TRIAL_INTERRUPTED;
    if (!line->sync_mean)
        add_mark(assembly, &(struct trial_mark_record){served_by(&line->at), flag, NEVER});
}

/* A sound's levels count in a trial only as it begins. */
static void add_tuning(struct assembly *assembly, const struct edge_record *edge)
{
    const struct sound *sound = sound_of_line(assembly->wiring, edge->line);
    const int levels[] = {sound ? sound->pitch_level : FIXED,
                          sound ? sound->loudness_level : FIXED};
    for (size_t i = 0; i < COUNT_OF(levels); i++)
        if (levels[i] != FIXED)
            buffer_add(&assembly->levels,
                       &(struct level_record){edge->time, edge->planned, assembly->volts[levels[i]],
                                              (uint16_t)levels[i]},
                       sizeof(struct level_record));
}

void assembly_add(struct assembly *assembly, const struct record *record)
{
    const struct edge_record *edge = (const void *)record->body;
    const struct level_record *level = (const void *)record->body;
    struct buffer *list = NULL;
    if (record->kind == RECORD_LEVEL) {
        assembly->volts[level->level] = level->volts;
        list = assembly->wiring->levels[level->level].sound ? NULL : &assembly->levels;
    } else if (record->kind == RECORD_OUTPUT && !assembly->wiring->outputs[edge->line].sync_mean &&
               edge->fate <= EDGE_UNASKED) {
        line_put(&assembly->on, edge->line, edge->on);
        list = &assembly->edges;
    } else if (record->kind == RECORD_INPUT) {
        line_put(&assembly->closed, edge->line, edge->on);
        list = &assembly->inputs;
    }
    if (!assembly->open)
        return;
    if (list == &assembly->edges && edge->on)
        add_tuning(assembly, edge);
    if (list)
        buffer_add(list, record->body, record->size);
    else if (record->kind == RECORD_SCAN)
        scans_add(&assembly->scans, record->body, record->size);
    else if (record->kind == RECORD_OUTPUT)
        note_missing_edge(assembly, edge);
    else if (record->kind == RECORD_TRIAL_MARK)
        add_mark(assembly, (const void *)record->body);
    else if (record->kind == RECORD_TRIAL_VALUE)
        values_set(&assembly->values, (const void *)record->body);
}

/* ---- Signals ---- */

static void make_signals(struct assembly *assembly, const struct sweep_record *sweep)
{
    struct sample_grid grid = {0};
    for (size_t i = 0; i < assembly->wiring->channel_count; i++) {
        const struct channel *channel = &assembly->wiring->channels[i];
        if (i == 0 || channel->source != channel[-1].source)
            grid = scans_grid(&assembly->scans, channel, sweep, assembly->begin.origin);
        bool wanted = channel->at.station == assembly->station &&
                      served_by(&channel->at) & assembly->begin.who;
        assembly->signals[i] =
            wanted ? scans_signal(&assembly->scans, channel, &grid, &assembly->samples[i])
                   : (struct signal){0};
    }
}

static void share_signals(const struct assembly *assembly, struct share *share, size_t chamber)
{
    struct trial *trial = &share->trial;
    trial->others = share->others;
    for (size_t i = 0; i < assembly->wiring->channel_count; i++) {
        if (!serves(&assembly->wiring->channels[i].at, (unsigned)assembly->station, (int)chamber))
            continue;
        if (is_response(assembly->wiring, i))
            trial->signal = assembly->signals[i];
        else
            share->others[trial->other_count++] = assembly->signals[i];
    }
    trial->flags |= trial->signal.flags;
}

/* ---- Stimuli ---- */

/* A punctual edge counts at its planned time, so that the sample at 0 is not before the CS. */
static double on_trial_axis(const struct assembly *assembly, nanos time, nanos planned)
{
    bool punctual =
        planned != NEVER && time != NEVER && llabs(time - planned) <= assembly->wiring->late;
    return time == NEVER ? NAN : to_ms((punctual ? planned : time) - assembly->begin.origin);
}

static void add_json_number(struct buffer *json, const char *key, double value)
{
    if (isnan(value))
        buffer_print(json, ",\"%s\":null", key);
    else
        buffer_print(json, ",\"%s\":%.10g", key, value);
}

static void add_json_text(struct buffer *json, const char *text)
{
    buffer_add_text(json, "\"");
    for (; *text; text++)
        buffer_print(json, *text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
    buffer_add_text(json, "\"");
}

/* Leaves the object open. */
static void add_delivery(struct buffer *json, const char *line, double on_ms, double off_ms)
{
    buffer_add_text(json, json->length > 1 ? ",{\"line\":" : "{\"line\":");
    add_json_text(json, line);
    add_json_number(json, "on_ms", on_ms);
    add_json_number(json, "off_ms", off_ms);
}

/* The time of a line's first edge from this one on, or NAN. */
static double next_edge_ms(const struct assembly *assembly, const struct buffer *list, size_t line,
                           size_t from)
{
    const struct edge_record *edges = (const void *)list->bytes;
    for (size_t i = from; i < list->length / sizeof *edges; i++)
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
        double off = next_edge_ms(assembly, &assembly->edges, index, 0);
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
                 next_edge_ms(assembly, &assembly->edges, edges[i].line, i + 1));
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
        const struct level *level = &assembly->wiring->levels[levels[i].level];
        const struct connection *at = &level->at;
        if (at->station != assembly->station || !(served_by(at) >> chamber & 1))
            continue;
        add_delivery(&share->delivered, at->name,
                     on_trial_axis(assembly, levels[i].time, levels[i].planned), NAN);
        if (!level->sound)
            add_json_number(&share->delivered, "volts", levels[i].volts);
        if (level->units[0]) {
            add_json_number(&share->delivered, "amount", level_amount(level, levels[i].volts));
            buffer_add_text(&share->delivered, ",\"units\":");
            add_json_text(&share->delivered, level->units);
        }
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

static const char *list_inputs(const struct assembly *assembly, struct buffer *json, size_t chamber)
{
    const struct input_line *lines = assembly->wiring->inputs;
    const struct edge_record *edges = (const void *)assembly->inputs.bytes;
    buffer_clear(json);
    buffer_add_text(json, "[");
    FOR_EACH_LINE (line, &assembly->closed_at_start)
        if (served_by(&lines[line].at) >> chamber & 1)
            add_span(json, lines[line].at.name, NAN,
                     next_edge_ms(assembly, &assembly->inputs, line, 0));
    for (size_t i = 0; i < assembly->inputs.length / sizeof *edges; i++)
        if (edges[i].on && served_by(&lines[edges[i].line].at) >> chamber & 1)
            add_span(json, lines[edges[i].line].at.name,
                     on_trial_axis(assembly, edges[i].time, NEVER),
                     next_edge_ms(assembly, &assembly->inputs, edges[i].line, i + 1));
    buffer_add_text(json, "]");
    return json->bytes;
}

/* ---- The trial ---- */

chambers assembly_finish(struct assembly *assembly, const struct sweep_record *sweep,
                         const struct roster *roster, nanos session_origin)
{
    const struct trial_begin_record *begin = &assembly->begin;
    assembly->open = false;
    if (sweep->end <= begin->origin && assembly->edges.length == 0)
        return 0;
    make_signals(assembly, sweep);
    FOR_EACH_CHAMBER (chamber, begin->who) {
        struct share *share = &assembly->shares[chamber];
        share->trial = (struct trial){
            .subject = roster->members[chamber].name,
            .group = roster->members[chamber].group,
            .number = begin->numbers[chamber],
            .label = "",
            .type = begin->type,
            .inputs = list_inputs(assembly, &share->inputs, chamber),
            .extra = values_write(&assembly->values, chamber, &share->values),
            .session_trial = begin->session_trial,
            .origin_ms = to_ms(begin->origin - session_origin),
            .end_ms = to_ms(sweep->end - begin->origin),
            .flags = share->flags | (sweep->late ? TRIAL_LATE : 0),
            .signal = {"", "", to_ms(sweep->start - begin->origin), NAN, NAN, NAN, NULL, 0, 0},
        };
        share_signals(assembly, share, chamber);
        fill_stimuli(assembly, share, chamber);
    }
    return begin->who;
}

void assembly_store(const struct assembly *assembly, chambers finished, const struct roster *roster,
                    struct backlog *backlog)
{
    FOR_EACH_CHAMBER (chamber, finished)
        backlog_trial(backlog, &assembly->shares[chamber].trial);
    for (size_t i = 0; finished && i < assembly->wiring->channel_count; i++)
        if (assembly->signals[i].raw && !is_response(assembly->wiring, i))
            backlog_signal(
                backlog, &(struct owned_signal){
                             owner_of(&assembly->wiring->channels[i].at, assembly->station, roster),
                             assembly->begin.session_trial, assembly->signals[i]});
}
