/*
 * Scans that the card paces, placed on the host's clock.
 *
 * A scan's number says when it was taken by the card's crystal, which drifts against the host's.
 * Its arrival gives a time that is true but late. So the card's time is shifted by the least delay
 * seen, and that estimate is let creep later, a little faster than any crystal drifts.
 */
#ifndef FIRST_DRIVERS_COMEDI_STREAM_H
#define FIRST_DRIVERS_COMEDI_STREAM_H

#include "drivers/comedi/command.h"

struct stream {
    const struct analog *analog;
    size_t device;
    unsigned subdevice;
    size_t sample_size;
    struct scan_command scan;
    bool running;
    unsigned barren_starts, empty_reads; /* since the last data */

    int64_t taken;      /* scans since the command began */
    nanos origin;       /* the best estimate of when scan 0 was taken */
    nanos origin_used;  /* follows it smoothly, so that the scans stay evenly spaced */
    nanos last_arrival; /* of any data */

    size_t start, end; /* of the unused bytes: a read can end in mid-scan, even in mid-sample */
    unsigned char bytes[1 << 16];
};

/* Checks that the card can stream the wiring's channels at its sampling period. */
bool stream_prepare(struct stream *stream, const struct analog *analog, struct error *error);
bool stream_start(struct stream *stream, nanos *period, struct error *error);
/* Starts the card again after an overrun. */
enum stream_result stream_next(struct stream *stream, nanos now, struct scan *scan,
                               struct error *error);
void stream_stop(struct stream *stream);

#endif
