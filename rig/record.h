/* The plain records that leave the tick thread through a station's queue. */
#ifndef FIRST_RIG_RECORD_H
#define FIRST_RIG_RECORD_H

#include "drivers/device.h"

enum record_kind {
    RECORD_OUTPUT, /* struct edge_record */

    RECORD_INPUT,           /* struct edge_record */
    RECORD_LEVEL,           /* struct level_record */
    RECORD_SCAN,            /* struct scan, cut short after the wiring's last channel */
    RECORD_SWEEP_END,       /* struct sweep_record, after the last scan of a sweep */
    RECORD_CONTINUOUS_SCAN, /* as RECORD_SCAN */
    RECORD_CONTINUOUS_PACE, /* struct sweep_record, for the continuous scans that follow */
    RECORD_CLIENT,          /* this kind and those above it belong to a station's client */
};

enum edge_fate {
    EDGE_GIVEN,
    EDGE_UNASKED,  /* it was sent ahead and made before it could be withdrawn; or it undid that */
    EDGE_WITHHELD, /* it was asked for, but the line did not change */
    EDGE_UNCONFIRMED, /* its device failed before it told */
};

struct edge_record {
    nanos time;
    nanos planned; /* NEVER for an input, and for an output that was made safe */
    uint16_t line;
    bool on;
    bool last; /* of the station's edges in one write */
    enum edge_fate fate;
    bool is_behind_another; /* of its line, which was sent ahead and has yet to be recorded */
};

struct level_record {
    nanos time, planned;
    double volts;
    uint16_t level;
};

/* Scans were due from `start` up to but excluding `end`. Streamed ones lie on their device's grid.
 */
struct sweep_record {
    nanos start, end, period;

    bool late;
};

#endif
