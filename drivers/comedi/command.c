#include "drivers/comedi/command.h"

/* Time for a multiplexer to settle, where the card lets us choose and the period allows. */
#define CONVERSION (10 * MICROSECOND)

/* What comedi_command_test returns. */
enum verdict { ACCEPTED = 0, CLAMPED = 3, ROUNDED = 4, LIST_REFUSED = 5 };

/* No way of pacing suits every card. The last rounds worst, and spreads a scan over its period. */
static const struct pacing {
    unsigned scan, conversion;
} pacings[] = {{TRIG_TIMER, TRIG_NOW}, {TRIG_TIMER, TRIG_TIMER}, {TRIG_FOLLOW, TRIG_TIMER}};

/* Lists the channels in rising order, with the unused ones between them if `consecutive`. */
static unsigned list_channels(const struct analog *analog, bool consecutive,
                              struct scan_command *result)
{
    size_t count = analog->devices->wiring->channel_count, listed = 0;
    unsigned length = 0;
    for (unsigned number = 0; listed < count && length < LONGEST_SCAN; number++) {
        size_t i = 0;
        while (i < count && CR_CHAN(analog->channels[i]) != number)
            i++;
        if (i < count) {
            result->places[i] = length;
            result->list[length++] = analog->channels[i];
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
    nanos conversion = pacing.scan == TRIG_FOLLOW || share < CONVERSION ? share : CONVERSION;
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
    result->period =
        pacing.scan == TRIG_TIMER ? command->scan_begin_arg : (nanos)command->convert_arg * length;
    result->duration = (nanos)command->convert_arg * (length - 1);
    return verdict;
}

/* The verdict on the best of the pacings: ACCEPTED, LIST_REFUSED, or negative. */
static int offer_all(const struct analog *analog, bool consecutive, nanos period,
                     struct scan_command *result)
{
    const struct connection *at = &analog->devices->wiring->channels[0].at;
    unsigned length = list_channels(analog, consecutive, result);
    for (size_t i = 0; length > 0 && i < COUNT_OF(pacings); i++) {
        int verdict = offer(analog->devices->handles[at->device], at->subdevice, pacings[i], length,
                            period, result);
        if (verdict == ACCEPTED || verdict == LIST_REFUSED)
            return verdict;
    }
    return -1;
}

static bool check_one_subdevice(const struct devices *devices, struct error *error)
{
    const struct channel *channels = devices->wiring->channels;
    for (size_t i = 1; i < devices->wiring->channel_count; i++)
        if (channels[i].at.device != channels[0].at.device ||
            channels[i].at.subdevice != channels[0].at.subdevice)
            return wiring_refuse(devices->wiring, &channels[i].at, error,
                                 "STREAMING needs all A/D channels on one subdevice. "
                                 "Move this one, or remove STREAMING.");
    return true;
}

bool negotiate(const struct analog *analog, nanos period, struct scan_command *result,
               struct error *error)
{
    const struct devices *devices = analog->devices;
    const struct connection *at = &devices->wiring->channels[0].at;
    const char *path = devices->wiring->devices[at->device];
    if (!check_one_subdevice(devices, error))
        return false;
    int verdict = offer_all(analog, false, period, result);
    if (verdict == LIST_REFUSED && offer_all(analog, true, period, result) != ACCEPTED)
        return wiring_refuse(devices->wiring, at, error,
                             "%s cannot stream this set of channels. Use neighbouring channels "
                             "with one RANGE, or remove STREAMING.",
                             path);
    if (verdict < 0)
        return wiring_refuse(devices->wiring, at, error,
                             "%s cannot stream these channels. Remove STREAMING.", path);
    if (result->period > period + period / 20)
        return wiring_refuse(devices->wiring, at, error,
                             "%s cannot scan %u channels every %g ms; it offers %g ms. "
                             "Sample more slowly, or use fewer channels.",
                             path, result->command.chanlist_len, to_ms(period),
                             to_ms(result->period));
    return true;
}
