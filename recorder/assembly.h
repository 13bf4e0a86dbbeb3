/* Puts a trial together from the scans and edges between its beginning and its sweep's end. */
#ifndef FIRST_RECORDER_ASSEMBLY_H
#define FIRST_RECORDER_ASSEMBLY_H

#include "drivers/line_set.h"
#include "recorder/records.h"
#include "recorder/scans.h"
#include "recorder/values.h"
#include "support/buffer.h"
#include "support/trial.h"

struct assembly {
    const struct wiring *wiring;
    size_t station;
    bool open;
    struct trial_begin_record begin;
    struct scans scans;
    struct buffer edges, inputs, levels; /* arrays of their records */
    struct trial_values values;
    double volts[MOST_LEVELS];               /* as they are now */
    struct line_set on, on_at_start;         /* the outputs now, and as the trial began */
    struct line_set closed, closed_at_start; /* the inputs, likewise */
    /* Of each channel that the finished trial has; the others have no `raw`. */
    struct signal signals[MOST_CHANNELS];
    struct buffer samples[MOST_CHANNELS];
    struct share {
        uint32_t flags;
        nanos us_due;
        double last_paired_us_ms; /* the one thing that outlasts a trial */
        struct trial trial;
        struct signal others[MOST_CHANNELS];
        struct buffer delivered, inputs, values;
    } shares[MOST_CHAMBERS];
};

void assembly_init(struct assembly *assembly, const struct wiring *wiring, size_t station);
void assembly_free(struct assembly *assembly);
void assembly_begin(struct assembly *assembly, const struct trial_begin_record *begin);
/* Takes an edge, a level, a scan, a mark or a value, whether or not a trial is open. */
void assembly_add(struct assembly *assembly, const struct record *record);
/*
 * Returns the chambers that have a trial, in shares[chamber].trial. Those last until the next
 * trial begins. A trial that was interrupted before its time 0 gives none.
 */
chambers assembly_finish(struct assembly *assembly, const struct sweep_record *sweep,
                         const struct roster *roster, nanos session_origin);

/* Adds the trials that assembly_finish has just made, with all their signals. */
void assembly_store(const struct assembly *assembly, chambers finished, const struct roster *roster,
                    struct backlog *backlog);

#endif
