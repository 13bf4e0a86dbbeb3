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

/* A software calibration is very nearly straight: take the line through two of its points. */
static bool fit_software_calibration(const comedi_calibration_t *calibration,
                                     const struct connection *at, struct converter *converter)
{
    comedi_polynomial_t curve;
    if (comedi_get_softcal_converter(at->subdevice, at->channel, converter->range,
                                     COMEDI_TO_PHYSICAL, calibration, &curve) < 0)
        return false;
    lsampl_t low = converter->full_scale / 4, high = converter->full_scale - low;
    double volts = comedi_to_physical(low, &curve);
    converter->gain = (comedi_to_physical(high, &curve) - volts) / (high - low);
    converter->offset = volts - converter->gain * low;
    return true;
}

static bool set_up_converter(const struct devices *devices, const struct connection *at,
                             unsigned reference, struct converter *converter, struct error *error)
{
    comedi_t *device = devices->handles[at->device];
    const comedi_range *range =
        comedi_get_range(device, at->subdevice, at->channel, converter->range);
    converter->full_scale = comedi_get_maxdata(device, at->subdevice, at->channel);
    if (!range || converter->full_scale == 0)
        return devices_lost(devices, at->device, comedi_cause(), error);
    converter->gain = (range->max - range->min) / converter->full_scale;
    converter->offset = range->min;

    const comedi_calibration_t *calibration = devices->calibrations[at->device];
    if (!calibration)
        return true;
    if (!(comedi_get_subdevice_flags(device, at->subdevice) & SDF_SOFT_CALIBRATED)) {
        /* This fails where the file leaves the range out, and the card keeps its own setting. */
        comedi_apply_parsed_calibration(device, at->subdevice, at->channel, converter->range,
                                        reference, calibration);
        return true;
    }
    return fit_software_calibration(calibration, at, converter) ||
           wiring_refuse(devices->wiring, at, error,
                         "the card's calibration file leaves this range out. "
                         "Run comedi_soft_calibrate again.");
}

static bool claim_channel(struct analog *analog, struct channel *channel, unsigned *packed,
                          struct error *error)
{
    struct devices *devices = analog->devices;
    const struct connection *at = &channel->at;
    struct converter converter = {0};
    if (!devices_claim(devices, at, USE_CHANNEL, error) ||
        !choose_range(devices, at, channel->lowest, channel->highest, &converter.range, error))
        return false;
    int flags = comedi_get_subdevice_flags(devices->handles[at->device], at->subdevice);
    if (channel->differential && !(flags & SDF_DIFF))
        return wiring_refuse(devices->wiring, at, error,
                             "the card has no differential inputs. Remove DIFFERENTIAL.");
    unsigned reference = channel->differential ? AREF_DIFF : AREF_GROUND;
    if (!set_up_converter(devices, at, reference, &converter, error))
        return false;
    *packed = CR_PACK(at->channel, converter.range, reference);
    channel->full_scale = converter.full_scale;
    channel->gain = converter.gain * channel->per_volt;
    channel->offset = converter.offset * channel->per_volt + channel->at_zero_volts;
    return true;
}

bool analog_claim(struct analog *analog, struct devices *devices, struct wiring *wiring,
                  struct error *error)
{
    analog->devices = devices;
    for (size_t i = 0; i < wiring->channel_count; i++)
        if (!claim_channel(analog, &wiring->channels[i], &analog->channels[i], error))
            return false;
    for (size_t i = 0; i < wiring->level_count; i++) {
        const struct level *level = &wiring->levels[i];
        struct converter *converter = &analog->levels[i];
        if (!devices_claim(devices, &level->at, USE_LEVEL, error) ||
            !choose_range(devices, &level->at, level->lowest, level->highest, &converter->range,
                          error) ||
            !set_up_converter(devices, &level->at, AREF_GROUND, converter, error))
            return false;
    }
    return true;
}

bool analog_read(const struct analog *analog, struct scan *scan, struct error *error)
{
    const struct devices *devices = analog->devices;
    for (size_t i = 0; i < devices->wiring->channel_count; i++) {
        const struct connection *at = &devices->wiring->channels[i].at;
        unsigned packed = analog->channels[i];
        if (comedi_data_read(devices->handles[at->device], at->subdevice, at->channel,
                             CR_RANGE(packed), CR_AREF(packed), &scan->counts[i]) < 0)
            return devices_lost(devices, at->device, comedi_cause(), error);
    }
    return true;
}

bool analog_write(const struct analog *analog, size_t level, double volts, struct error *error)
{
    const struct devices *devices = analog->devices;
    const struct connection *at = &devices->wiring->levels[level].at;
    const struct converter *converter = &analog->levels[level];
    double count = round((volts - converter->offset) / converter->gain);
    return comedi_data_write(devices->handles[at->device], at->subdevice, at->channel,
                             converter->range, AREF_GROUND,
                             (lsampl_t)fmin(fmax(count, 0), converter->full_scale)) >= 0 ||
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
