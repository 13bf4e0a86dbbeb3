/* A run of the rig's scans, and the signals that it holds. */
#ifndef FIRST_RECORDER_SCANS_H
#define FIRST_RECORDER_SCANS_H

#include "drivers/device.h"
#include "rig/record.h"
#include "support/buffer.h"
#include "support/trial.h"

struct scans {
    const struct wiring *wiring;
    struct buffer items[SOURCES]; /* the bodies of their records */
};

/* Where the samples lie in time. */
struct sample_grid {
    nanos origin;
    double first, period; /* ns from the origin */
    size_t count;
};

void scans_add(struct scans *scans, const void *body, size_t size);
void scans_clear(struct scans *scans);
void scans_free(struct scans *scans);
size_t scans_count(const struct scans *scans, uint32_t source);
nanos scans_time(const struct scans *scans, uint32_t source, size_t index);
struct sample_grid scans_grid(const struct scans *scans, const struct channel *channel,
                              const struct sweep_record *sweep, nanos origin);
/* One channel on its source's grid. Its samples replace what `samples` held. */
struct signal scans_signal(const struct scans *scans, const struct channel *channel,
                           const struct sample_grid *grid, struct buffer *samples);

#endif
