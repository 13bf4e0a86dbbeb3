/* What a rig file says: the devices, and the lines and channels on them. Fixed once it is read. */
#ifndef FIRST_DRIVERS_WIRING_H
#define FIRST_DRIVERS_WIRING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "support/time.h"

enum {
    MOST_LINES = 256, /* of outputs, and of inputs */
    MOST_CHANNELS = 64,
    MOST_LEVELS = 32,
    MOST_DEVICES = 16,
    MOST_STATIONS = 32,
    MOST_CHAMBERS = 16, /* in one station */
    NAME_SIZE = 32,
    ALL_CHAMBERS = -1,
    NO_PORT = -1,
};

/* What lines, channels and levels have in common. Within a station, a name may stand once for
 * each chamber, or once for all. */
struct connection {
    char name[NAME_SIZE];
    uint8_t station;
    int8_t chamber; /* from 0: the subject that it serves; or ALL_CHAMBERS */
    uint8_t device, subdevice;
    uint16_t channel;
    uint32_t source_line; /* in the rig file, for messages */
};

/* Whether a connection reaches the subject in a chamber of a station. */
static inline bool serves(const struct connection *at, unsigned station, int chamber)
{
    return at->station == station && (at->chamber == ALL_CHAMBERS || at->chamber == chamber);
}

/* Where B! and B@ find a line. */
struct port_bit {
    int32_t port; /* or NO_PORT */
    uint8_t bit;
};

enum line_role { ROLE_NONE, ROLE_CS, ROLE_US };

struct output_line {
    struct connection at;
    struct port_bit mapped;
    enum line_role role;
    bool active_low; /* only the driver sees this: everywhere else, true means on */
    bool safe_on;    /* the safe level */
    /* Limits on the time away from the safe level, and on the rest before leaving it again. */
    nanos longest_on, shortest_off; /* 0 for none */
};

struct input_line {
    struct connection at;
    struct port_bit mapped;
    bool active_low;
    nanos debounce;
};

/* An A/D channel. A chamber's first channel is its subject's response. */
struct channel {
    struct connection at;
    double gain, offset; /* units = counts * gain + offset */
    char units[NAME_SIZE];
    uint32_t full_scale; /* the largest count; set by the driver */
};

/* A D/A channel, in volts. */
struct level {
    struct connection at;
    double safe, lowest, highest;
};

struct wiring {
    char source[256]; /* the rig file's name, for messages */
    bool simulated;
    bool streaming; /* the card paces the A/D, rather than the tick loop */
    nanos tick;
    nanos sample_period; /* until a protocol sets counter 1 */
    nanos late;          /* an edge or a sample later than this flags its trial */
    size_t device_count, station_count, output_count, input_count, channel_count, level_count;
    char devices[MOST_DEVICES][256];
    char stations[MOST_STATIONS][NAME_SIZE]; /* at least one */
    struct output_line outputs[MOST_LINES];
    struct input_line inputs[MOST_LINES];
    struct channel channels[MOST_CHANNELS];
    struct level levels[MOST_LEVELS];
    bool card_timer; /* the timer's words reach the 8254 at `timer`, in that station */
    struct connection timer;
};

/* Whether a channel is the first of its chamber. */
bool is_response(const struct wiring *wiring, size_t channel);

#endif
