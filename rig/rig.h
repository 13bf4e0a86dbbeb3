/*
 * The rig: one tick thread that owns the devices, and the stations among which its lines are
 * divided.
 *
 * The thread makes a pass at every tick, to read the inputs, and at every deadline in between.
 * A pass has a scheduled time. After a stall the deadlines are met in order, late, and the ticks
 * and samples that were missed are skipped. The virtual clock skips whatever is idle.
 *
 * Shortly before a station is due, the rig runs its client ahead to see which edges will come, and
 * then puts the client back as it was. Those edges go to their devices with their times. When the
 * client asks for one in earnest, it has been made already; one that it no longer wants is
 * withdrawn.
 *
 * A station's client is called on the tick thread, where nothing may allocate, wait or print.
 */
#ifndef FIRST_RIG_RIG_H
#define FIRST_RIG_RIG_H

#include "drivers/clock.h"
#include "drivers/device_list.h"
#include "rig/lateness.h"
#include "rig/limit.h"
#include "rig/queue.h"
#include "rig/record.h"
#include "support/undo.h"

struct rig;
struct rig_station;

enum trouble {
    TROUBLE_CUT_OFF,       /* a limit ended the line's on-time: see rig_limit_reached */
    TROUBLE_REFUSED,       /* a limit kept the line from coming on */
    TROUBLE_LEVEL_CUT_OFF, /* the level reached its longest on-time */
    TROUBLE_OVERLOAD,    /* the simulator was asked for what a box could not do: see rig_overload */
                         /* For these, `line` is the number of a device: */
    TROUBLE_INPUTS_LOST, /* a box could not tell of every change */
    TROUBLE_CLOCK_JUMP,  /* a box's times do not follow on from those before */
    TROUBLE_UNDERRUN,    /* a sound card ran dry */
    TROUBLE_DISTORTED,   /* its sounds were too loud together */
    TROUBLE_MIXER,       /* its volume has been moved */

    /* The loop stalled for so long that the stimuli were ended. `line` has a bit for each device.
     */
    TROUBLE_GUARDIAN,
    /* The rig has made the station safe after these, and its session must end: */
    TROUBLE_STALL,   /* the loop stood still for over a second: see the ticks of rig_timing */
    TROUBLE_BACKLOG, /* the station's queue is nearly full */
    TROUBLE_DEVICE,  /* a device failed, for good: see rig_failure */
};

struct rig_client {
    void *context;
    /* Called when due, after an input edge, and at the tick after rig_call. Returns when it is next
     * due, or NEVER. The virtual clock stands still while no station is due. */
    nanos (*step)(void *context, nanos time);
    void (*input)(void *context, size_t line, bool on, nanos time);
    /* A step follows. */
    void (*trouble)(void *context, enum trouble trouble, size_t line);
    /*
     * May be NULL. Keeps all that steps and troubles could change, for a forecast; false if it
     * cannot. Until the undo is restored, only `step_ahead` and `trouble` are called, the rig's
     * functions reach no device and no record, and nothing comes from outside. In a `stirred`
     * forecast the client imagines a response at each chance.
     */
    bool (*foresee)(void *context, struct undo *undo, bool stirred);
    nanos (*step_ahead)(void *context, nanos time);
};

/* Since rig_reset_timing. */
struct rig_timing {
    struct lateness edges, ticks;
    uint64_t missed_ticks;
    nanos busy; /* the time spent in the passes counted in `ticks`, for all stations together */
};

/* ---- The owner's thread ---- */

/* The devices and the clock must outlive the rig. */
struct rig *rig_open(const struct device_list *devices, struct clock *clock);
/* For tests: makes forecasts on the virtual clock too, so far ahead. Before rig_start. */
void rig_force_lead(struct rig *rig, nanos lead);
/* Before rig_start. */
struct rig_station *rig_attach(struct rig *rig, size_t index, const struct rig_client *client);
/*
 * Starts the tick thread and, for a real card, the guardian. `warning` is left empty unless the
 * host refused something that safety or timing would be the better for.
 */
bool rig_start(struct rig *rig, struct error *warning, struct error *error);
/* Makes every output safe and ends the tick thread. The queues can still be emptied. */
void rig_stop(struct rig *rig);
void rig_close(struct rig *rig);

/* ---- Any thread ---- */

/* Asks for a step. Safe in a signal handler. */
void rig_call(struct rig_station *station);
/* Ends a rig_await_records. */
void rig_wake_consumer(struct rig_station *station);

/* ---- The one consumer of a station's records, after rig_start ---- */

bool rig_take_record(struct rig_station *station, struct record *record);
/* Returns when there are urgent records, or after a short while. */
void rig_await_records(struct rig_station *station);

/* ---- The tick thread, within the client's functions ---- */

/* The first tick after `time`. */
nanos rig_next_tick(const struct rig_station *station, nanos time);
nanos rig_now(const struct rig_station *station);
/* Why a device failed, or NULL if none has. After TROUBLE_DEVICE, any thread may ask. */
const char *rig_failure(const struct rig_station *station);

/* What a box could not have carried, after TROUBLE_OVERLOAD. */
const char *rig_overload(const struct rig_station *station);

/* The time of the last edge that has been made ahead of the client's asking, or 0. */
nanos rig_committed_until(const struct rig_station *station);
/* In a forecast: whether what is asked from now on hangs on a reading, and so cannot go ahead. */
void rig_doubt(struct rig_station *station, bool doubtful);
/* In a stirred forecast: which of the inputs that it awaits the client is to imagine being worked.
 */
struct line_set rig_imagined_inputs(struct rig_station *station, const struct line_set *awaited);
/* In a forecast: nothing can be known of this moment, or of what follows. */
void rig_lose_sight(struct rig_station *station);

/* Takes effect at the end of the pass, if the interlock allows. */
void rig_set_output(struct rig_station *station, size_t line, bool on, nanos planned);
/* As last asked. */
bool rig_output(const struct rig_station *station, size_t line);
/* Which limit last cut the line off, or refused it. */
enum limit rig_limit_reached(const struct rig_station *station, size_t line);
/* What a safe line has had so far of the totals that a session allows it. */
void rig_set_dose(struct rig_station *station, size_t line, struct dose dose);
/* The volts must be within the level's limits, or they are brought there. */
void rig_set_level(struct rig_station *station, size_t level, double volts, nanos planned);
double rig_level(const struct rig_station *station, size_t level);
/* Writes the outputs now, rather than at the end of the pass. */
void rig_flush(struct rig_station *station);
/* For a replay: does and records what TROUBLE_GUARDIAN told of. */
void rig_imitate_guardian(struct rig_station *station, uint32_t devices);
/* Asks every line that has a role or a limit to be safe. */
void rig_end_stimuli(struct rig_station *station);
/* Every line and level of the station, at once. */
void rig_make_safe(struct rig_station *station);

/* A station gets the edges of only those of its inputs that it listens to. */
void rig_listen(struct rig_station *station, const struct line_set *inputs);
bool rig_input(const struct rig_station *station, size_t line);
void rig_set_debounce(struct rig_station *station, size_t line, nanos debounce);

/* The freshest scan: taken in this pass, or the last that each stream has brought. NULL if none. */
const struct scan *rig_scan(struct rig_station *station);
/* Returns the period that sweeps will really have, or 0 with the error set. */
nanos rig_set_period(struct rig_station *station, nanos period, struct error *error);
/*
 * Records scans from `start`, which is not in the past. The last sweep must have ended. Returns
 * the end of the baseline, which is put off until it falls on a sample.
 */
nanos rig_begin_sweep(struct rig_station *station, nanos start, nanos baseline);
/* A channel's mean count over that baseline so far, or NAN. */
double rig_baseline(const struct rig_station *station, size_t channel);
/* Flushes the outputs. RECORD_SWEEP_END follows once the scans before `end` are in. */
void rig_end_sweep(struct rig_station *station, nanos end);
/* Ends a sweep at once, if there is one, with the scans that are in. */
void rig_break_off_sweep(struct rig_station *station);

/* Starts or ends a record of every scan, which goes on beside the sweeps. */
void rig_record_continuously(struct rig_station *station, bool on);

/* Queues a client's record. On the virtual clock it waits for room. `urgent` wakes the consumer. */
void rig_record(struct rig_station *station, unsigned kind, const void *body, size_t size,
                bool urgent);
/* Whether there is room for what need not be kept, such as printed text. */
bool rig_has_spare_room(const struct rig_station *station);

const struct rig_timing *rig_timing(const struct rig_station *station);
void rig_reset_timing(struct rig_station *station);

#endif
