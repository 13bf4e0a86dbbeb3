/*
 * What the rig needs of a card, real or simulated. Lines, channels and levels are numbered as in
 * the wiring. Once it is open only the tick thread calls a driver, with times that never fall,
 * and the driver does not allocate, lock or print. A call that fails means the device is lost.
 */
#ifndef FIRST_DRIVERS_DRIVER_H
#define FIRST_DRIVERS_DRIVER_H

#include "drivers/safeguard.h"
#include "support/error.h"

struct line_set {
    uint64_t bits[MOST_LINES / 64];
};

static inline bool line_is_on(const struct line_set *set, size_t line)
{
    return set->bits[line / 64] >> (line % 64) & 1;
}

static inline void line_put(struct line_set *set, size_t line, bool on)
{
    uint64_t bit = UINT64_C(1) << (line % 64);
    set->bits[line / 64] = on ? set->bits[line / 64] | bit : set->bits[line / 64] & ~bit;
}

/* One reading of every channel. */
struct scan {
    nanos time; /* when it was taken, on the rig's clock */
    uint32_t counts[MOST_CHANNELS];
};

enum stream_result { STREAM_SCAN, STREAM_EMPTY, STREAM_FAILED };

struct driver {
    bool (*write_outputs)(struct driver *, nanos now, const struct line_set *on, struct error *);
    bool (*read_inputs)(struct driver *, nanos now, struct line_set *on, struct error *);
    bool (*write_level)(struct driver *, nanos now, size_t level, double volts, struct error *);
    /* Not called where the wiring is streaming. */
    bool (*read_scan)(struct driver *, nanos now, struct scan *, struct error *);

    /* Where it is: starts the card's pacing, anew if it runs. Sets `period` to what it gave. */
    bool (*start_stream)(struct driver *, nanos now, nanos *period, struct error *);
    /* The oldest scan not yet taken. Lost scans, or a clock that slips, show as a jump in the
     * times. */
    enum stream_result (*next_scan)(struct driver *, nanos now, struct scan *, struct error *);

    /* The 8254, where the wiring has a card_timer. Call these through drivers/timer.h. */
    bool (*set_counter_mode)(struct driver *, unsigned counter, unsigned mode, struct error *);
    bool (*load_counter)(struct driver *, unsigned counter, uint16_t count, struct error *);
    bool (*read_counter)(struct driver *, unsigned counter, uint16_t *count, bool *output,
                         struct error *);

    /* For the virtual clock: no input changes before this time unless an output does. */
    nanos (*next_input_change)(struct driver *, nanos now);
    /* May be NULL. A station's script of presses counts its times from the latest such call. */
    void (*begin_session)(struct driver *, nanos now, size_t station);
    /* Writes every safe level, carrying on past failures. */
    void (*make_safe)(struct driver *);
    /* For the guardian of a real rig: fills in a zeroed safeguard for each device. */
    void (*write_safeguards)(struct driver *, struct safeguard *);
    void (*close)(struct driver *);
};

/*
 * Opens the simulator or the Comedi devices, with every output safe, and completes the wiring
 * with what only the card knows. The wiring must outlive the driver. `seed` is the simulator's.
 */
struct driver *driver_open(struct wiring *wiring, uint64_t seed, struct error *error);
/* Whether a device of the rig has yet to appear, as a USB card may at boot. Changes nothing. */
bool driver_must_wait(const struct wiring *wiring, struct error *why);

#endif
