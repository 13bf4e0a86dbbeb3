/*
 * Scans that the card paces, placed on the host's clock. A scan's number is its time by the card's
 * clock, so scans that are lost without an error show as a jump of that clock.
 */
#ifndef FIRST_DRIVERS_COMEDI_STREAM_H
#define FIRST_DRIVERS_COMEDI_STREAM_H

#include "drivers/clock_map.h"
#include "drivers/comedi/command.h"

struct stream {
    const struct analog *analog;
    unsigned subdevice;
    size_t sample_size;
    struct scan_command scan;
    bool running;
    bool overrun;                        /* it starts again once the bytes here are used */
    bool backlog;                        /* the newest scan here is not the card's newest */
    unsigned barren_starts, empty_reads; /* since the last data */

    struct clock_map clock;
    int64_t taken, arrived;        /* scans since the command began */
    nanos last_look, last_arrival; /* when the card was last emptied, and last had any data */
    nanos last_time;               /* of the last scan handed out */
    bool owes_gap;                 /* the next must be far enough from that to show a gap */

    size_t start, end; /* of the unused bytes: a read can end in mid-scan, even in mid-sample */
    unsigned char bytes[1 << 16];
};

/* Checks that the card can stream the wiring's channels at its sampling period. */
bool stream_prepare(struct stream *stream, const struct analog *analog, struct error *error);
bool stream_start(struct stream *stream, nanos *period, struct error *error);
/* Starts the card again after an overrun. Fails if its clock cannot be followed at all. */
enum stream_result stream_next(struct stream *stream, nanos now, struct scan *scan,
                               struct error *error);
void stream_stop(struct stream *stream);

#endif
