/*
 * A stand-in for libcomedi, with cards that keep the rules of their kernel drivers. A program that
 * is linked with it opens /standin/NAME. The cards' state outlasts a close, as a real card's does.
 *
 * For whole programs: STANDIN_LOG names a file that gets "NANOSECONDS SUBDEVICE LEVELS" for each
 * change of outputs, and STANDIN_CONTROL a file that is read at each use of a card. That holds
 * "VOLTS LINES GONE LOST BLOCK": the voltage on every A/D channel, the inputs' levels, 1 to unplug
 * every card that has an A/D, the milliseconds of scans that a stream loses, once, and those for
 * which a USB card blocks at each use of its lines. An unplugged card has no node to open.
 */
#ifndef FIRST_TESTS_DRIVERS_STANDIN_STANDIN_H
#define FIRST_TESTS_DRIVERS_STANDIN_STANDIN_H

#include <comedilib.h>
#include <stdbool.h>

#include "support/time.h"

enum { MOST_SUBDEVICES = 12, LONGEST_LIST = 32, MOST_LOSSES = 64, PFI = 7 };

enum family { NI_PCIMIO, USBDUX, USBDUXSIGMA, CB_PCIDAS, ADV_PCI1710, NO_COMMANDS };

struct model {
    const char *name;
    enum family family;
    struct part {
        int type, channels, flags;
        lsampl_t maxdata;
        bool is_8255;
    } parts[MOST_SUBDEVICES];
    const char *place;  /* under /sys/devices */
    const char *driver; /* if it is not the name */
};

struct card {
    const struct model *model;
    comedi_t *lockers[MOST_SUBDEVICES];
    uint64_t latches[MOST_SUBDEVICES], directions[MOST_SUBDEVICES], pins[MOST_SUBDEVICES];
    uint64_t ever_low[MOST_SUBDEVICES]; /* outputs that have been left low between two calls */
    lsampl_t levels[4], counts[3], modes[3];
    const char *calibration_path;
    const char *place;
    unsigned calibrations_applied, digital_calls, analog_calls;
    unsigned multiplexer;  /* the channel last read */
    uint64_t routed;       /* the PFI lines that carry their latch rather than a timing signal */
    lsampl_t clock_period; /* of the 8254's counters, or 0 for a clock from outside */
    bool full_speed;       /* on USB 1.1 */

    double held_volts; /* or NAN for the ramp */

    /* Faults. */
    nanos blocks_for;
    double drift; /* how much longer than it says the card's period is, as a fraction */
    size_t buffer_size, largest_read;
    nanos batch; /* how long the card holds its samples back */
    bool gone, silent, overrun_at_once;

    bool running, overrun;
    comedi_cmd command;
    unsigned list[LONGEST_LIST];
    nanos started;
    uint64_t bytes_read, overrun_at;
    struct loss {
        uint64_t scan;
        nanos length;
    } losses[MOST_LOSSES];
    size_t loss_count;
};

struct comedi_t_struct {
    struct card *card;
    int file;
};

/* While it is not 0, what the monotonic clock reads. */
extern nanos standin_time;

/* Every card as it is at power-on. */
void standin_reset(void);
struct card *standin_card(const char *name);
/* What a channel reads: a ramp of one count in 100 microseconds, starting from 100 a channel. */
lsampl_t standin_signal(const struct card *card, unsigned channel, nanos time);
/* A USB card's next transfers go missing. The driver says nothing, and later scans move up. */
void standin_lose(struct card *card, nanos length);

/* For the stand-in's own files. */
int standin_fail(int cause);
/* Reads the control file. False, with the error set, if the card is gone. */
bool standin_present(struct card *card);
/* How long the multiplexer needs after a switch, where the driver does not wait for it. */
unsigned standin_settling(const struct card *card);
ssize_t standin_read(struct card *card, unsigned char *bytes, size_t size);

#endif
