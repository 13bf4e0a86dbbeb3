/*
 * What the rig needs of a device, real or simulated. Lines, channels and levels are numbered as in
 * the wiring, and a device touches only its own. Once it is engaged only one thread calls it, with
 * times that never fall, and it does not allocate, lock or print. A call that fails means that it
 * is lost.
 */
#ifndef FIRST_DRIVERS_DEVICE_H
#define FIRST_DRIVERS_DEVICE_H

#include "drivers/line_set.h"
#include "drivers/safeguard.h"

/* One reading of every channel that has this source. */
struct scan {
    nanos time;       /* when it was taken, on the rig's clock */
    uint64_t picture; /* a camera's own name for the one that it measured */
    uint32_t source;  /* as in struct channel; set by the rig */
    uint32_t counts[MOST_CHANNELS];
};

struct device;

enum stream_result { STREAM_SCAN, STREAM_EMPTY, STREAM_FAILED };

/* What has come of an edge that a box was ordered to make. */
struct receipt {
    enum {
        RECEIPT_AWAITED,
        RECEIPT_MADE,
        RECEIPT_NEEDLESS, /* the line had been at that level since `time` */
        RECEIPT_DROPPED,  /* it was withdrawn, or the box had tripped */
    } kind;
    nanos time;
};

/* What a box says unasked. */
struct news {
    enum news_kind {
        NEWS_INPUT,
        NEWS_TRIP,        /* it has gone safe, and switches nothing on until it is armed */
        NEWS_INPUTS_LOST, /* they changed faster than it could tell */
        NEWS_CLOCK_JUMP,  /* its times do not follow on from those before */
        NEWS_UNDERRUN,    /* a sound card ran dry */
        NEWS_CLIPPED,     /* its sounds were too loud together */
        NEWS_MIXER,       /* its volume has been moved */
    } kind;
    size_t line;
    bool on;
    nanos time;
};

/*
 * A box is a device with a clock and a queue of its own. It makes edges at the times that it is
 * given, stamps its inputs, cuts a line off at its longest on-time, and trips when it is not spoken
 * to. None of these functions waits.
 */
struct box {
    nanos lead;   /* how long before its time it should have an edge */
    nanos recall; /* an edge that is due within this time may be made before it can be withdrawn */
    /* At every tick. Sets the time up to which it has told of every input. */
    bool (*receive)(struct device *, nanos now, nanos *heard_until, struct error *);
    bool (*next_news)(struct device *, struct news *);
    /* At every tick too, and whenever there are new orders. */
    bool (*send)(struct device *, nanos now, struct error *);
    /* It begins as if it had tripped. */
    void (*arm)(struct device *);
    /*
     * A line's edges are made in the order of these calls. `time` may be past, or NEVER for at
     * once. Returns the order's number, or 0 if there is no room. There is less for edges that are
     * `ahead`. Only a sound heeds the tuning.
     */
    uint64_t (*order_edge)(struct device *, size_t line, bool on, struct tuning, nanos time,
                           bool ahead);
    /* That edge and the line's later ones, as far as they have not been made. */
    void (*withdraw)(struct device *, size_t line, uint64_t number);
    struct receipt (*receipt)(struct device *, uint64_t number);
};

/* A function is NULL for what the device cannot do. Only `make_safe` and `close` must be there. */
struct device {
    bool blocks;   /* a call may wait for a bus, so the rig gives it a thread of its own */
    bool sees_all; /* it is told of the other devices' outputs and levels too */
    const struct box
        *box; /* in place of write_outputs. Its read_inputs is called once, and may wait */
              /* Its share of the wiring, set by the list: */
    struct line_set outputs, inputs, channels;

    /* Once every device of the rig has opened: takes its outputs to their safe levels. */
    bool (*engage)(struct device *, struct error *);
    bool (*write_outputs)(struct device *, nanos now, const struct line_set *on, struct error *);
    bool (*read_inputs)(struct device *, nanos now, struct line_set *on, struct error *);
    bool (*write_level)(struct device *, nanos now, size_t level, double volts, struct error *);
    /* Not called where the wiring is streaming. A box always streams. */
    bool (*read_scan)(struct device *, nanos now, struct scan *, struct error *);

    /* Where it is: starts the pacing, anew if it runs. Sets `period` to what it gave. */
    bool (*start_stream)(struct device *, nanos now, nanos *period, struct error *);
    /* The oldest scan not yet taken. Lost scans, or a clock that slips, show as a jump in time. */
    enum stream_result (*next_scan)(struct device *, nanos now, struct scan *, struct error *);

    /* A camera streams from when it opens, at a pace of its own. */
    nanos frame_period;
    /* For any thread but the tick's: a scan's grey picture, without padding. False if it has gone.
     */
    bool (*copy_picture)(struct device *, const struct scan *, uint8_t *pixels);

    /* An 8254, on a device that does not block. Call these through drivers/timer.h. */
    bool (*set_counter_mode)(struct device *, unsigned counter, unsigned mode, struct error *);
    bool (*load_counter)(struct device *, unsigned counter, uint16_t count, struct error *);
    bool (*read_counter)(struct device *, unsigned counter, uint16_t *count, bool *output,
                         struct error *);

    /* For the virtual clock: no input changes before this time unless an output does. */
    nanos (*next_input_change)(struct device *, nanos now);
    /* A station's script of presses counts its times from the latest such call. */
    void (*begin_session)(struct device *, nanos now, size_t station);
    /* Writes every safe level, carrying on past failures. */
    void (*make_safe)(struct device *);
    /* For the guardian: fills in a zeroed safeguard. */
    void (*write_safeguard)(struct device *, struct safeguard *);
    /* Moves no line. */
    void (*close)(struct device *);
};

struct device_kind {
    /*
     * Checks and claims all that the wiring has on its device `index`, but moves no line. Completes
     * the wiring, which must outlive it, with what only the device knows. `seed` is for a
     * simulator.
     */
    struct device *(*open)(struct wiring *, size_t index, uint64_t seed, struct error *);
    /* May be NULL. Whether it has yet to appear, as a USB card may at boot. Changes nothing. */
    bool (*is_due)(const char *path, struct error *why);
    /*
     * May be NULL. Refuses what it could not do, from the wiring alone: with scans so far apart,
     * and so many edges a second.
     */
    bool (*can_serve)(const struct wiring *, size_t index, nanos period, int64_t edge_rate,
                      struct error *);
    struct safeguard_user guard; /* if it writes safeguards */
    bool has_subdevices, is_box;
};

/* So that the guardian's process can find it. */
#define REGISTER_DEVICE_KIND(kind)                                                                 \
    static const struct device_kind *const registered_##kind                                       \
        __attribute__((used, section("device_kinds"))) = &(kind)

/* Also where the simulator stands in for it. */
static inline bool is_on_box(const struct wiring *wiring, const struct connection *at)
{
    return at->device < wiring->device_count && wiring->devices[at->device].kind->is_box;
}

static inline bool has_boxed_channel(const struct wiring *wiring)
{
    for (size_t i = 0; i < wiring->channel_count; i++)
        if (is_on_box(wiring, &wiring->channels[i].at))
            return true;
    return false;
}

#endif
