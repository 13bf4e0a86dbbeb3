/* What a rig file says: the devices, and the lines and channels on them. Fixed once it is read. */
#ifndef FIRST_DRIVERS_WIRING_H
#define FIRST_DRIVERS_WIRING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "drivers/sound/sound.h"
#include "support/error.h"
#include "support/time.h"
#include "video/eye.h"
#include "video/survey.h"

enum {
    MOST_LINES = 256, /* of outputs, and of inputs */
    MOST_CHANNELS = 64,
    MOST_LEVELS = 32,
    MOST_LEVEL_POINTS = 16,
    MOST_DEVICES = 16,
    MOST_EYES = 4, /* in one camera's picture */
    MOST_STATIONS = 32,
    MOST_CHAMBERS = 16, /* in one station */
    NAME_SIZE = 32,
    BUS_PATH_SIZE = 96,
    ALL_CHAMBERS = -1,
    NO_PORT = -1,
    NO_SUBDEVICE = 255, /* a simulated rig need not name them */
    POLLED = 0,
    SOURCES = MOST_DEVICES + 1,
    TIMER_PORT = 0xC112,
    TIMER_BIT = 2, /* of that port: the output of counter 1 */
};

/* What the simulator makes of a connection, where the rig file says so. */
enum likeness {
    LIKE_USUAL,
    /* Channels: */
    LIKE_MEMBRANE,
    LIKE_EYELID,
    LIKE_WHEEL,
    LIKE_EMG,
    LIKE_SKIN,
    LIKE_PLATFORM,
    /* Inputs: */
    LIKE_LICK,
    LIKE_HOLE,
    LIKE_MAGAZINE,
    LIKE_LEVER,
    /* Outputs: */
    LIKE_DRUG,
    LIKE_LASER,
    LIKENESSES
};

/* What lines, channels and levels have in common. Within a station, a name may stand once for
 * each chamber, or once for all. */
struct connection {
    char name[NAME_SIZE];
    uint8_t station;
    int8_t chamber; /* from 0: the subject that it serves; or ALL_CHAMBERS */
    uint8_t device, subdevice;
    uint16_t channel;
    enum likeness likeness;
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
    bool role_declared; /* by a word of the rig file, not by its name */
    bool active_low;    /* only the driver sees this: everywhere else, true means on */
    bool safe_on;       /* the safe level */
    /* Limits on the time away from the safe level, and on the rest before leaving it again. */
    nanos longest_on, shortest_off; /* 0 for none */
    /* Limits on a whole session: the time away from the safe level, and how often. 0 for none. */
    nanos longest_total;
    int64_t most_times;
    nanos sync_mean; /* between the sync pulses that it carries; 0 if it carries none */
    uint8_t sound;   /* 1 + the number of the sound that it is, or 0. `at.channel` is its side */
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
    double lowest, highest; /* volts that the card's range must cover; equal for its first range */
    bool differential;
    /* Or it is a quadrature encoder on two pins of a box, and a count stands for a volt below. */
    bool is_encoder, as_speed;
    uint16_t second_pin;
    /* Or it is the closure of an eye in a camera's picture. */
    bool is_eye;
    struct eye eye;
    struct eye_calibration {
        int threshold;
        struct eye_scale scale; /* zeroed if there is none */
    } calibration;
    double per_volt, at_zero_volts; /* the transducer's calibration */
    char units[NAME_SIZE];
    /* Set by the driver. */
    double gain, offset; /* units = counts * gain + offset */
    uint32_t full_scale; /* the largest count */
    nanos period;        /* if it has one of its own; or 0 */
    /* Set by the list of devices: POLLED, or 1 + the number of the device that streams it. */
    uint32_t source;
};

/* A D/A channel, in volts. Or a sound's pitch or loudness, whose units stand in for volts. */
struct level {
    struct connection at;
    double safe, lowest, highest;
    nanos longest_on; /* away from the safe level; 0 for no limit */
    bool is_neutral;  /* declared harmless */
    uint8_t sound;    /* as in an output line */
    /* What the voltage gives, such as a current. The points are in order of voltage. */
    char units[NAME_SIZE]; /* "" without a calibration */
    size_t point_count;
    struct level_point {
        double volts, amount;
    } points[MOST_LEVEL_POINTS];
    bool has_most;
    double most; /* of the amount */
};

enum pixel_format {
    PIXELS_ANY,
    PIXELS_GREY,
    PIXELS_YUYV,
    PIXELS_UYVY,
    PIXELS_BAYER,
    PIXELS_MJPEG,
    PIXEL_FORMATS
};

struct camera_settings {
    int width, height;
    double rate_hz;
    enum pixel_format format;
    double exposure_ms, exposure_level, gain; /* each is NAN to leave it as it is */
    nanos delay;                              /* from the light to a frame's stamp */
    bool keeps_clips;
    char granted[192]; /* set by the driver: what the camera has made of all that */
};

struct wired_device {
    const struct device_kind *kind;
    char path[256];
    uint32_t source_line;         /* where the rig file first names it */
    char bus_path[BUS_PATH_SIZE]; /* where it must be plugged in, or "" */
    char model[NAME_SIZE];        /* set by the driver */
    struct camera_settings camera;
    struct speaker_settings speaker;
};

struct wiring {
    char source[256];      /* the rig file's name, for messages */
    bool simulated;        /* the simulator stands in for every device */
    bool partly_simulated; /* one of the devices is a simulator, so no session is an animal's */
    bool streaming;        /* the card paces the A/D, rather than the tick loop */
    bool is_paced;         /* the file has a card or a box pace a channel, simulated or not */
    bool is_for_setup;     /* nothing need be calibrated, and cameras keep pictures and stamps */
    nanos tick;
    nanos sample_period; /* until a protocol sets counter 1 */
    nanos late;          /* an edge or a sample later than this flags its trial */
    size_t device_count, station_count, output_count, input_count, channel_count, level_count;
    size_t camera_count; /* they are the last of the devices, and never the first */
    struct wired_device devices[MOST_DEVICES];
    char stations[MOST_STATIONS][NAME_SIZE]; /* at least one */
    struct output_line outputs[MOST_LINES];
    struct input_line inputs[MOST_LINES];
    struct channel channels[MOST_CHANNELS];
    struct level levels[MOST_LEVELS];
    size_t sound_count, meter_reading_count;
    struct sound sounds[MOST_SOUNDS];
    struct meter_reading meter_readings[MOST_METER_READINGS];
    char presses[MOST_STATIONS]
                [256]; /* the script that works a simulated station's inputs, or "" */
    bool card_timer;   /* the timer's words reach the 8254 at `timer`, in that station */
    struct connection timer;
    char notes[2048]; /* set by the driver: what the operator should know, in whole lines */
};

static inline bool is_camera(const struct wiring *wiring, size_t device)
{
    return device < wiring->device_count && device + wiring->camera_count >= wiring->device_count;
}

static inline bool is_speaker(const struct wiring *wiring, size_t device)
{
    return device < wiring->device_count && wiring->devices[device].speaker.rate > 0;
}

/* NULL for an ordinary line. */
static inline const struct sound *sound_of_line(const struct wiring *wiring, size_t line)
{
    return wiring->outputs[line].sound ? &wiring->sounds[wiring->outputs[line].sound - 1] : NULL;
}

static inline const struct connection *place_of_sound(const struct wiring *wiring,
                                                      const struct sound *sound)
{
    return &wiring->outputs[sound->line].at;
}

#define FOR_EACH_SOUND(it, wiring)                                                                 \
    for (const struct sound *(it) = (wiring)->sounds;                                              \
         (it) < (wiring)->sounds + (wiring)->sound_count; (it)++)

/* Where the rig is simulated, each camera has a twin of its own. */
static inline size_t device_number(const struct wiring *wiring, const struct connection *at)
{
    return wiring->simulated && !is_camera(wiring, at->device) ? 0 : at->device;
}

/* In any letter case. A name's start can say what it is: tone2 is a tone. */
bool name_starts(const char *name, const char *start);
/* Whether a channel is the first of its chamber. */
bool is_response(const struct wiring *wiring, size_t channel);

enum use { USE_OUTPUT, USE_INPUT, USE_CHANNEL, USE_LEVEL, USE_TIMER };

/* The outputs, inputs, channels and levels, numbered in that order; NULL past the last. */
const struct connection *wiring_connection(const struct wiring *wiring, size_t index,
                                           enum use *use);
#define ONE_STREAM                                                                                 \
    "STREAMING needs all A/D channels on one subdevice. Move this one, or remove STREAMING."

/* Finds what no card could make right, such as a line claimed twice or a US without a limit. */
bool wiring_check(const struct wiring *wiring, struct error *error);
/* Whether every device could do its part at this sampling period, as far as is known unopened. */
bool wiring_check_period(const struct wiring *wiring, nanos period, struct error *error);
/* Sets an error that names a connection and its line of the rig file. Returns false. */
bool wiring_refuse(const struct wiring *wiring, const struct connection *at, struct error *error,
                   const char *format, ...) PRINTF_LIKE(4);
/* Adds a line to the notes, unless it is there already. */
void wiring_warn(struct wiring *wiring, const char *format, ...) PRINTF_LIKE(2);

#endif
