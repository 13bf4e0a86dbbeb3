/* Cuts the scans of a whole session into stretches, one for each channel and commit. */
#ifndef FIRST_RECORDER_CONTINUOUS_H
#define FIRST_RECORDER_CONTINUOUS_H

#include "recorder/backlog.h"
#include "recorder/roster.h"
#include "recorder/scans.h"

struct continuous {
    size_t station;
    struct scans scans; /* since the last stretch */
    struct sweep_record pace;
    struct buffer samples;
};

/* Makes stretches of the scans so far, and forgets them. */
void continuous_flush(struct continuous *continuous, const struct roster *roster, nanos origin,
                      struct backlog *backlog);
void continuous_free(struct continuous *continuous);

#endif
