#include "drivers/comedi/analog.h"

#include <math.h>

void describe_ranges(comedi_t *device, unsigned subdevice, unsigned channel, struct buffer *text)
{
    const char *comma = "";
    for (int i = 0; i < comedi_get_n_ranges(device, subdevice, channel); i++) {
        const comedi_range *range = comedi_get_range(device, subdevice, channel, (unsigned)i);
        if (range && range->unit == UNIT_volt) {
            buffer_print(text, "%s%g to %g", comma, range->min, range->max);
            comma = ", ";
        }
    }
    buffer_add_text(text, comma[0] ? " V" : "not in volts");
}

/* The narrowest that covers what is asked for. */
static bool choose_range(const struct devices *devices, const struct connection *at, double lowest,
                         double highest, unsigned *range, struct error *error)
{
    comedi_t *device = devices->handles[at->device];
    const double slack = 1e-7; /* Comedi keeps microvolts, and rounds in dividing them */
    int found = lowest == highest ? 0
                                  : comedi_find_range(device, at->subdevice, at->channel, UNIT_volt,
                                                      lowest + slack, highest - slack);
    *range = (unsigned)found;
    if (found >= 0)
        return true;
    struct buffer ranges = {0};
    describe_ranges(device, at->subdevice, at->channel, &ranges);
    wiring_refuse(devices->wiring, at, error,
                  "no range of the card covers %g to %g V. Its ranges are %s.", lowest, highest,
                  ranges.bytes);
    buffer_free(&ranges);
    return false;
}

static bool claim(struct devices *devices, enum use use, double lowest, double highest,
                  struct converter *converter, struct error *error)
{
    const struct connection *at = converter->at;
    if (!devices_claim(devices, at, use, error) ||
        !choose_range(devices, at, lowest, highest, &converter->range, error))
        return false;
    comedi_t *device = devices->handles[at->device];
    const comedi_range *range =
        comedi_get_range(device, at->subdevice, at->channel, converter->range);
    converter->full_scale = comedi_get_maxdata(device, at->subdevice, at->channel);
    if (!range || converter->full_scale == 0)
        return devices_lost(devices, at->device, comedi_cause(), error);
    converter->gain = (range->max - range->min) / converter->full_scale;
    converter->offset = range->min;
    return true;
}

static bool check_differential(const struct devices *devices, const struct connection *at,
                               struct error *error)
{
    if (!(comedi_get_subdevice_flags(devices->handles[at->device], at->subdevice) & SDF_DIFF))
        return wiring_refuse(devices->wiring, at, error,
                             "the card has no differential inputs. Remove DIFFERENTIAL.");
    if (devices->quirks[at->device]->even_pairs && at->channel % 2 == 1)
        return wiring_refuse(devices->wiring, at, error,
                             "on this card a DIFFERENTIAL channel has an even number, and is read "
                             "against the next. Use channel %u.",
                             at->channel - 1U);
    return true;
}

static bool claim_all(struct analog *analog, struct error *error)
{
    struct devices *devices = analog->devices;
    const struct wiring *wiring = devices->wiring;
    struct converter *converter = analog->converters;
    for (size_t i = 0; i < wiring->channel_count; i++, converter++) {
        const struct channel *channel = &wiring->channels[i];
        converter->at = &channel->at;
        converter->reference = channel->differential ? AREF_DIFF : AREF_GROUND;
        if (!claim(devices, USE_CHANNEL, channel->lowest, channel->highest, converter, error) ||
            (channel->differential && !check_differential(devices, &channel->at, error)))
            return false;
    }
    for (size_t i = 0; i < wiring->level_count; i++, converter++) {
        const struct level *level = &wiring->levels[i];
        *converter = (struct converter){.at = &level->at, .reference = AREF_GROUND};
        if (!claim(devices, USE_LEVEL, level->lowest, level->highest, converter, error))
            return false;
    }
    return true;
}

bool analog_claim(struct analog *analog, struct devices *devices, struct error *error)
{
    struct wiring *wiring = devices->wiring;
    analog->devices = devices;
    if (!claim_all(analog, error))
        return false;
    size_t count = wiring->channel_count + wiring->level_count;
    for (size_t i = 0; i < wiring->device_count; i++)
        if (devices->handles[i] && !calibrate(devices, i, analog->converters, count, error))
            return false;
    for (size_t i = 0; i < wiring->channel_count; i++) {
        const struct converter *converter = &analog->converters[i];
        struct channel *channel = &wiring->channels[i];
        channel->full_scale = converter->full_scale;
        channel->gain = converter->gain * channel->per_volt;
        channel->offset = converter->offset * channel->per_volt + channel->at_zero_volts;
    }
    return true;
}

/* Many drivers convert straight after they switch channel, while the last one still lingers. */
static int read_settled(const struct devices *devices, const struct converter *converter,
                        lsampl_t *count)
{
    const struct connection *at = converter->at;
    comedi_t *device = devices->handles[at->device];
    if (devices->quirks[at->device]->on_usb)
        return comedi_data_read(device, at->subdevice, at->channel, converter->range,
                                converter->reference, count);
    return comedi_data_read_delayed(device, at->subdevice, at->channel, converter->range,
                                    converter->reference, count, SETTLING);
}

bool analog_read(const struct analog *analog, struct scan *scan, struct error *error)
{
    const struct devices *devices = analog->devices;
    for (size_t i = 0; i < devices->wiring->channel_count; i++)
        if (read_settled(devices, &analog->converters[i], &scan->counts[i]) < 0)
            return devices_lost(devices, analog->converters[i].at->device, comedi_cause(), error);
    return true;
}

static lsampl_t count_for(const struct converter *converter, double volts)
{
    double count = round((volts - converter->offset) / converter->gain);
    return (lsampl_t)fmin(fmax(count, 0), converter->full_scale);
}

bool analog_write(const struct analog *analog, size_t level, double volts, struct error *error)
{
    const struct devices *devices = analog->devices;
    const struct converter *converter = &analog->converters[devices->wiring->channel_count + level];
    const struct connection *at = converter->at;
    return comedi_data_write(devices->handles[at->device], at->subdevice, at->channel,
                             converter->range, AREF_GROUND, count_for(converter, volts)) >= 0 ||
           devices_lost(devices, at->device, comedi_cause(), error);
}

bool analog_make_safe(const struct analog *analog, struct error *error)
{
    const struct wiring *wiring = analog->devices->wiring;
    bool worked = true;
    for (size_t i = 0; i < wiring->level_count; i++)
        worked &= analog_write(analog, i, wiring->levels[i].safe, error);
    return worked;
}

void analog_safeguard(const struct analog *analog, struct safeguard *safeguards)
{
    const struct wiring *wiring = analog->devices->wiring;
    for (size_t i = 0; i < wiring->level_count; i++) {
        const struct converter *converter = &analog->converters[wiring->channel_count + i];
        const struct connection *at = converter->at;
        struct safeguard *safeguard = &safeguards[at->device];
        safeguard->writes[safeguard->count++] =
            (struct safe_write){true,        at->subdevice,
                                at->channel, converter->range,
                                0,           count_for(converter, wiring->levels[i].safe)};
    }
}
