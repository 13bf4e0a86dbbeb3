#include "drivers/comedi/probe.h"

#include "drivers/comedi/analog.h"
#include "drivers/comedi/bus_path.h"

static void list_converter(comedi_t *device, unsigned subdevice, struct buffer *listing)
{
    lsampl_t full_scale = comedi_get_maxdata(device, subdevice, 0);
    buffer_print(listing, " of %d bits; ranges ", full_scale ? 32 - __builtin_clz(full_scale) : 0);
    describe_ranges(device, subdevice, 0, listing);
    int flags = comedi_get_subdevice_flags(device, subdevice);
    if (flags & SDF_CMD_READ)
        buffer_add_text(listing, "; can stream");
    const char *program = calibration_lacking(device, subdevice);
    if (program)
        buffer_print(listing, "; volts will be a little out until you run %s", program);
}

static void suggest(comedi_t *device, unsigned subdevice, int number, struct buffer *rig)
{
    bool outputs = subdevice_suits(device, subdevice, USE_OUTPUT);
    if (is_pfi(device, subdevice)) {
        buffer_print(rig, "\\ 0 OUTPUT pfi%d-0\n\\ 15 INPUT pfi%d-15   10 MS DEBOUNCE\n", number,
                     number);
        return;
    }
    if (subdevice_suits(device, subdevice, USE_CHANNEL)) {
        if (number == 0)
            buffer_add_text(rig, "1 CHAMBER   0 CHANNEL response\n"
                                 "\\ 2 CHAMBER   1 CHANNEL response\nALL-CHAMBERS\n");
        else
            buffer_print(rig, "0 CHANNEL ad%d\n", number);
    } else if (subdevice_suits(device, subdevice, USE_LEVEL)) {
        buffer_add_text(rig, "\\ 0 LEVEL intensity   0 VOLTS 4 VOLTS RANGE\n");
    } else if (outputs) {
        buffer_add_text(rig, "\\ 0 OUTPUT tone\n\\ 1 OUTPUT light\n"
                             "\\ 2 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF\n");
    } else if (subdevice_suits(device, subdevice, USE_INPUT)) {
        buffer_print(rig, "0 INPUT switch%d-%u   10 MS DEBOUNCE\n", number, subdevice);
    } else if (looks_like_8254(device, subdevice)) {
        buffer_add_text(rig, "\\ CARD-TIMER   \\ only for an 8254 with three free counters\n");
    }
    if (outputs && subdevice_suits(device, subdevice, USE_INPUT))
        buffer_print(rig, "\\ %d INPUT lever   10 MS DEBOUNCE\n",
                     comedi_get_n_channels(device, subdevice) - 1);
}

bool probe_device(const char *path, int number, struct buffer *listing, struct buffer *rig,
                  struct error *error)
{
    comedi_t *device = open_comedi(path, error);
    if (!device)
        return false;
    const char *board = comedi_get_board_name(device), *driver = comedi_get_driver_name(device);
    buffer_print(listing, "%s: %s (driver %s)\n", path, board, driver);
    buffer_print(rig, "\nDEVICE %s   \\ %s (driver %s)\n", path, board, driver);
    char bus_path[BUS_PATH_SIZE];
    if (bus_path_of(device, bus_path)) {
        buffer_print(listing, "  bus path %s\n", bus_path);
        buffer_print(rig, "BUS-PATH %s   \\ where it is plugged in; any other card is refused\n",
                     bus_path);
    }
    for (unsigned i = 0; (int)i < comedi_get_n_subdevices(device); i++) {
        const char *contents = subdevice_contents(device, i);
        if (!contents)
            continue;
        buffer_print(listing, "  subdevice %u: ", i);
        size_t start = listing->length;
        buffer_print(listing, "%d %s", comedi_get_n_channels(device, i), contents);
        if (subdevice_suits(device, i, USE_CHANNEL) || subdevice_suits(device, i, USE_LEVEL))
            list_converter(device, i, listing);
        buffer_add_text(listing, "\n");
        buffer_print(rig, "\n%u SUBDEVICE   \\ %s", i, listing->bytes + start);
        suggest(device, i, number, rig);
    }
    comedi_close(device);
    return true;
}
