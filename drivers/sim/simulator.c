#include "drivers/sim/simulator.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "drivers/amounts.h"
#include "drivers/sim/body.h"
#include "drivers/sim/switches.h"
#include "support/memory.h"

enum { FULL_SCALE = 4095, IDLE_COUNT = 2048, RABBIT_STREAMS = 0x5100 };

struct simulator {
    struct device device;
    const struct wiring *wiring;
    uint64_t seed;
    struct line_set written, outputs; /* the subjects have sensed only the second */
    struct line_set inputs_read;
    size_t cues[MOST_LINES]; /* of a CS line: its number among its station's CS names */
    double volts[MOST_LEVELS];
    bool level_used[MOST_LEVELS];
    struct body *bodies[MOST_CHANNELS];        /* NULL on a channel that is no subject's response */
    const struct body *sources[MOST_CHANNELS]; /* what each channel shows; NULL for nothing */
    struct switches *switches;
    nanos last_write, next_scan, scan_period;
};

/* The middle of the level named intensity gives a standard US, as does one that was never set. */
static double us_strength(const struct simulator *simulator, const struct connection *subject)
{
    for (size_t i = 0; i < simulator->wiring->level_count; i++) {
        const struct level *level = &simulator->wiring->levels[i];
        if (!simulator->level_used[i] || strcasecmp(level->at.name, "intensity") != 0 ||
            !serves(&level->at, subject->station, subject->chamber))
            continue;
        double part = (simulator->volts[i] - level->lowest) / (level->highest - level->lowest);
        return 2 * part / (part + 0.5);
    }
    return 1;
}

/* A sound's own, or else that of the first level that is calibrated in dB, or NAN. */
static double loudness(const struct simulator *simulator, size_t line,
                       const struct connection *subject)
{
    const struct sound *sound = sound_of_line(simulator->wiring, line);
    if (sound)
        return sound->loudness_level == FIXED ? sound->db : simulator->volts[sound->loudness_level];
    for (size_t i = 0; i < simulator->wiring->level_count; i++) {
        const struct level *level = &simulator->wiring->levels[i];
        if (!level->sound && name_starts(level->units, "dB") &&
            serves(&level->at, subject->station, subject->chamber))
            return level_amount(level, simulator->volts[i]);
    }
    return NAN;
}

static void show_cs(struct simulator *simulator, nanos now, size_t channel, size_t line)
{
    const struct wiring *wiring = simulator->wiring;
    struct body *body = simulator->bodies[channel];
    bool has_wheel = false;
    for (size_t i = 0; i < wiring->channel_count; i++)
        has_wheel |= simulator->sources[i] == body && wiring->channels[i].at.likeness == LIKE_WHEEL;
    body_set_vigour(body, now, has_wheel, now < body->lit_until);
    rabbit_cs_on(&body->rabbit, now, simulator->cues[line]);
    body_cs(body, now, loudness(simulator, line, &wiring->channels[channel].at));
}

static void show_bodies(struct simulator *simulator, nanos now, size_t index, bool on)
{
    const struct wiring *wiring = simulator->wiring;
    const struct output_line *line = &wiring->outputs[index];
    for (size_t i = 0; i < wiring->channel_count; i++) {
        struct body *body = simulator->bodies[i];
        const struct connection *subject = &wiring->channels[i].at;
        if (!body || !serves(&line->at, subject->station, subject->chamber))
            continue;
        if (line->at.likeness == LIKE_LASER) {
            body->lit_until = on ? NEVER : now + 100 * MILLISECOND;
        } else if (line->role == ROLE_CS && on) {
            show_cs(simulator, now, i, index);
        } else if (line->role == ROLE_CS) {
            rabbit_cs_off(&body->rabbit, now, simulator->cues[index]);
        } else if (line->role == ROLE_US && on) {
            rabbit_us(&body->rabbit, now,
                      name_starts(line->at.name, "water") ? REFLEX_JAW : REFLEX_BLINK,
                      us_strength(simulator, subject));
            body_us(body, now);
        } else if (line->role == ROLE_US) {
            rabbit_us_off(&body->rabbit, now);
        }
    }
}

/* The subjects sense a write only at the next call, so that it takes no longer than a card's. */
static struct simulator *simulator_of(struct device *device)
{
    struct simulator *simulator = (struct simulator *)device;
    const struct line_set changed = lines_differing(simulator->written, &simulator->outputs);
    FOR_EACH_LINE (line, &changed) {
        bool on = line_is_on(&simulator->written, line);
        show_bodies(simulator, simulator->last_write, line, on);
        switches_show(simulator->switches, simulator->last_write, &simulator->wiring->outputs[line],
                      simulator->cues[line], on);
    }
    simulator->outputs = simulator->written;
    return simulator;
}

static bool write_outputs(struct device *device, nanos now, const struct line_set *on,
                          struct error *error)
{
    (void)error;
    struct simulator *simulator = simulator_of(device);
    simulator->written = *on;
    simulator->last_write = now;
    return true;
}

static bool read_inputs(struct device *device, nanos now, struct line_set *on, struct error *error)
{
    (void)error;
    switches_read(simulator_of(device)->switches, now, on);
    simulator_of(device)->inputs_read = *on;
    return true;
}

static nanos next_input_change(struct device *device, nanos now)
{
    struct line_set on;
    const struct simulator *simulator = simulator_of(device);
    nanos next = switches_read(simulator->switches, now, &on);
    return memcmp(&on, &simulator->inputs_read, sizeof on) == 0 ? next : now;
}

static void begin_session(struct device *device, nanos now, size_t station)
{
    switches_rewind(simulator_of(device)->switches, now, station);
}

void simulator_press(struct device *device, size_t input)
{
    switches_press(((struct simulator *)device)->switches, input);
}

static bool write_level(struct device *device, nanos now, size_t level, double volts,
                        struct error *error)
{
    (void)now, (void)error;
    struct simulator *simulator = simulator_of(device);
    simulator->volts[level] = volts;
    simulator->level_used[level] |= volts != simulator->wiring->levels[level].safe;
    return true;
}

static bool read_scan(struct device *device, nanos now, struct scan *scan, struct error *error)
{
    (void)error;
    const struct simulator *simulator = simulator_of(device);
    scan->time = now;
    FOR_EACH_LINE (i, &device->channels) {
        const struct channel *channel = &simulator->wiring->channels[i];
        const struct body *body = simulator->sources[i];
        double count =
            body ? (body_reading(body, channel->at.likeness, now) - channel->offset) / channel->gain
                 : IDLE_COUNT + noise_at(simulator->seed + i, now);
        scan->counts[i] = count < 0 ? 0 : count > FULL_SCALE ? FULL_SCALE : (uint32_t)(count + 0.5);
    }
    return true;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): a real card changes the period */
static bool start_stream(struct device *device, nanos now, nanos *period, struct error *error)
{
    (void)error;
    simulator_of(device)->next_scan = now;
    simulator_of(device)->scan_period = *period;
    return true;
}

static enum stream_result next_scan(struct device *device, nanos now, struct scan *scan,
                                    struct error *error)
{
    struct simulator *simulator = simulator_of(device);
    if (now < simulator->next_scan)
        return STREAM_EMPTY;
    read_scan(device, simulator->next_scan, scan, error);
    simulator->next_scan += simulator->scan_period;
    return STREAM_SCAN;
}

static struct line_set safe_outputs(const struct wiring *wiring)
{
    struct line_set safe = {0};
    for (size_t i = 0; i < wiring->output_count; i++)
        line_put(&safe, i, wiring->outputs[i].safe_on);
    return safe;
}

static void make_safe(struct device *device)
{
    struct simulator *simulator = simulator_of(device);
    const struct wiring *wiring = simulator->wiring;
    const struct line_set safe = safe_outputs(wiring);
    simulator->written = safe;
    simulator_of(device);
    for (size_t i = 0; i < wiring->level_count; i++)
        simulator->volts[i] = wiring->levels[i].safe;
}

static void close_simulator(struct device *device)
{
    struct simulator *simulator = simulator_of(device);
    for (size_t i = 0; i < MOST_CHANNELS; i++)
        free(simulator->bodies[i]);
    switches_close(simulator->switches);
    free(device);
}

static void number_cues(struct simulator *simulator)
{
    const struct output_line *lines = simulator->wiring->outputs;
    size_t counts[MOST_STATIONS] = {0};
    for (size_t i = 0; i < simulator->wiring->output_count; i++) {
        if (lines[i].role != ROLE_CS)
            continue;
        size_t first = 0;
        while (lines[first].role != ROLE_CS || lines[first].at.station != lines[i].at.station ||
               strcasecmp(lines[first].at.name, lines[i].at.name) != 0)
            first++;
        simulator->cues[i] =
            first < i ? simulator->cues[first] : counts[lines[i].at.station]++ % MOST_CUES;
    }
}

/* A channel that the chambers share goes with the first. */
static const struct body *body_for(const struct simulator *simulator, const struct connection *at)
{
    for (size_t i = 0; i < simulator->wiring->channel_count; i++) {
        const struct connection *own = &simulator->wiring->channels[i].at;
        if (simulator->bodies[i] && serves(at, own->station, own->chamber))
            return simulator->bodies[i];
    }
    return NULL;
}

/* A subject that a camera watches is in several simulators at once, and is the same in each. */
static void add_bodies(struct simulator *simulator, size_t number)
{
    const struct wiring *wiring = simulator->wiring;
    for (size_t i = 0; i < wiring->channel_count; i++) {
        const struct channel *channel = &wiring->channels[i];
        const struct connection *at = &channel->at;
        if (!is_response(wiring, i) ||
            !(device_number(wiring, at) == number || channel->is_eye || is_camera(wiring, number)))
            continue;
        uint64_t place = (uint64_t)at->station * MOST_CHAMBERS + (uint64_t)at->chamber;
        simulator->sources[i] = simulator->bodies[i] = allocate(1, sizeof(struct body));
        /* A rabbit learns in the few sessions that someone who tries a camera will run. */
        body_start(simulator->bodies[i], channel->is_eye ? LIKE_USUAL : at->likeness,
                   random_stream(simulator->seed, RABBIT_STREAMS + place).state);
    }
}

static void fit_channel(struct simulator *simulator, struct wiring *wiring, size_t index)
{
    struct channel *channel = &wiring->channels[index];
    if (!simulator->sources[index] && channel->at.likeness != LIKE_USUAL)
        simulator->sources[index] = body_for(simulator, &channel->at);
    const struct transducer own = simulator->sources[index]
                                      ? body_transducer(channel->at.likeness)
                                      : (struct transducer){"V", 10.0 / IDLE_COUNT, -10};
    channel->full_scale = FULL_SCALE;
    channel->gain = own.gain;
    channel->offset = own.offset;
    snprintf(channel->units, sizeof channel->units, "%s", own.units);
}

static struct device *open_simulator(struct wiring *wiring, size_t number, uint64_t seed,
                                     struct error *error)
{
    struct switches *switches = switches_open(wiring, number, seed, error);
    if (!switches)
        return NULL;
    struct simulator *simulator = allocate(1, sizeof *simulator);
    simulator->device = (struct device){
        .sees_all = true,
        .write_outputs = write_outputs,
        .read_inputs = read_inputs,
        .write_level = write_level,
        .read_scan = read_scan,
        .start_stream = start_stream,
        .next_scan = next_scan,
        .next_input_change = next_input_change,
        .begin_session = begin_session,
        .make_safe = make_safe,
        .close = close_simulator,
    };
    simulator->wiring = wiring;
    simulator->seed = seed;
    simulator->switches = switches;
    simulator->next_scan = NEVER;
    wiring->card_timer &= device_number(wiring, &wiring->timer) != number;
    for (size_t i = 0; i < wiring->level_count; i++)
        simulator->volts[i] = wiring->levels[i].sound ? wiring->levels[i].safe : 0;
    number_cues(simulator);
    simulator->written = simulator->outputs = safe_outputs(wiring);
    add_bodies(simulator, number);
    for (size_t i = 0; i < wiring->channel_count; i++)
        if (device_number(wiring, &wiring->channels[i].at) == number)
            fit_channel(simulator, wiring, i);
    return &simulator->device;
}

const struct device_kind simulator_kind = {.open = open_simulator};
REGISTER_DEVICE_KIND(simulator_kind);

const struct rabbit *simulator_rabbit(struct device *device, size_t channel)
{
    const struct body *body = simulator_of(device)->bodies[channel];
    return body ? &body->rabbit : NULL;
}

double simulator_reading(struct device *device, size_t channel, nanos time)
{
    const struct simulator *simulator = simulator_of(device);
    const struct body *body = simulator->sources[channel];
    return body ? body_reading(body, simulator->wiring->channels[channel].at.likeness, time) : 0;
}
