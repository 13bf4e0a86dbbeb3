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

/* One reading of every channel. */
struct scan {
    nanos time; /* when it was taken, on the rig's clock */
    uint32_t counts[MOST_CHANNELS];
};

enum stream_result { STREAM_SCAN, STREAM_EMPTY, STREAM_FAILED };

/* A function is NULL for what the device cannot do. Only `make_safe` and `close` must be there. */
struct device {
    bool blocks;   /* a call may wait for a bus, so the rig gives it a thread of its own */
    bool sees_all; /* it is told of the other devices' outputs and levels too */
    /* Its share of the wiring, set by the list: */
    struct line_set outputs, inputs, channels;

    /* Once every device of the rig has opened: takes its outputs to their safe levels. */
    bool (*engage)(struct device *, struct error *);
    bool (*write_outputs)(struct device *, nanos now, const struct line_set *on, struct error *);
    bool (*read_inputs)(struct device *, nanos now, struct line_set *on, struct error *);
    bool (*write_level)(struct device *, nanos now, size_t level, double volts, struct error *);
    /* Not called where the wiring is streaming. */
    bool (*read_scan)(struct device *, nanos now, struct scan *, struct error *);

    /* Where it is: starts the pacing, anew if it runs. Sets `period` to what it gave. */
    bool (*start_stream)(struct device *, nanos now, nanos *period, struct error *);
    /* The oldest scan not yet taken. Lost scans, or a clock that slips, show as a jump in time. */
    enum stream_result (*next_scan)(struct device *, nanos now, struct scan *, struct error *);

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
    struct safeguard_user guard; /* if it writes safeguards */
    bool has_subdevices;
};

/* So that the guardian's process can find it. */
#define REGISTER_DEVICE_KIND(kind)                                                                 \
    static const struct device_kind *const registered_##kind                                       \
        __attribute__((used, section("device_kinds"))) = &(kind)

#endif
