/* The stand-in's streaming: which commands each family takes, and how their data arrive. */
#include <errno.h>
#include <string.h>

#include "drivers/clock.h"
#include "tests/drivers/standin/standin.h"

static const struct rules {
    unsigned scan_sources, convert_sources;
    unsigned fastest_conversion, step; /* in nanoseconds */
    bool consecutive, first_scan_at_once;
} families[] = {
    [NI_PCIMIO] = {TRIG_TIMER | TRIG_EXT, TRIG_TIMER | TRIG_EXT, 4000, 50, false, true},
    [USBDUX] = {TRIG_TIMER, TRIG_NOW, 125000, 125000, false, false},
    [USBDUXSIGMA] = {TRIG_TIMER, TRIG_NOW, 62500, 125000, false, false},
    [CB_PCIDAS] = {TRIG_FOLLOW | TRIG_TIMER | TRIG_EXT, TRIG_TIMER | TRIG_NOW | TRIG_EXT, 5000, 100,
                   true, false},
    [ADV_PCI1710] = {TRIG_FOLLOW, TRIG_TIMER | TRIG_EXT, 10000, 100, true, false},
};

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

static bool list_is_legal(const struct rules *rules, const comedi_cmd *cmd)
{
    for (unsigned i = 1; rules->consecutive && i < cmd->chanlist_len; i++)
        if (cmd->chanlist[i] != cmd->chanlist[0] + i)
            return false;
    return true;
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
    unsigned least = (each * cmd->chanlist_len + rules->step - 1) / rules->step * rules->step;
    if (clamp(cmd->convert_src, &cmd->convert_arg, rules->fastest_conversion) ||
        clamp(cmd->scan_begin_src, &cmd->scan_begin_arg, least) ||
        change(&cmd->scan_end_arg, cmd->chanlist_len) || change(&cmd->stop_arg, 0))
        return 3;
    if (change(&cmd->scan_begin_arg, cmd->scan_begin_arg / rules->step * rules->step) ||
        change(&cmd->convert_arg, cmd->convert_arg / rules->step * rules->step))
        return 4;
    return list_is_legal(rules, cmd) ? 0 : 5;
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
    if (!families[card->model->family].first_scan_at_once)
        scan++;
    return card->started + (nanos)((double)scan * true_period(card)) +
           (nanos)(place * card->command.convert_arg);
}

static uint64_t samples_delivered(const struct card *card)
{
    nanos now = monotonic_time();
    if (card->batch)
        now -= (now - card->started) % card->batch;
    uint64_t scans = (uint64_t)((double)(now - card->started) / true_period(card));
    uint64_t count = scans > 2 ? (scans - 2) * card->command.chanlist_len : 0;
    while (time_of_sample(card, count) <= now)
        count++;
    const uint64_t half_fifo = 512;
    return card->command.flags & TRIG_WAKE_EOS ? count : count - count % half_fifo;
}

ssize_t standin_read(struct card *card, unsigned char *bytes, size_t size)
{
    if (!standin_present(card))
        return -1;
    if (!card->running)
        return standin_fail(EINVAL);
    size_t width = card->model->parts[0].flags & SDF_LSAMPL ? sizeof(lsampl_t) : sizeof(sampl_t);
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
