#include "drivers/comedi/driver.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/comedi/bus_path.h"
#include "drivers/comedi/digital.h"
#include "drivers/comedi/stream.h"
#include "drivers/timer.h"
#include "support/memory.h"

enum { STATUS_OUTPUT = 0x80 }; /* of an 8254's status byte */

struct comedi_driver {
    struct device device;
    struct comedi_card card;
    struct digital digital;
    struct analog analog;
    struct stream stream;
};

static struct comedi_driver *driver_of(struct device *device)
{
    return (struct comedi_driver *)device;
}

static bool write_outputs(struct device *device, nanos now, const struct line_set *on,
                          struct error *error)
{
    (void)now;
    return digital_write(&driver_of(device)->digital, on, error);
}

static bool read_inputs(struct device *device, nanos now, struct line_set *on, struct error *error)
{
    (void)now;
    return digital_read(&driver_of(device)->digital, on, error);
}

static bool write_level(struct device *device, nanos now, size_t level, double volts,
                        struct error *error)
{
    (void)now;
    return analog_write(&driver_of(device)->analog, level, volts, error);
}

static bool read_scan(struct device *device, nanos now, struct scan *scan, struct error *error)
{
    scan->time = now;
    return analog_read(&driver_of(device)->analog, scan, error);
}

static bool start_stream(struct device *device, nanos now, nanos *period, struct error *error)
{
    (void)now;
    return stream_start(&driver_of(device)->stream, period, error);
}

static enum stream_result next_scan(struct device *device, nanos now, struct scan *scan,
                                    struct error *error)
{
    return stream_next(&driver_of(device)->stream, now, scan, error);
}

/* Sends one instruction to a counter of the 8254. */
static bool tell_counter(struct device *device, unsigned counter, comedi_insn instruction,
                         struct error *error)
{
    const struct comedi_card *card = &driver_of(device)->card;
    const struct connection *at = &card->wiring->timer;
    instruction.subdev = at->subdevice;
    instruction.chanspec = counter;
    return comedi_do_insn(card->handle, &instruction) >= 0 ||
           wiring_refuse(card->wiring, at, error,
                         "counter %u does not answer as a free counter of an 8254 (%s). "
                         "Remove CARD-TIMER to use the rig's own clock.",
                         counter, comedi_cause());
}

static bool set_counter_mode(struct device *device, unsigned counter, unsigned mode,
                             struct error *error)
{
    lsampl_t data[] = {INSN_CONFIG_SET_COUNTER_MODE, mode * I8254_MODE1 | I8254_BINARY};
    return tell_counter(device, counter, (comedi_insn){.insn = INSN_CONFIG, .n = 2, .data = data},
                        error);
}

static bool load_counter(struct device *device, unsigned counter, uint16_t count,
                         struct error *error)
{
    lsampl_t data = count;
    return tell_counter(device, counter, (comedi_insn){.insn = INSN_WRITE, .n = 1, .data = &data},
                        error);
}

static bool read_counter(struct device *device, unsigned counter, uint16_t *count, bool *output,
                         struct error *error)
{
    lsampl_t data = 0, status[] = {INSN_CONFIG_8254_READ_STATUS, 0};
    bool worked = tell_counter(device, counter,
                               (comedi_insn){.insn = INSN_READ, .n = 1, .data = &data}, error) &&
                  tell_counter(device, counter,
                               (comedi_insn){.insn = INSN_CONFIG, .n = 2, .data = status}, error);
    *count = (uint16_t)data;
    *output = status[1] & STATUS_OUTPUT;
    return worked;
}

/*
 * A card's clock input is left as it is set: choosing an inner clock can turn the pin into an
 * output, against a clock that is wired to it.
 */
static void tell_of_clocks(const struct comedi_card *card)
{
    struct wiring *wiring = card->wiring;
    const struct connection *at = &wiring->timer;
    wiring_warn(wiring,
                "%s:%u: CARD-TIMER: FIRST does not choose what the 8254 counts. The timer's words "
                "are right only if counters 0 and 1 are given a clock of 1.02 MHz, counter 2 the "
                "output of counter 1, and all three gates are high.",
                wiring->source, at->source_line);
    for (unsigned counter = 0; counter < TIMER_COUNTERS; counter++) {
        unsigned source, period = 0;
        if (comedi_get_clock_source(card->handle, at->subdevice, counter, &source, &period) == 0 &&
            period > 0)
            wiring_warn(wiring, "%s:%u: CARD-TIMER: counter %u is set to count %g MHz instead.",
                        wiring->source, at->source_line, counter, (double)MICROSECOND / period);
    }
}

static bool claim_timer(struct comedi_driver *driver, struct error *error)
{
    const struct wiring *wiring = driver->card.wiring;
    const struct connection *at = &wiring->timer;
    if (!card_claim(&driver->card, at, USE_TIMER, error))
        return false;
    if (!looks_like_8254(driver->card.handle, at->subdevice))
        return wiring_refuse(wiring, at, error,
                             "subdevice %u of %s has counters, but is not an 8254. "
                             "Remove CARD-TIMER to use the rig's own clock.",
                             at->subdevice, wiring->devices[at->device].path);
    uint16_t count;
    bool output;
    for (unsigned counter = 0; counter < TIMER_COUNTERS; counter++)
        if (!read_counter(&driver->device, counter, &count, &output, error))
            return false;
    tell_of_clocks(&driver->card);
    return true;
}

static void make_safe(struct device *device)
{
    struct error ignored;
    digital_make_safe(&driver_of(device)->digital, &ignored);
    analog_make_safe(&driver_of(device)->analog, &ignored);
}

static bool engage(struct device *device, struct error *error)
{
    struct comedi_driver *driver = driver_of(device);
    bus_path_warn(&driver->card);
    return analog_make_safe(&driver->analog, error) && digital_configure(&driver->digital, error);
}

static void write_safeguard(struct device *device, struct safeguard *safeguard)
{
    const struct comedi_driver *driver = driver_of(device);
    const struct comedi_card *card = &driver->card;
    digital_safeguard(&driver->digital, safeguard);
    analog_safeguard(&driver->analog, safeguard);
    memcpy(safeguard->path, card->wiring->devices[card->number].path, sizeof safeguard->path);
    safeguard->descriptor = comedi_fileno(card->handle);
}

static void close_card(struct device *device)
{
    struct comedi_driver *driver = driver_of(device);
    stream_stop(&driver->stream);
    if (driver->card.handle)
        comedi_close(driver->card.handle);
    free(driver);
}

static bool claim(struct comedi_driver *driver, struct error *error)
{
    struct comedi_card *card = &driver->card;
    const struct wiring *wiring = card->wiring;
    return digital_claim(&driver->digital, card, error) &&
           analog_claim(&driver->analog, card, error) &&
           (!wiring->streaming || driver->analog.channel_count == 0 ||
            stream_prepare(&driver->stream, &driver->analog, error)) &&
           (!wiring->card_timer || !is_on_card(card, &wiring->timer) || claim_timer(driver, error));
}

static struct device *open_card(struct wiring *wiring, size_t number, uint64_t seed,
                                struct error *error)
{
    (void)seed;
    struct comedi_driver *driver = allocate(1, sizeof *driver);
    driver->device = (struct device){
        .engage = engage,
        .write_outputs = write_outputs,
        .read_inputs = read_inputs,
        .write_level = write_level,
        .read_scan = read_scan,
        .start_stream = start_stream,
        .next_scan = next_scan,
        .set_counter_mode = set_counter_mode,
        .load_counter = load_counter,
        .read_counter = read_counter,
        .make_safe = make_safe,
        .write_safeguard = write_safeguard,
        .close = close_card,
    };
    driver->card = (struct comedi_card){.wiring = wiring, .number = number};
    if (!card_open(&driver->card, error) || !claim(driver, error)) {
        close_card(&driver->device);
        return NULL;
    }
    driver->device.blocks = driver->card.quirks->on_usb;
    return &driver->device;
}

/* ---- In the guardian's process, which has only inherited the card's descriptor ---- */

/* libcomedi cannot take over a descriptor, so it opens its own, which is then replaced. */
static void *adopt_card(const struct safeguard *safeguard, struct error *error)
{
    comedi_t *device = open_comedi(safeguard->path, error);
    if (!device || dup2(safeguard->descriptor, comedi_fileno(device)) >= 0)
        return device;
    error_set(error, "%s: %s", safeguard->path, strerror(errno));
    comedi_close(device);
    return NULL;
}

static void make_card_safe(void *device, const struct safeguard *safeguard)
{
    for (size_t i = 0; i < safeguard->count; i++) {
        struct safe_write write = safeguard->writes[i];
        if (write.is_level)
            comedi_data_write(device, write.subdevice, write.channel, write.range, AREF_GROUND,
                              write.value);
        else
            comedi_dio_bitfield2(device, write.subdevice, write.mask, &write.value, write.channel);
    }
}

const struct device_kind comedi_kind = {.open = open_card,
                                        .is_due = comedi_is_due,
                                        .guard = {adopt_card, make_card_safe},
                                        .has_subdevices = true};
REGISTER_DEVICE_KIND(comedi_kind);
