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
static bool choose_range(const struct comedi_card *card, const struct connection *at, double lowest,
                         double highest, unsigned *range, struct error *error)
{
    comedi_t *device = card->handle;
    const double slack = 1e-7; /* Comedi keeps microvolts, and rounds in dividing them */
    int found = lowest == highest ? 0
                                  : comedi_find_range(device, at->subdevice, at->channel, UNIT_volt,
                                                      lowest + slack, highest - slack);
    *range = (unsigned)found;
    if (found >= 0)
        return true;
    struct buffer ranges = {0};
    describe_ranges(device, at->subdevice, at->channel, &ranges);
    wiring_refuse(card->wiring, at, error,
                  "no range of the card covers %g to %g V. Its ranges are %s.", lowest, highest,
                  ranges.bytes);
    buffer_free(&ranges);
    return false;
}

static bool claim(struct comedi_card *card, enum use use, double lowest, double highest,
                  struct converter *converter, struct error *error)
{
    const struct connection *at = converter->at;
    if (!card_claim(card, at, use, error) ||
        !choose_range(card, at, lowest, highest, &converter->range, error))
        return false;
    comedi_t *device = card->handle;
    const comedi_range *range =
        comedi_get_range(device, at->subdevice, at->channel, converter->range);
    converter->full_scale = comedi_get_maxdata(device, at->subdevice, at->channel);
    if (!range || converter->full_scale == 0)
        return card_lost(card, comedi_cause(), error);
    converter->gain = (range->max - range->min) / converter->full_scale;
    converter->offset = range->min;
    return true;
}

static bool check_differential(const struct comedi_card *card, const struct connection *at,
                               struct error *error)
{
    if (!(comedi_get_subdevice_flags(card->handle, at->subdevice) & SDF_DIFF))
        return wiring_refuse(card->wiring, at, error,
                             "the card has no differential inputs. Remove DIFFERENTIAL.");
    if (card->quirks->even_pairs && at->channel % 2 == 1)
        return wiring_refuse(card->wiring, at, error,
                             "on this card a DIFFERENTIAL channel has an even number, and is read "
                             "against the next. Use channel %u.",
                             at->channel - 1U);
    return true;
}

static struct converter *add_converter(struct analog *analog, const struct connection *at,
                                       size_t number, unsigned reference)
{
    struct converter *converter = &analog->converters[analog->count++];
    *converter = (struct converter){.at = at, .number = number, .reference = reference};
    return converter;
}

static bool claim_all(struct analog *analog, struct error *error)
{
    struct comedi_card *card = analog->card;
    const struct wiring *wiring = card->wiring;
    for (size_t i = 0; i < wiring->channel_count; i++) {
        const struct channel *it = &wiring->channels[i];
        unsigned reference = it->differential ? AREF_DIFF : AREF_GROUND;
        if (is_on_card(card, &it->at) &&
            (!claim(card, USE_CHANNEL, it->lowest, it->highest,
                    add_converter(analog, &it->at, i, reference), error) ||
             (it->differential && !check_differential(card, &it->at, error))))
            return false;
    }
    analog->channel_count = analog->count;
    for (size_t i = 0; i < wiring->level_count; i++) {
        const struct level *it = &wiring->levels[i];
        if (is_on_card(card, &it->at) &&
            !claim(card, USE_LEVEL, it->lowest, it->highest,
                   add_converter(analog, &it->at, i, AREF_GROUND), error))
            return false;
    }
    return true;
}

bool analog_claim(struct analog *analog, struct comedi_card *card, struct error *error)
{
    analog->card = card;
    if (!claim_all(analog, error) || !calibrate(card, analog->converters, analog->count, error))
        return false;
    for (size_t i = 0; i < analog->channel_count; i++) {
        const struct converter *converter = &analog->converters[i];
        struct channel *channel = &card->wiring->channels[converter->number];
        channel->full_scale = converter->full_scale;
        channel->gain = converter->gain * channel->per_volt;
        channel->offset = converter->offset * channel->per_volt + channel->at_zero_volts;
    }
    return true;
}

/* Many drivers convert straight after they switch channel, while the last one still lingers. */
static int read_settled(const struct comedi_card *card, const struct converter *converter,
                        lsampl_t *count)
{
    const struct connection *at = converter->at;
    comedi_t *device = card->handle;
    if (card->quirks->on_usb)
        return comedi_data_read(device, at->subdevice, at->channel, converter->range,
                                converter->reference, count);
    return comedi_data_read_delayed(device, at->subdevice, at->channel, converter->range,
                                    converter->reference, count, SETTLING);
}

bool analog_read(const struct analog *analog, struct scan *scan, struct error *error)
{
    const struct comedi_card *card = analog->card;
    for (size_t i = 0; i < analog->channel_count; i++)
        if (read_settled(card, &analog->converters[i],
                         &scan->counts[analog->converters[i].number]) < 0)
            return card_lost(card, comedi_cause(), error);
    return true;
}

static lsampl_t count_for(const struct converter *converter, double volts)
{
    double count = round((volts - converter->offset) / converter->gain);
    return (lsampl_t)fmin(fmax(count, 0), converter->full_scale);
}

bool analog_write(const struct analog *analog, size_t level, double volts, struct error *error)
{
    const struct comedi_card *card = analog->card;
    const struct converter *converter = &analog->converters[analog->channel_count];
    while (converter->number != level)
        converter++;
    const struct connection *at = converter->at;
    return comedi_data_write(card->handle, at->subdevice, at->channel, converter->range,
                             AREF_GROUND, count_for(converter, volts)) >= 0 ||
           card_lost(card, comedi_cause(), error);
}

bool analog_make_safe(const struct analog *analog, struct error *error)
{
    bool worked = true;
    for (size_t i = analog->channel_count; i < analog->count; i++) {
        size_t level = analog->converters[i].number;
        worked &= analog_write(analog, level, analog->card->wiring->levels[level].safe, error);
    }
    return worked;
}

void analog_safeguard(const struct analog *analog, struct safeguard *safeguard)
{
    for (size_t i = analog->channel_count; i < analog->count; i++) {
        const struct converter *it = &analog->converters[i];
        lsampl_t safe = count_for(it, analog->card->wiring->levels[it->number].safe);
        safeguard->writes[safeguard->count++] =
            (struct safe_write){true, it->at->subdevice, it->at->channel, it->range, 0, safe};
    }
}
