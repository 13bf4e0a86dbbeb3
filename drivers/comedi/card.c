#include "drivers/comedi/card.h"

#include <errno.h>
#include <sys/stat.h>

#include "drivers/comedi/bus_path.h"
#include "drivers/timer.h"
#include "support/buffer.h"

const char *comedi_cause(void)
{
    return comedi_strerror(comedi_errno());
}

static const char *why_not_open(int cause)
{
    switch (cause) {
    case ENOENT:
        return "there is no such device. See that the card is plugged in and its driver loaded; "
               "`first rig probe` lists the devices";
    case EACCES:
    case EPERM:
        return "permission denied. Add yourself to the group iocard "
               "(sudo adduser $USER iocard) and log in again";
    case ENODEV:
    case ENXIO:
        return "no card is attached to it. Plug the card in, or attach it with comedi_config";
    case ENOTTY:
    case EISDIR:
        return "it is not a Comedi device. `first rig probe` lists those that are";
    default:
        return comedi_strerror(cause);
    }
}

static void refuse_open(const char *path, int cause, struct error *error)
{
    error_set(error, "cannot open %s: %s.", path, why_not_open(cause));
}

/* Sets errno if it fails. */
static comedi_t *open_attached(const char *path)
{
    comedi_t *device = comedi_open(path);
    if (device && comedi_get_n_subdevices(device) > 0)
        return device;
    if (device)
        comedi_close(device);
    errno = device ? ENODEV : comedi_errno();
    return NULL;
}

comedi_t *open_comedi(const char *path, struct error *error)
{
    comedi_t *device = open_attached(path);
    if (!device) {
        refuse_open(path, errno, error);
        return NULL;
    }
    /* A program that inherited the descriptor would keep the card locked. */
    int file = comedi_fileno(device);
    fcntl(file, F_SETFD, FD_CLOEXEC);
    fcntl(file, F_SETFL, fcntl(file, F_GETFL) | O_NONBLOCK);
    return device;
}

bool comedi_is_due(const char *path, struct error *why)
{
    comedi_t *device = open_attached(path);
    if (device) {
        comedi_close(device);
        return false;
    }
    int cause = errno;
    refuse_open(path, cause, why);
    /* A new node is root's alone until udev has given it to its group. */
    struct stat node;
    if (cause == EACCES)
        return stat(path, &node) == 0 && S_ISCHR(node.st_mode) && !(node.st_mode & S_IRWXG);
    return cause == ENOENT || cause == ENODEV || cause == ENXIO;
}

const char *subdevice_contents(comedi_t *device, unsigned subdevice)
{
    int flags = comedi_get_subdevice_flags(device, subdevice);
    if (flags < 0 || ((flags & SDF_INTERNAL) && !is_pfi(device, subdevice)))
        return NULL;
    switch (comedi_get_subdevice_type(device, subdevice)) {
    case COMEDI_SUBD_AI:
        return "A/D channels";
    case COMEDI_SUBD_AO:
        return "D/A channels";
    case COMEDI_SUBD_DI:
        return "digital inputs";
    case COMEDI_SUBD_DO:
        return "digital outputs";
    case COMEDI_SUBD_DIO:
        return "digital lines";
    case COMEDI_SUBD_COUNTER:
        return "counters";
    default:
        return NULL;
    }
}

static const struct {
    const char *name;
    int type, other_type;
} uses[] = {
    [USE_OUTPUT] = {"an output line", COMEDI_SUBD_DO, COMEDI_SUBD_DIO},
    [USE_INPUT] = {"an input line", COMEDI_SUBD_DI, COMEDI_SUBD_DIO},
    [USE_CHANNEL] = {"an A/D channel", COMEDI_SUBD_AI, COMEDI_SUBD_AI},
    [USE_LEVEL] = {"a D/A channel", COMEDI_SUBD_AO, COMEDI_SUBD_AO},
    [USE_TIMER] = {"an 8254", COMEDI_SUBD_COUNTER, COMEDI_SUBD_COUNTER},
};

bool subdevice_suits(comedi_t *device, unsigned subdevice, enum use use)
{
    int type = comedi_get_subdevice_type(device, subdevice);
    return subdevice_contents(device, subdevice) &&
           (type == uses[use].type || type == uses[use].other_type);
}

bool looks_like_8254(comedi_t *device, unsigned subdevice)
{
    return subdevice_suits(device, subdevice, USE_TIMER) &&
           comedi_get_n_channels(device, subdevice) == TIMER_COUNTERS &&
           comedi_get_maxdata(device, subdevice, 0) == LONGEST_COUNT - 1;
}

bool card_lost(const struct comedi_card *card, const char *cause, struct error *error)
{
    return FAIL(error, "%s has failed: %s. Check its cable and power, and see `dmesg`.",
                card->wiring->devices[card->number].path, cause);
}

static bool refuse_subdevice(const struct comedi_card *card, const struct connection *at,
                             enum use use, struct error *error)
{
    comedi_t *device = card->handle;
    struct buffer remedy = {0};
    for (int i = 0; i < comedi_get_n_subdevices(device); i++)
        if (subdevice_suits(device, (unsigned)i, use))
            buffer_print(&remedy, "%s %d SUBDEVICE", remedy.length ? " or" : "Try", i);
    const char *contents = subdevice_contents(device, at->subdevice);
    wiring_refuse(card->wiring, at, error, "this needs %s, but subdevice %u of %s has %s. %s.",
                  uses[use].name, at->subdevice, card->wiring->devices[at->device].path,
                  contents ? contents : "none",
                  remedy.length ? remedy.bytes : "This card has no such subdevice");
    buffer_free(&remedy);
    return false;
}

bool card_open(struct comedi_card *card, struct error *error)
{
    struct wired_device *wired = &card->wiring->devices[card->number];
    card->handle = open_comedi(wired->path, error);
    if (!card->handle || !bus_path_check(card, error)) {
        error_prefix(error, "%s:%u: ", card->wiring->source, wired->source_line);
        return false;
    }
    card->quirks = quirks_of(card->handle);
    snprintf(wired->model, sizeof wired->model, "%s", comedi_get_driver_name(card->handle));
    return true;
}

bool card_claim(struct comedi_card *card, const struct connection *at, enum use use,
                struct error *error)
{
    comedi_t *device = card->handle;
    const char *path = card->wiring->devices[at->device].path;
    if (!subdevice_suits(device, at->subdevice, use))
        return refuse_subdevice(card, at, use, error);
    int count = comedi_get_n_channels(device, at->subdevice);
    if (at->channel >= count)
        return wiring_refuse(card->wiring, at, error,
                             "the %s of %s, subdevice %u, run from 0 to %d; there is no %u.",
                             subdevice_contents(device, at->subdevice), path, at->subdevice,
                             count - 1, at->channel);
    bool ours = comedi_get_subdevice_flags(device, at->subdevice) & SDF_LOCK_OWNER;
    if (ours || comedi_lock(device, at->subdevice) == 0)
        return true;
    if (comedi_errno() != EBUSY)
        return card_lost(card, comedi_cause(), error);
    return wiring_refuse(card->wiring, at, error,
                         "subdevice %u of %s is in use, perhaps by another `first`. "
                         "End that program; `fuser -v %s` names it.",
                         at->subdevice, path, path);
}
