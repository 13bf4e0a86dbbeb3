/* What the files of rig/ share. All of it belongs to the tick thread, except what is atomic. */
#ifndef FIRST_RIG_STATE_H
#define FIRST_RIG_STATE_H

#include <pthread.h>
#include <semaphore.h>

#include "rig/ahead.h"
#include "rig/debounce.h"
#include "rig/devices.h"
#include "rig/interlock.h"
#include "rig/rig.h"
#include "rig/wakefulness.h"

struct sweep {
    bool open;
    nanos next; /* when the tick loop is to take the next scan */
    struct sweep_record record;
    nanos zero;           /* the scans before it are the baseline */
    uint32_t streams_due; /* a bit for each source that has yet to come to its end */
    uint64_t baseline_sums[MOST_CHANNELS], baseline_counts[SOURCES];
};

struct rig_station {
    struct rig *rig;
    struct rig_client client; /* `step` is NULL until it is attached */
    struct line_set outputs, inputs;
    nanos due;
    atomic_bool called;
    struct line_set heard; /* of its inputs */
    bool backlogged, has_urgent_records;
    nanos period;
    struct sweep sweep, continuous;
    bool has_late_scan;
    struct outlook outlook;
    struct rig_timing timing;
    struct queue queue;
    sem_t records_ready;
    struct queue held; /* records that wait for a device's thread or a box, if there is one */
    bool is_holding;
};

struct rig {
    const struct wiring *wiring;
    const struct device_list *devices;
    struct device_thread *threads[MOST_DEVICES]; /* of those that block */
    bool lost[MOST_DEVICES];
    struct clock *clock;
    struct guardian *guardian;
    struct wakefulness wakefulness;
    struct rig_station stations[MOST_STATIONS];

    pthread_t thread;
    bool running;
    atomic_bool stopping;
    sem_t started, called;
    struct error warning;

    nanos time; /* of this pass */
    nanos next_tick;
    nanos skipped; /* the ticks missed since the last that was made, as a time */
    bool failed, failure_told, failed_to_start;
    struct error failure;

    struct interlock interlock;
    struct line_set boxed_outputs;
    struct line_set recorded_on; /* as far as the records have left for the queues */
    struct foresight foresight;
    struct load { /* for each box that the simulator stands in for */
        nanos since;
        int64_t edges;
    } loads[MOST_DEVICES];
    struct sounding { /* likewise, for each sound */
        bool on;
        struct tuning tuning;
        nanos until;
    } soundings[MOST_SOUNDS];
    struct error overload;
    nanos written_at; /* when the last write to a device began */
    struct level_state {
        double volts;
        nanos cut_off_at; /* or NEVER */
        bool blocked;     /* cut off, and not yet asked to be safe */
    } levels[MOST_LEVELS];
    struct debouncer debouncer;
    struct line_set boxed_inputs, stamped_on; /* the second as their boxes last told */
    struct line_set polled_on;
    nanos polled_for; /* the tick of that reading */
    struct scan scan;
    nanos scanned_in;          /* the pass that last brought `scan` up to date, or NEVER */
    uint32_t sources, scanned; /* a bit for each that the rig has, and that `scan` has */
    uint32_t cameras;          /* those among them */
    bool scans_block;          /* some channel is read, one scan at a time, by a device's thread */
    struct requests asked_scans;
    nanos asked_in; /* the pass of those requests */
    nanos stream_asked, stream_period;
};

#define FOR_EACH_STATION(station, rig)                                                             \
    for (struct rig_station * (station) = (rig)->stations;                                         \
         (station) < (rig)->stations + (rig)->wiring->station_count; (station)++)                  \
        if ((station)->client.step)

static inline nanos clock_now(const struct rig *rig)
{
    return rig->clock->now(rig->clock);
}

static inline struct rig_station *owner_of_output(struct rig *rig, size_t line)
{
    return &rig->stations[rig->wiring->outputs[line].at.station];
}

void report_trouble(struct rig_station *station, enum trouble trouble, size_t line);
void tell_stations(struct rig *rig, enum trouble trouble, size_t line);

/* loop.c */
void *tick_loop(void *argument);

/* outputs.c */
void write_outputs(struct rig *rig);
/*
 * Each of these devices has been safe since its cut; `cuts` is NULL for boxes, which tell for
 * themselves. If `restore`, what is no stimulus comes back.
 */
void record_cuts(struct rig *rig, uint32_t devices, const nanos cuts[MOST_DEVICES], bool restore);

/* load.c */
void weigh_edges(struct rig *rig, const struct line_set *changed);

/* sounds.c */
/* As the levels stand now. Zeroed unless the edge begins a sound. */
struct tuning tuning_of_edge(const struct rig *rig, size_t line, bool on);
void weigh_sounds(struct rig *rig);

/* levels.c */
void start_levels(struct rig *rig);
void write_level(struct rig *rig, size_t level, double volts, nanos planned);
/* The device has had these volts since `time`, or will once it has done as it was `asked`. */
void record_level(struct rig *rig, size_t level, double volts, nanos time, nanos planned,
                  const struct requests *asked);
void cut_off_levels(struct rig *rig);
nanos next_level_cut_off(const struct rig *rig);

/* inputs.c */
void start_inputs(struct rig *rig);
/* Reads the lines that no box stamps, for this tick, unless that has been done. */
void poll_inputs(struct rig *rig, nanos tick);
void read_inputs(struct rig *rig);
/* Each of a box's changes in turn, and then the time up to which there are no more. */
void take_stamped_input(struct rig *rig, size_t line, bool on, nanos stamp);
void settle_stamped_inputs(struct rig *rig, const struct line_set *lines, nanos until);
/* For the virtual clock: when an input that a station listens to may next change. */
nanos next_input_edge(struct rig *rig);

/* sampling.c */
void start_sampling(struct rig *rig);
void take_samples(struct rig *rig, bool at_tick);
nanos next_sample_time(const struct rig_station *station);
void add_to_baseline(struct rig_station *station, const struct scan *scan);
void flag_late_scans(struct rig_station *station, struct sweep_record *record);

/* recording.c */
/* `number` is that of the request or the order that makes the edge, or 0 if it has been made. */
void record_edge(struct rig_station *station, const struct edge_record *edge, uint64_t number);
/* For a level or a scan. If any of what was `asked` fails, it is not recorded. */
void record_when_done(struct rig_station *station, const struct requests *asked,
                      enum record_kind kind, const void *body, size_t size);
void release_records(struct rig_station *station);
unsigned percent_backlog(const struct rig_station *station);

#endif
