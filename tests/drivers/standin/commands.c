/* The stand-in's streaming: which commands each family takes, and how their data arrive. */
#include <assert.h>
#include <errno.h>
#include <string.h>

#include "drivers/clock.h"
#include "tests/drivers/standin/standin.h"

enum { MICROFRAME = 125000, FRAME = 1000000 };

static const struct rules {
    unsigned scan_sources, convert_sources;
    unsigned fastest_conversion, step; /* in nanoseconds */
    bool first_scan_at_once;
} families[] = {
    [NI_PCIMIO] = {TRIG_TIMER | TRIG_EXT, TRIG_TIMER | TRIG_EXT, 4000, 50, true},
    [USBDUX] = {TRIG_TIMER, TRIG_NOW, 0, MICROFRAME, false},
    [USBDUXSIGMA] = {TRIG_TIMER, TRIG_NOW, 0, MICROFRAME, false},
    [CB_PCIDAS] = {TRIG_FOLLOW | TRIG_TIMER | TRIG_EXT, TRIG_TIMER | TRIG_NOW | TRIG_EXT, 5000, 100,
                   false},
    [ADV_PCI1710] = {TRIG_FOLLOW, TRIG_TIMER | TRIG_EXT, 10000, 100, false},
};

unsigned standin_settling(const struct card *card)
{
    enum family family = card->model->family;
    return family == CB_PCIDAS || family == ADV_PCI1710 ? families[family].fastest_conversion : 0;
}

/* The time between a USB card's transfers, of which its driver keeps every nth. Else 0. */
static unsigned transfer_interval(const struct card *card, unsigned channels)
{
    static const unsigned dux[] = {1, 2, 4, 4, 8, 8, 8, 8};
    enum family family = card->model->family;
    if (family != USBDUX && family != USBDUXSIGMA)
        return 0;
    if (card->full_speed)
        return FRAME;
    return MICROFRAME * (family == USBDUX ? dux[channels - 1]
                         : channels <= 2  ? 2
                         : channels <= 8  ? 4
                                          : 8);
}

static bool change(unsigned *argument, unsigned value)
{
    bool differs = *argument != value;
    *argument = value;
    return differs;
}

static bool keep_within(unsigned *source, unsigned allowed)
{
    return change(source, *source & allowed) || *source == 0;
}

/* A timer's argument has a least value, and any other source's is 0. */
static bool clamp(unsigned source, unsigned *argument, unsigned least)
{
    return change(argument, source != TRIG_TIMER ? 0 : *argument < least ? least : *argument);
}

/* The driver looks at the channels and their ranges, but not at their references. */
static bool suits_cb_pcidas(const unsigned *list, unsigned length)
{
    for (unsigned i = 1; i < length; i++)
        if (CR_CHAN(list[i]) != CR_CHAN(list[0]) + i || CR_RANGE(list[i]) != CR_RANGE(list[0]))
            return false;
    return true;
}

/* The channel that the driver expects moves on only after a differential one. */
static bool suits_adv_pci1710(const unsigned *list, unsigned length)
{
    unsigned expected = CR_CHAN(list[0]) + 1;
    for (unsigned i = 1; i < length; i++) {
        expected += CR_AREF(list[i - 1]) == AREF_DIFF;
        if (CR_CHAN(list[i]) != expected || (CR_AREF(list[i]) == AREF_DIFF && expected % 2 == 1))
            return false;
    }
    return true;
}

static bool list_is_legal(enum family family, const comedi_cmd *cmd)
{
    if (family == CB_PCIDAS)
        return suits_cb_pcidas(cmd->chanlist, cmd->chanlist_len);
    return family != ADV_PCI1710 || suits_adv_pci1710(cmd->chanlist, cmd->chanlist_len);
}

int comedi_command_test(comedi_t *it, comedi_cmd *cmd)
{
    const struct model *model = it->card->model;
    if (!standin_present(it->card))
        return -1;
    if (model->family == NO_COMMANDS || cmd->chanlist_len > (unsigned)model->parts[0].channels)
        return standin_fail(EINVAL);
    const struct rules *rules = &families[model->family];
    if (keep_within(&cmd->start_src, TRIG_NOW) ||
        keep_within(&cmd->scan_begin_src, rules->scan_sources) ||
        keep_within(&cmd->convert_src, rules->convert_sources) ||
        keep_within(&cmd->scan_end_src, TRIG_COUNT) || keep_within(&cmd->stop_src, TRIG_NONE))
        return 1;
    if (model->family == CB_PCIDAS &&
        (cmd->scan_begin_src == TRIG_FOLLOW) == (cmd->convert_src == TRIG_NOW))
        return 2;
    unsigned each =
        cmd->convert_arg > rules->fastest_conversion ? cmd->convert_arg : rules->fastest_conversion;
    unsigned step = it->card->full_speed ? FRAME : rules->step;
    unsigned least = transfer_interval(it->card, cmd->chanlist_len);
    if (least == 0)
        least = (each * cmd->chanlist_len + step - 1) / step * step;
    if (clamp(cmd->convert_src, &cmd->convert_arg, rules->fastest_conversion) ||
        clamp(cmd->scan_begin_src, &cmd->scan_begin_arg, least) ||
        change(&cmd->scan_end_arg, cmd->chanlist_len) || change(&cmd->stop_arg, 0))
        return 3;
    if (change(&cmd->scan_begin_arg, cmd->scan_begin_arg / step * step) ||
        change(&cmd->convert_arg, cmd->convert_arg / step * step))
        return 4;
    return list_is_legal(model->family, cmd) ? 0 : 5;
}

int comedi_command(comedi_t *it, comedi_cmd *cmd)
{
    struct card *card = it->card;
    if (card->running)
        return standin_fail(EBUSY);
    int verdict = comedi_command_test(it, cmd);
    if (verdict != 0)
        return verdict < 0 ? -1 : standin_fail(EAGAIN);
    card->command = *cmd;
    unsigned interval = transfer_interval(card, cmd->chanlist_len);
    if (interval > 0)
        card->command.scan_begin_arg = cmd->scan_begin_arg / interval * interval;
    card->loss_count = 0;
    memcpy(card->list, cmd->chanlist, cmd->chanlist_len * sizeof card->list[0]);
    card->started = monotonic_time();
    card->running = true;
    card->overrun = card->overrun_at_once;
    card->bytes_read = card->overrun_at = 0;
    return 0;
}

int comedi_cancel(comedi_t *it, unsigned subdevice)
{
    (void)subdevice;
    it->card->running = false;
    return 0;
}

int comedi_set_read_subdevice(comedi_t *it, unsigned subdevice)
{
    (void)it;
    return subdevice == 0 ? 0 : standin_fail(EINVAL);
}

static double true_period(const struct card *card)
{
    const comedi_cmd *cmd = &card->command;
    return (1 + card->drift) * (cmd->scan_begin_src == TRIG_TIMER
                                    ? cmd->scan_begin_arg
                                    : cmd->convert_arg * cmd->chanlist_len);
}

static nanos time_of_sample(const struct card *card, uint64_t sample)
{
    uint64_t scan = sample / card->command.chanlist_len,
             place = sample % card->command.chanlist_len;
    nanos lost = 0;
    for (size_t i = 0; i < card->loss_count && card->losses[i].scan <= scan; i++)
        lost += card->losses[i].length;
    if (!families[card->model->family].first_scan_at_once)
        scan++;
    return card->started + lost + (nanos)((double)scan * true_period(card)) +
           (nanos)(place * card->command.convert_arg);
}

static size_t sample_width(const struct card *card)
{
    return card->model->parts[0].flags & SDF_LSAMPL ? sizeof(lsampl_t) : sizeof(sampl_t);
}

static uint64_t samples_delivered(const struct card *card)
{
    nanos now = monotonic_time();
    if (card->batch)
        now -= (now - card->started) % card->batch;
    uint64_t count = card->bytes_read / sample_width(card);
    while (time_of_sample(card, count) <= now)
        count++;
    const uint64_t half_fifo = 512;
    return card->command.flags & TRIG_WAKE_EOS ? count : count - count % half_fifo;
}

void standin_lose(struct card *card, nanos length)
{
    assert(card->loss_count < MOST_LOSSES);
    uint64_t next_scan = samples_delivered(card) / card->command.chanlist_len;
    card->losses[card->loss_count++] = (struct loss){next_scan, length};
}

ssize_t standin_read(struct card *card, unsigned char *bytes, size_t size)
{
    if (!standin_present(card))
        return -1;
    if (!card->running)
        return standin_fail(EINVAL);
    size_t width = sample_width(card);
    uint64_t made = card->silent ? card->bytes_read : samples_delivered(card) * width;
    if (!card->overrun && made > card->bytes_read + card->buffer_size) {
        card->overrun = true;
        card->overrun_at = card->bytes_read + card->buffer_size;
    }
    uint64_t end = card->overrun ? card->overrun_at : made;
    if (card->bytes_read == end) {
        card->running = !card->overrun;
        return standin_fail(card->overrun ? EPIPE : EAGAIN);
    }
    size_t count = 0;
    for (; count < size && count < card->largest_read && card->bytes_read < end; count++) {
        uint64_t sample = card->bytes_read / width;
        unsigned channel = CR_CHAN(card->list[sample % card->command.chanlist_len]);
        lsampl_t value = standin_signal(card, channel, time_of_sample(card, sample));
        bytes[count] = (unsigned char)(value >> 8 * (card->bytes_read++ % width));
    }
    return (ssize_t)count;
}
