/* Puts a trial together from the scans and edges between its beginning and its sweep's end. */
#ifndef FIRST_RECORDER_ASSEMBLY_H
#define FIRST_RECORDER_ASSEMBLY_H

#include "drivers/line_set.h"
#include "recorder/records.h"
#include "support/buffer.h"
#include "support/trial.h"

struct assembly {
    const struct wiring *wiring;
    size_t station;
    bool open;
    struct trial_begin_record begin;
    struct buffer scans, edges, levels; /* arrays of their records */
    double volts[MOST_LEVELS];          /* as they are now */
    struct line_set on, on_at_start;    /* the outputs now, and as the trial began */
    struct share {
        uint32_t flags;
        nanos us_due;
        double last_paired_us_ms; /* the one thing that outlasts a trial */
        struct trial trial;
        struct buffer delivered, samples;
    } shares[MOST_CHAMBERS];
};

void assembly_init(struct assembly *assembly, const struct wiring *wiring, size_t station);
void assembly_free(struct assembly *assembly);
void assembly_begin(struct assembly *assembly, const struct trial_begin_record *begin);
/* Takes an output, a level, a scan or a mark, whether or not a trial is open. */
void assembly_add(struct assembly *assembly, const struct record *record);
/*
 * Returns the chambers that have a trial, in shares[chamber].trial. Those last until the next
 * trial begins. A trial that was interrupted before its time 0 gives none.
 */
chambers assembly_finish(struct assembly *assembly, const struct sweep_record *sweep,
                         const struct roster *roster, nanos session_origin);

#endif
