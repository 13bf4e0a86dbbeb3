/* The stand-in's cards, and all that is done with them but streaming. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "drivers/comedi/sysfs.h"
#include "support/error.h"
#include "tests/drivers/standin/standin.h"

#define AI(channels, bits, flags)                                                                  \
    {                                                                                              \
        COMEDI_SUBD_AI, channels, SDF_CMD_READ | (flags), (1 << (bits)) - 1                        \
    }
#define AO(channels, bits)                                                                         \
    {                                                                                              \
        COMEDI_SUBD_AO, channels, 0, (1 << (bits)) - 1                                             \
    }
#define LINES(type, channels)                                                                      \
    {                                                                                              \
        COMEDI_SUBD_##type, channels, 0, 1                                                         \
    }
#define PPI                                                                                        \
    {                                                                                              \
        COMEDI_SUBD_DIO, 24, 0, 1, true                                                            \
    }

#define COUNTERS(channels, maxdata)                                                                \
    {                                                                                              \
        COMEDI_SUBD_COUNTER, channels, 0, maxdata                                                  \
    }
#define INTERNAL(type, channels, flags)                                                            \
    {                                                                                              \
        COMEDI_SUBD_##type, channels, SDF_INTERNAL | (flags), 1                                    \
    }
/* Subdevice 10 is the RTSI bus between cards. */
#define M_SERIES                                                                                   \
    {                                                                                              \
        AI(16, 16, SDF_SOFT_CALIBRATED | SDF_DIFF), AO(2, 16), LINES(DIO, 8),                      \
            [PFI] = INTERNAL(DIO, 16, SDF_WRITABLE), [10] = INTERNAL(DIO, 8, SDF_WRITABLE),        \
            COUNTERS(3, UINT32_MAX)                                                                \
    }
#define PCI "pci0000:00/0000:00:1e.0/"
#define USB "pci0000:00/0000:00:14.0/usb3/"

#pragma GCC diagnostic ignored "-Wmissing-field-initializers"
static const struct model models[] = {
    {"ni_pcimio", NI_PCIMIO, M_SERIES, PCI "0000:03:00.0"},
    {"ni_pcimio_twin", NI_PCIMIO, M_SERIES, PCI "0000:03:01.0", "ni_pcimio"},
    {"usbdux",
     USBDUX,
     {AI(8, 12, 0), AO(4, 12), LINES(DIO, 8), COUNTERS(4, 0xffff)},
     USB "3-1/3-1.2/3-1.2:1.0"},
    {"usbduxsigma",
     USBDUXSIGMA,
     {AI(16, 24, SDF_LSAMPL), AO(4, 8), LINES(DIO, 24)},
     USB "3-4/3-4:1.0"},
    {"cb_pcidas",
     CB_PCIDAS,
     {AI(16, 16, SDF_DIFF), AO(2, 16), PPI, [4] = INTERNAL(CALIB, 8, SDF_WRITABLE)},
     PCI "0000:03:02.0"},
    {"adv_pci1710",
     ADV_PCI1710,
     {AI(16, 12, SDF_DIFF), AO(2, 12), LINES(DI, 16), LINES(DO, 16), COUNTERS(3, 0xffff)},
     PCI "0000:03:03.0"},
    {"digital", NO_COMMANDS, {PPI, PPI, LINES(DO, 64), COUNTERS(3, 0xffff)}, "virtual"},
};

static comedi_range ranges[] = {
    {-10, 10, UNIT_volt}, {-5, 5, UNIT_volt}, {-1, 1, UNIT_volt}, {0, 5, UNIT_volt}};

static struct card cards[COUNT_OF(models)];
static comedi_t handles[16];
static _Thread_local int last_error;
nanos standin_time;

__attribute__((constructor)) void standin_reset(void)
{
    for (size_t i = 0; i < COUNT_OF(models); i++)
        cards[i] = (struct card){.model = &models[i],
                                 .place = models[i].place,
                                 .buffer_size = 2 << 20,
                                 .largest_read = 1021,
                                 .held_volts = NAN};
}

struct card *standin_card(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(models); i++)
        if (strcmp(models[i].name, name) == 0)
            return &cards[i];
    return NULL;
}

int standin_fail(int cause)
{
    last_error = errno = cause;
    return -1;
}

int comedi_errno(void)
{
    return last_error;
}

bool standin_present(struct card *card)
{
    const char *path = getenv("STANDIN_CONTROL");
    FILE *control = path ? fopen(path, "r") : NULL;
    char text[100], *next;
    if (control && fgets(text, sizeof text, control)) {
        card->held_volts = strtod(text, &next);
        uint64_t pins = strtoull(next, &next, 0);
        for (size_t i = 0; i < MOST_SUBDEVICES; i++)
            card->pins[i] = pins;
        card->gone = strtol(next, &next, 0) && card->model->family != NO_COMMANDS;
        nanos lost = strtol(next, &next, 0) * MILLISECOND;
        card->blocks_for = strtol(next, NULL, 0) * MILLISECOND;
        if (lost > 0 && card->running && card->loss_count == 0)
            standin_lose(card, lost);
    }
    if (control)
        fclose(control);
    return !card->gone || standin_fail(ENODEV) == 0;
}

lsampl_t standin_signal(const struct card *card, unsigned channel, nanos time)
{
    lsampl_t maxdata = card->model->parts[0].maxdata;
    if (!isnan(card->held_volts))
        return (lsampl_t)lround(fmin(fmax((card->held_volts + 10) / 20, 0), 1) * maxdata);
    return ((lsampl_t)(time / (100 * MICROSECOND)) + 100 * channel) & maxdata;
}

/* The linker sends the product's calls of read and clock_gettime here. */
ssize_t __real_read(int file, void *bytes, size_t size);
ssize_t __wrap_read(int file, void *bytes, size_t size);
int __real_clock_gettime(clockid_t clock, struct timespec *time);
int __wrap_clock_gettime(clockid_t clock, struct timespec *time);

ssize_t __wrap_read(int file, void *bytes, size_t size)
{
    for (size_t i = 0; i < COUNT_OF(handles); i++)
        if (handles[i].card && handles[i].file == file)
            return standin_read(handles[i].card, bytes, size);
    return __real_read(file, bytes, size);
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time)
{
    if (standin_time == 0)
        return __real_clock_gettime(clock, time);
    *time = (struct timespec){standin_time / SECOND, standin_time % SECOND};
    return 0;
}

comedi_t *comedi_open(const char *fn)
{
    const char folder[] = "/standin/";
    const char *name = strncmp(fn, folder, strlen(folder)) == 0 ? fn + strlen(folder) : "";
    struct card *card = standin_card(name);
    for (size_t i = 0; card && standin_present(card) && i < COUNT_OF(handles); i++)
        if (!handles[i].card) {
            handles[i] = (comedi_t){card, memfd_create(name, MFD_CLOEXEC)};
            return &handles[i];
        }
    standin_fail(strcmp(name, "forbidden") == 0 ? EACCES : ENOENT);
    return NULL;
}

int comedi_close(comedi_t *it)
{
    for (size_t i = 0; i < MOST_SUBDEVICES; i++)
        if (it->card->lockers[i] == it)
            it->card->lockers[i] = NULL;
    it->card = NULL;
    return close(it->file);
}

static struct part part_of(comedi_t *it, unsigned subdevice)
{
    return subdevice < MOST_SUBDEVICES ? it->card->model->parts[subdevice] : (struct part){0};
}

int comedi_fileno(comedi_t *it)
{
    return it->file;
}

const char *comedi_get_driver_name(comedi_t *it)
{
    const struct model *model = it->card->model;
    return model->driver ? model->driver : model->name;
}

/* The linker takes this in place of the product's, since the stand-in's cards are not in /sys. */
bool sysfs_place(comedi_t *device, char *place, size_t size)
{
    snprintf(place, size, "../../devices/%s/comedi/comedi0", device->card->place);
    return true;
}

const char *comedi_get_board_name(comedi_t *it)
{
    (void)it;
    return "stand-in";
}

int comedi_get_n_subdevices(comedi_t *it)
{
    int count = MOST_SUBDEVICES;
    while (part_of(it, (unsigned)count - 1).channels == 0)
        count--;
    return count;
}

int comedi_get_subdevice_type(comedi_t *it, unsigned subdevice)
{
    return (int)subdevice < comedi_get_n_subdevices(it) ? part_of(it, subdevice).type
                                                        : standin_fail(EINVAL);
}

int comedi_get_subdevice_flags(comedi_t *it, unsigned subdevice)
{
    if (comedi_get_subdevice_type(it, subdevice) < 0)
        return standin_fail(EINVAL);
    return part_of(it, subdevice).flags | (it->card->lockers[subdevice] == it ? SDF_LOCK_OWNER : 0);
}

int comedi_get_n_channels(comedi_t *it, unsigned subdevice)
{
    return part_of(it, subdevice).channels;
}

lsampl_t comedi_get_maxdata(comedi_t *it, unsigned subdevice, unsigned chan)
{
    (void)chan;
    return part_of(it, subdevice).maxdata;
}

int comedi_get_n_ranges(comedi_t *it, unsigned subdevice, unsigned chan)
{
    (void)it, (void)subdevice, (void)chan;
    return COUNT_OF(ranges);
}

comedi_range *comedi_get_range(comedi_t *it, unsigned subdevice, unsigned chan, unsigned range)
{
    (void)it, (void)subdevice, (void)chan;
    return &ranges[range];
}

int comedi_find_range(comedi_t *it, unsigned subd, unsigned chan, unsigned unit, double min,
                      double max)
{
    (void)it, (void)subd, (void)chan, (void)unit;
    int best = -1;
    for (int i = 0; i < (int)COUNT_OF(ranges); i++)
        if (ranges[i].min <= min && ranges[i].max >= max &&
            (best < 0 || ranges[i].max - ranges[i].min < ranges[best].max - ranges[best].min))
            best = i;
    return best;
}

char *comedi_get_default_calibration_path(comedi_t *dev)
{
    return strdup(dev->card->calibration_path ? dev->card->calibration_path : "/standin/none");
}

/* It fails if the file leaves the range out. The tests' files give one range a setting, or all. */
int comedi_apply_parsed_calibration(comedi_t *dev, unsigned subdev, unsigned channel,
                                    unsigned range, unsigned aref,
                                    const comedi_calibration_t *calibration)
{
    (void)channel, (void)aref;
    for (unsigned i = 0; i < calibration->num_settings; i++) {
        const comedi_calibration_setting_t *setting = &calibration->settings[i];
        if (setting->subdevice == subdev && (!setting->num_ranges || setting->ranges[0] == range)) {
            dev->card->calibrations_applied++;
            return 0;
        }
    }
    return -1;
}

int comedi_lock(comedi_t *it, unsigned subdevice)
{
    if (it->card->lockers[subdevice])
        return standin_fail(EBUSY);
    it->card->lockers[subdevice] = it;
    lseek(it->file, lseek(it->file, 0, SEEK_CUR) | 1 << subdevice, SEEK_SET);
    return 0;
}

/*
 * As in the kernel, a lock goes with the open file, here as a bit of its position. A process that
 * inherits one has a fresh card, on which it is taken to write only to outputs.
 */
static bool inherits_lock(comedi_t *it, unsigned subdevice)
{
    if (it->card->lockers[subdevice] || !(lseek(it->file, 0, SEEK_CUR) >> subdevice & 1))
        return false;
    it->card->directions[subdevice] = UINT64_MAX;
    return true;
}

/* Stricter than Comedi: using a subdevice without its lock is an error. */
static bool usable(comedi_t *it, unsigned subdevice)
{
    return standin_present(it->card) && (it->card->lockers[subdevice] == it ||
                                         inherits_lock(it, subdevice) || standin_fail(EACCES) == 0);
}

/* Until the multiplexer has settled, half of a reading is the last channel's. */
static int convert(comedi_t *it, unsigned subd, unsigned chan, lsampl_t *data, unsigned delay)
{
    struct card *card = it->card;
    if (!usable(it, subd))
        return -1;
    nanos now = monotonic_time();
    *data = standin_signal(card, chan, now);
    if (delay < standin_settling(card))
        *data = (*data + standin_signal(card, card->multiplexer, now)) / 2;
    card->multiplexer = chan;
    card->analog_calls++;
    return card->running ? standin_fail(EBUSY) : 1;
}

int comedi_data_read(comedi_t *it, unsigned subd, unsigned chan, unsigned range, unsigned aref,
                     lsampl_t *data)
{
    (void)range, (void)aref;
    return convert(it, subd, chan, data, 0);
}

/* This is two reads with a wait between them, and the kernel refuses one of 100 microseconds. */
int comedi_data_read_delayed(comedi_t *it, unsigned subd, unsigned chan, unsigned range,
                             unsigned aref, lsampl_t *data, unsigned nano_sec)
{
    (void)range, (void)aref;
    it->card->analog_calls++;
    return nano_sec < 100000 ? convert(it, subd, chan, data, nano_sec) : standin_fail(EINVAL);
}

int comedi_data_write(comedi_t *it, unsigned subd, unsigned chan, unsigned range, unsigned aref,
                      lsampl_t data)
{
    (void)range, (void)aref;
    if (!usable(it, subd))
        return -1;
    it->card->levels[chan] = data;
    return data > part_of(it, subd).maxdata ? standin_fail(EINVAL) : 1;
}

static uint64_t outputs_of(comedi_t *it, unsigned subdevice)
{
    if (it->card->model->parts[subdevice].type == COMEDI_SUBD_DO)
        return UINT64_MAX;
    return it->card->directions[subdevice] & (subdevice == PFI ? it->card->routed : UINT64_MAX);
}

int comedi_set_routing(comedi_t *device, unsigned subdevice, unsigned channel, unsigned routing)
{
    if (!usable(device, subdevice) || subdevice != PFI)
        return standin_fail(EINVAL);
    device->card->routed &= ~(UINT64_C(1) << channel);
    device->card->routed |= (uint64_t)(routing == NI_PFI_OUTPUT_PFI_DO) << channel;
    return 0;
}

int comedi_dio_config(comedi_t *it, unsigned subd, unsigned chan, unsigned dir)
{
    if (!usable(it, subd) || part_of(it, subd).type != COMEDI_SUBD_DIO)
        return standin_fail(EINVAL);
    uint64_t block = UINT64_C(1) << chan, *directions = &it->card->directions[subd];
    if (part_of(it, subd).is_8255) {
        block = chan < 16 ? 0xffU << (chan & 8) : 0xfU << (chan & 20);
        it->card->latches[subd] = 0;
    }
    *directions = dir == COMEDI_OUTPUT ? *directions | block : *directions & ~block;
    it->card->ever_low[subd] |= *directions & ~(it->card->latches[subd] & outputs_of(it, subd));
    return 0;
}

int comedi_dio_get_config(comedi_t *it, unsigned subd, unsigned chan, unsigned *dir)
{
    *dir = it->card->directions[subd] >> chan & 1 ? COMEDI_OUTPUT : COMEDI_INPUT;
    return part_of(it, subd).type == COMEDI_SUBD_DIO ? 0 : standin_fail(EINVAL);
}

static void log_levels(unsigned subdevice, uint64_t levels)
{
    const char *path = getenv("STANDIN_LOG");
    int log = path ? open(path, O_WRONLY | O_APPEND | O_CREAT, 0600) : -1;
    if (log >= 0) {
        dprintf(log, "%" PRId64 " %u %" PRIu64 "\n", monotonic_time(), subdevice, levels);
        close(log);
    }
}

int comedi_dio_bitfield2(comedi_t *it, unsigned subd, unsigned write_mask, unsigned *bits,
                         unsigned base_channel)
{
    if (!usable(it, subd))
        return -1;
    struct card *card = it->card;
    if (card->blocks_for > 0 && strstr(card->place, "/usb"))
        usleep((useconds_t)(card->blocks_for / MICROSECOND));
    uint64_t mask = (uint64_t)write_mask << base_channel, outputs = outputs_of(it, subd);
    card->latches[subd] = (card->latches[subd] & ~mask) | ((uint64_t)*bits << base_channel & mask);
    card->ever_low[subd] |= outputs & ~card->latches[subd];
    card->digital_calls++;
    if (mask)
        log_levels(subd, card->latches[subd] & outputs);
    uint64_t levels = (card->latches[subd] & outputs) | (card->pins[subd] & ~outputs);
    *bits = (unsigned)(levels >> base_channel);
    return 0;
}

int comedi_get_clock_source(comedi_t *device, unsigned subdevice, unsigned channel, unsigned *clock,
                            unsigned *period_ns)
{
    (void)channel;
    *clock = 0;
    *period_ns = device->card->clock_period;
    return usable(device, subdevice) ? 0 : -1;
}

/*
 * Only counters are reached this way, and they hold what they are given. The USB-DUX's driver says
 * yes to every configuration and does nothing. NI's knows none of an 8254's.
 */
int comedi_do_insn(comedi_t *it, comedi_insn *insn)
{
    struct card *card = it->card;
    if (!usable(it, insn->subdev))
        return -1;
    if (card->model->family == ADV_PCI1710 && insn->chanspec > 0)
        return standin_fail(EBUSY);
    if (card->model->family == USBDUX && insn->insn == INSN_CONFIG)
        return 2;
    if (card->model->family == NI_PCIMIO && insn->insn == INSN_CONFIG)
        return standin_fail(EINVAL);
    lsampl_t *count = &card->counts[insn->chanspec], *mode = &card->modes[insn->chanspec];
    if (insn->insn == INSN_READ)
        insn->data[0] = *count;
    else if (insn->insn == INSN_WRITE && insn->data[0] <= 0xffff)
        *count = insn->data[0];
    else if (insn->insn == INSN_CONFIG && insn->data[0] == INSN_CONFIG_SET_COUNTER_MODE)
        *mode = insn->data[1];
    else if (insn->insn == INSN_CONFIG && insn->data[0] == INSN_CONFIG_8254_READ_STATUS)
        insn->data[1] = *mode | (*mode == I8254_MODE0 ? 0 : 0x80);
    else
        return standin_fail(EINVAL);
    return (int)insn->n;
}
