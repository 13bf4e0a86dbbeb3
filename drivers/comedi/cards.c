#include "drivers/comedi/cards.h"

#include <stdlib.h>
#include <string.h>

#include "drivers/comedi/bus_path.h"
#include "drivers/comedi/digital.h"
#include "drivers/comedi/stream.h"
#include "drivers/timer.h"
#include "support/memory.h"

enum { STATUS_OUTPUT = 0x80 }; /* of an 8254's status byte */

struct cards {
    struct driver driver;
    struct devices devices;
    struct digital digital;
    struct analog analog;
    struct stream stream;
};

static struct cards *cards_of(struct driver *driver)
{
    return (struct cards *)driver;
}

static bool write_outputs(struct driver *driver, nanos now, const struct line_set *on,
                          struct error *error)
{
    (void)now;
    return digital_write(&cards_of(driver)->digital, on, error);
}

static bool read_inputs(struct driver *driver, nanos now, struct line_set *on, struct error *error)
{
    (void)now;
    return digital_read(&cards_of(driver)->digital, on, error);
}

static bool write_level(struct driver *driver, nanos now, size_t level, double volts,
                        struct error *error)
{
    (void)now;
    return analog_write(&cards_of(driver)->analog, level, volts, error);
}

static bool read_scan(struct driver *driver, nanos now, struct scan *scan, struct error *error)
{
    scan->time = now;
    return analog_read(&cards_of(driver)->analog, scan, error);
}

static bool start_stream(struct driver *driver, nanos now, nanos *period, struct error *error)
{
    (void)now;
    return stream_start(&cards_of(driver)->stream, period, error);
}

static enum stream_result next_scan(struct driver *driver, nanos now, struct scan *scan,
                                    struct error *error)
{
    return stream_next(&cards_of(driver)->stream, now, scan, error);
}

static nanos next_input_change(struct driver *driver, nanos now)
{
    (void)driver;
    return now;
}

/* Sends one instruction to a counter of the 8254. */
static bool tell_counter(struct driver *driver, unsigned counter, comedi_insn instruction,
                         struct error *error)
{
    const struct devices *devices = &cards_of(driver)->devices;
    const struct connection *at = &devices->wiring->timer;
    instruction.subdev = at->subdevice;
    instruction.chanspec = counter;
    return comedi_do_insn(devices->handles[at->device], &instruction) >= 0 ||
           wiring_refuse(devices->wiring, at, error,
                         "counter %u does not answer as a free counter of an 8254 (%s). "
                         "Remove CARD-TIMER to use the rig's own clock.",
                         counter, comedi_cause());
}

static bool set_counter_mode(struct driver *driver, unsigned counter, unsigned mode,
                             struct error *error)
{
    lsampl_t data[] = {INSN_CONFIG_SET_COUNTER_MODE, mode * I8254_MODE1 | I8254_BINARY};
    return tell_counter(driver, counter, (comedi_insn){.insn = INSN_CONFIG, .n = 2, .data = data},
                        error);
}

static bool load_counter(struct driver *driver, unsigned counter, uint16_t count,
                         struct error *error)
{
    lsampl_t data = count;
    return tell_counter(driver, counter, (comedi_insn){.insn = INSN_WRITE, .n = 1, .data = &data},
                        error);
}

static bool read_counter(struct driver *driver, unsigned counter, uint16_t *count, bool *output,
                         struct error *error)
{
    lsampl_t data = 0, status[] = {INSN_CONFIG_8254_READ_STATUS, 0};
    bool worked = tell_counter(driver, counter,
                               (comedi_insn){.insn = INSN_READ, .n = 1, .data = &data}, error) &&
                  tell_counter(driver, counter,
                               (comedi_insn){.insn = INSN_CONFIG, .n = 2, .data = status}, error);
    *count = (uint16_t)data;
    *output = status[1] & STATUS_OUTPUT;
    return worked;
}

/*
 * A card's clock input is left as it is set: choosing an inner clock can turn the pin into an
 * output, against a clock that is wired to it.
 */
static void tell_of_clocks(const struct devices *devices)
{
    struct wiring *wiring = devices->wiring;
    const struct connection *at = &wiring->timer;
    wiring_warn(wiring,
                "%s:%u: CARD-TIMER: FIRST does not choose what the 8254 counts. The timer's words "
                "are right only if counters 0 and 1 are given a clock of 1.02 MHz, counter 2 the "
                "output of counter 1, and all three gates are high.",
                wiring->source, at->source_line);
    for (unsigned counter = 0; counter < TIMER_COUNTERS; counter++) {
        unsigned source, period = 0;
        if (comedi_get_clock_source(devices->handles[at->device], at->subdevice, counter, &source,
                                    &period) == 0 &&
            period > 0)
            wiring_warn(wiring, "%s:%u: CARD-TIMER: counter %u is set to count %g MHz instead.",
                        wiring->source, at->source_line, counter, (double)MICROSECOND / period);
    }
}

static bool claim_timer(struct cards *cards, struct error *error)
{
    const struct wiring *wiring = cards->devices.wiring;
    const struct connection *at = &wiring->timer;
    if (!devices_claim(&cards->devices, at, USE_TIMER, error))
        return false;
    if (!looks_like_8254(cards->devices.handles[at->device], at->subdevice))
        return wiring_refuse(wiring, at, error,
                             "subdevice %u of %s has counters, but is not an 8254. "
                             "Remove CARD-TIMER to use the rig's own clock.",
                             at->subdevice, wiring->devices[at->device]);
    uint16_t count;
    bool output;
    for (unsigned counter = 0; counter < TIMER_COUNTERS; counter++)
        if (!read_counter(&cards->driver, counter, &count, &output, error))
            return false;
    tell_of_clocks(&cards->devices);
    return true;
}

static void make_safe(struct driver *driver)
{
    struct error ignored;
    digital_make_safe(&cards_of(driver)->digital, &ignored);
    analog_make_safe(&cards_of(driver)->analog, &ignored);
}

static void write_safeguards(struct driver *driver, struct safeguard *safeguards)
{
    struct cards *cards = cards_of(driver);
    const struct wiring *wiring = cards->devices.wiring;
    digital_safeguard(&cards->digital, safeguards);
    analog_safeguard(&cards->analog, safeguards);
    for (size_t i = 0; i < wiring->device_count; i++) {
        memcpy(safeguards[i].path, wiring->devices[i], sizeof safeguards[i].path);
        if (cards->devices.handles[i])
            safeguards[i].descriptor = comedi_fileno(cards->devices.handles[i]);
    }
}

static void release(struct cards *cards)
{
    stream_stop(&cards->stream);
    devices_close(&cards->devices);
    free(cards);
}

static void close_cards(struct driver *driver)
{
    make_safe(driver);
    release(cards_of(driver));
}

bool cards_are_due(const struct wiring *wiring, struct error *why)
{
    bool used[MOST_DEVICES] = {false};
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(wiring, i, &use)); i++)
        used[at->device] = true;
    used[wiring->timer.device] |= wiring->card_timer;
    for (size_t i = 0; i < wiring->device_count; i++)
        if (used[i] && device_is_due(wiring->devices[i], why)) {
            error_prefix(why, "%s:%u: ", wiring->source, wiring->device_lines[i]);
            return true;
        }
    return false;
}

struct driver *cards_open(struct wiring *wiring, struct error *error)
{
    struct cards *cards = allocate(1, sizeof *cards);
    cards->driver = (struct driver){
        .write_outputs = write_outputs,
        .read_inputs = read_inputs,
        .write_level = write_level,
        .read_scan = read_scan,
        .start_stream = start_stream,
        .next_scan = next_scan,
        .set_counter_mode = set_counter_mode,
        .load_counter = load_counter,
        .read_counter = read_counter,
        .next_input_change = next_input_change,
        .make_safe = make_safe,
        .write_safeguards = write_safeguards,
        .close = close_cards,
    };
    cards->devices.wiring = wiring;
    if (digital_claim(&cards->digital, &cards->devices, error) &&
        analog_claim(&cards->analog, &cards->devices, error) &&
        (!wiring->streaming || stream_prepare(&cards->stream, &cards->analog, error)) &&
        (!wiring->card_timer || claim_timer(cards, error)) &&
        analog_make_safe(&cards->analog, error) && digital_configure(&cards->digital, error)) {
        bus_path_warn(&cards->devices);
        return &cards->driver;
    }
    release(cards);
    return NULL;
}
