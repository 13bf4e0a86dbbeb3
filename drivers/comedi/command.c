#include "drivers/comedi/command.h"

/* What comedi_command_test returns. */
enum command_test { ACCEPTED = 0, CLAMPED = 3, ROUNDED = 4, LIST_REFUSED = 5 };

/* No way of pacing suits every card. The last rounds worst, and spreads a scan over its period. */
static const struct pacing {
    unsigned scan, conversion;
} pacings[] = {{TRIG_TIMER, TRIG_NOW}, {TRIG_TIMER, TRIG_TIMER}, {TRIG_FOLLOW, TRIG_TIMER}};

/* Lists the channels in rising order, with the unused ones between them if `consecutive`. */
static unsigned list_channels(const struct analog *analog, bool consecutive,
                              struct scan_command *result)
{
    size_t count = analog->card->wiring->channel_count, listed = 0;
    unsigned length = 0;
    for (unsigned number = 0; listed < count && length < LONGEST_SCAN; number++) {
        size_t i = 0;
        while (i < count && analog->converters[i].at->channel != number)
            i++;
        if (i < count) {
            result->places[i] = length;
            result->list[length++] =
                CR_PACK(number, analog->converters[i].range, analog->converters[i].reference);
            listed++;
        } else if (consecutive && length > 0) {
            result->list[length] = result->list[length - 1] + 1;
            length++;
        }
    }
    return listed == count ? length : 0;
}

static int offer(comedi_t *device, unsigned subdevice, struct pacing pacing, unsigned length,
                 nanos period, struct scan_command *result)
{
    nanos share = period / length;
    nanos conversion = pacing.scan == TRIG_FOLLOW || share < SETTLING ? share : SETTLING;
    comedi_cmd *command = &result->command;
    /* Without WAKE_EOS a card may hold seconds of samples in its FIFO. */
    *command = (comedi_cmd){
        .subdev = subdevice,
        .flags = TRIG_WAKE_EOS,
        .start_src = TRIG_NOW,
        .scan_begin_src = pacing.scan,
        .scan_begin_arg = pacing.scan == TRIG_TIMER ? (unsigned)period : 0,
        .convert_src = pacing.conversion,
        .convert_arg = pacing.conversion == TRIG_TIMER ? (unsigned)conversion : 0,
        .scan_end_src = TRIG_COUNT,
        .scan_end_arg = length,
        .stop_src = TRIG_NONE,
        .chanlist = result->list,
        .chanlist_len = length,
    };
    int verdict = CLAMPED;
    for (int round = 0; round < 5 && (verdict == CLAMPED || verdict == ROUNDED); round++)
        verdict = comedi_command_test(device, command);
    const struct quirks *quirks = quirks_of(device);
    if (quirks->period_step)
        command->scan_begin_arg -= command->scan_begin_arg % (unsigned)quirks->period_step(length);
    result->period =
        pacing.scan == TRIG_TIMER ? command->scan_begin_arg : (nanos)command->convert_arg * length;
    result->duration = (nanos)command->convert_arg * (length - 1);
    return verdict;
}

/* The verdict on the best of the pacings: ACCEPTED, LIST_REFUSED, or negative. */
static int offer_all(const struct analog *analog, unsigned length, nanos period,
                     struct scan_command *result)
{
    const struct connection *at = &analog->card->wiring->channels[0].at;
    for (size_t i = 0; length > 0 && i < COUNT_OF(pacings); i++) {
        int verdict =
            offer(analog->card->handle, at->subdevice, pacings[i], length, period, result);
        if (verdict == ACCEPTED || verdict == LIST_REFUSED)
            return verdict;
    }
    return -1;
}

static bool check_alike(const struct comedi_card *card, struct error *error)
{
    const struct wiring *wiring = card->wiring;
    const struct channel *first = wiring->channels;
    for (const struct channel *it = first; it < first + wiring->channel_count; it++) {
        if (it->at.subdevice != first->at.subdevice)
            return wiring_refuse(wiring, &it->at, error, ONE_STREAM);
        if (it->differential != first->differential && card->quirks->one_reference)
            return wiring_refuse(wiring, &it->at, error,
                                 "%s streams all its channels in one way. Make all or none of "
                                 "them DIFFERENTIAL, or remove STREAMING.",
                                 wiring->devices[it->at.device].path);
    }
    return true;
}

/* How many of the wiring's channels the card would stream, were they as plain as can be. */
static unsigned most_channels(const struct analog *analog, nanos period, struct scan_command *trial)
{
    unsigned length = (unsigned)analog->card->wiring->channel_count;
    for (unsigned i = 0; i < length; i++)
        trial->list[i] = CR_PACK(i, 0, AREF_GROUND);
    while (length > 0 && offer_all(analog, length, period, trial) != ACCEPTED)
        length--;
    return length;
}

static bool refuse_list(const struct analog *analog, nanos period, struct scan_command *trial,
                        struct error *error)
{
    const struct wiring *wiring = analog->card->wiring;
    const struct connection *at = &wiring->channels[0].at;
    unsigned most = most_channels(analog, period, trial);
    if (most > 0 && most < wiring->channel_count)
        return wiring_refuse(wiring, at, error,
                             "the driver of %s cannot stream more than %u channels, and this rig "
                             "has %zu. Remove STREAMING, and FIRST will read them one by one.",
                             wiring->devices[at->device].path, most, wiring->channel_count);
    return wiring_refuse(wiring, at, error,
                         "%s cannot stream this set of channels. Use neighbouring channels "
                         "with one RANGE, or remove STREAMING.",
                         wiring->devices[at->device].path);
}

bool negotiate(const struct analog *analog, nanos period, struct scan_command *result,
               struct error *error)
{
    const struct comedi_card *card = analog->card;
    const struct connection *at = &card->wiring->channels[0].at;
    const char *path = card->wiring->devices[at->device].path;
    if (!check_alike(card, error))
        return false;
    int verdict = offer_all(analog, list_channels(analog, false, result), period, result);
    if (verdict == LIST_REFUSED &&
        offer_all(analog, list_channels(analog, true, result), period, result) != ACCEPTED)
        return refuse_list(analog, period, result, error);
    if (verdict < 0)
        return wiring_refuse(card->wiring, at, error,
                             "%s cannot stream these channels. Remove STREAMING.", path);
    if (result->period > period + period / 20)
        return wiring_refuse(card->wiring, at, error,
                             "%s cannot scan %u channels every %g ms; it offers %g ms. "
                             "Sample more slowly, or use fewer channels.",
                             path, result->command.chanlist_len, to_ms(period),
                             to_ms(result->period));
    return true;
}
