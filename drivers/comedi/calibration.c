#include "drivers/comedi/calibration.h"

#include <stdlib.h>
#include <unistd.h>

static comedi_calibration_t *read_calibration(comedi_t *device)
{
    char *path = comedi_get_default_calibration_path(device);
    /* The parser leaks when it cannot open the file. */
    bool readable = path && access(path, R_OK) == 0;
    comedi_calibration_t *calibration = readable ? comedi_parse_calibration_file(path) : NULL;
    free(path);
    return calibration;
}

static bool is_soft(comedi_t *device, unsigned subdevice)
{
    return comedi_get_subdevice_flags(device, subdevice) & SDF_SOFT_CALIBRATED;
}

static const char *program_for(comedi_t *device, unsigned subdevice)
{
    if (is_soft(device, subdevice))
        return "comedi_soft_calibrate";
    for (int i = 0; i < comedi_get_n_subdevices(device); i++)
        if (comedi_get_subdevice_type(device, (unsigned)i) == COMEDI_SUBD_CALIB)
            return "comedi_calibrate";
    return NULL;
}

const char *calibration_lacking(comedi_t *device, unsigned subdevice)
{
    comedi_calibration_t *calibration = read_calibration(device);
    if (!calibration)
        return program_for(device, subdevice);
    comedi_cleanup_calibration(calibration);
    return NULL;
}

static void warn_of_no_file(const struct comedi_card *card, const struct connection *at)
{
    comedi_t *device = card->handle;
    const char *name = card->wiring->devices[at->device].path;
    const char *program = program_for(device, at->subdevice);
    char *path = comedi_get_default_calibration_path(device);
    if (program)
        wiring_warn(card->wiring,
                    "%s is not calibrated, so its volts may be out: %s is missing or cannot be "
                    "read. Run `sudo %s -f %s`, and again whenever the card's number changes.",
                    name, path ? path : "its file", program, name);
    free(path);
}

/* ---- Curves ---- */

/* They are very nearly straight: take the line through two points. */
static bool fit_curve(const struct wiring *wiring, const comedi_calibration_t *calibration,
                      struct converter *converter, struct error *error)
{
    const struct connection *at = converter->at;
    comedi_polynomial_t curve;
    if (comedi_get_softcal_converter(at->subdevice, at->channel, converter->range,
                                     COMEDI_TO_PHYSICAL, calibration, &curve) < 0)
        return wiring_refuse(wiring, at, error,
                             "the card's calibration file leaves this range out. "
                             "Run comedi_soft_calibrate again.");
    lsampl_t low = converter->full_scale / 4, high = converter->full_scale - low;
    double volts = comedi_to_physical(low, &curve);
    converter->gain = (comedi_to_physical(high, &curve) - volts) / (high - low);
    converter->offset = volts - converter->gain * low;
    return true;
}

/* ---- Trimmers ---- */

/* An empty list stands for all. */
static bool lists(const unsigned *list, unsigned length, unsigned wanted)
{
    for (unsigned i = 0; i < length; i++)
        if (list[i] == wanted)
            return true;
    return length == 0;
}

static bool applies(const comedi_calibration_setting_t *setting, const struct converter *converter)
{
    return setting->subdevice == converter->at->subdevice &&
           lists(setting->channels, setting->num_channels, converter->at->channel) &&
           lists(setting->ranges, setting->num_ranges, converter->range) &&
           lists(setting->arefs, setting->num_arefs, converter->reference);
}

/* Where the converter's settings, made in order, leave a trimmer; -1 if they do not touch it. */
static int64_t trim_for(const comedi_calibration_t *calibration, const struct converter *converter,
                        comedi_caldac_t trimmer)
{
    int64_t value = -1;
    for (unsigned i = 0; i < calibration->num_settings; i++) {
        const comedi_calibration_setting_t *setting = &calibration->settings[i];
        for (unsigned j = 0; j < setting->num_caldacs && applies(setting, converter); j++)
            if (setting->caldacs[j].subdevice == trimmer.subdevice &&
                setting->caldacs[j].channel == trimmer.channel)
                value = setting->caldacs[j].value;
    }
    return value;
}

static bool trims_clash(const comedi_calibration_t *calibration, const struct converter *one,
                        const struct converter *other)
{
    for (unsigned i = 0; i < calibration->num_settings; i++) {
        const comedi_calibration_setting_t *setting = &calibration->settings[i];
        for (unsigned j = 0; j < setting->num_caldacs && applies(setting, one); j++) {
            int64_t others = trim_for(calibration, other, setting->caldacs[j]);
            if (others >= 0 && others != trim_for(calibration, one, setting->caldacs[j]))
                return true;
        }
    }
    return false;
}

/* Against the converters from `first` up to it. */
static bool check_trims(const struct wiring *wiring, const comedi_calibration_t *calibration,
                        const struct converter *first, const struct converter *converter,
                        struct error *error)
{
    for (const struct converter *other = first; other < converter; other++)
        if (trims_clash(calibration, converter, other))
            return wiring_refuse(wiring, converter->at, error,
                                 "%s holds one calibration at a time, and this needs another than "
                                 "%s on line %u does. Give them the same RANGE, and make both or "
                                 "neither DIFFERENTIAL.",
                                 wiring->devices[other->at->device].path, other->at->name,
                                 other->at->source_line);
    return true;
}

static void set_trims(const struct comedi_card *card, const comedi_calibration_t *calibration,
                      const struct converter *converter)
{
    const struct connection *at = converter->at;
    if (comedi_apply_parsed_calibration(card->handle, at->subdevice, at->channel, converter->range,
                                        converter->reference, calibration) < 0)
        wiring_warn(card->wiring,
                    "%s:%u: %s: its volts may be out, since the card's calibration file leaves out "
                    "its range or does not suit the card. Run comedi_calibrate for that range.",
                    card->wiring->source, at->source_line, at->name);
}

bool calibrate(const struct comedi_card *card, struct converter *converters, size_t count,
               struct error *error)
{
    comedi_t *handle = card->handle;
    comedi_calibration_t *calibration = read_calibration(handle);
    bool worked = true;
    for (struct converter *it = converters; worked && it < converters + count; it++) {
        if (!calibration)
            warn_of_no_file(card, it->at);
        else if (is_soft(handle, it->at->subdevice))
            worked = fit_curve(card->wiring, calibration, it, error);
        else
            worked = check_trims(card->wiring, calibration, converters, it, error);
    }
    if (!calibration)
        return true;
    for (const struct converter *it = converters; worked && it < converters + count; it++)
        if (!is_soft(handle, it->at->subdevice))
            set_trims(card, calibration, it);
    comedi_cleanup_calibration(calibration);
    return worked;
}
