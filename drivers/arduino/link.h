/*
 * The host's end of the wire protocol (firmware/wire.h): bytes in and out, and no port. Times that
 * come from the box are on its own clock, in ns that do not wrap. Nothing here allocates.
 */
#ifndef FIRST_DRIVERS_ARDUINO_LINK_H
#define FIRST_DRIVERS_ARDUINO_LINK_H

#include "drivers/device.h"
#include "firmware/wire.h"

enum { LINK_ORDERS = 4096, LINK_EVENTS = 1024, LINK_SCANS = 1024, LINK_CHANNELS = 16 };
enum { LONGEST_FRAME = WIRE_LONGEST_BODY + WIRE_WRAPPING };
/* A byte on the wire, and its share of the box's work on a frame. */
#define BYTE_TIME (88 * MICROSECOND)

struct link_order {
    enum wire_order kind;
    uint8_t pin;
    uint32_t value;
    /* Of an edge: */
    struct receipt receipt;
    nanos planned, due; /* on the host's clock, or NEVER; and on the box's */
    unsigned jumps;     /* of the timebase, by then */
};

struct link_event {
    enum wire_event kind; /* from EVENT_LOW on */
    uint8_t pin;
    nanos time;
};

struct link_scan {
    nanos time;
    uint16_t counts[LINK_CHANNELS];
    uint16_t position;
};

/* All zero at first. Orders are numbered from 1; on the wire, from 0. */
struct arduino_link {
    uint8_t frame[LONGEST_FRAME];
    size_t frame_size;
    uint64_t bytes, frames, damaged;

    struct greeting {
        uint16_t nonce;
        uint8_t version, board;
        unsigned count;
    } greeting;      /* the latest */
    bool is_greeted; /* set by the owner; until then, reports are left from an earlier host */
    uint64_t reports;
    nanos box_time;    /* of the latest report, */
    nanos on_the_wire; /* which took so long, with all that has come after it */
    nanos heard_until; /* every event before this has come */

    struct link_order orders[LINK_ORDERS];
    uint64_t ordered, sent, most_sent, acknowledged,
        settled;       /* the last of each; up to `settled`, none awaits a receipt */
    size_t unanswered; /* edges */
    uint64_t refused;  /* an order, or 0 */
    nanos progress_at, spoke_at, busy_until;
    uint64_t acknowledged_then;

    uint8_t awaited_event;
    struct link_event events[LINK_EVENTS];
    size_t events_in, events_out;

    uint8_t channels;
    bool has_encoder;
    uint64_t series; /* the order that began the present scans, or 0 */
    nanos period;
    struct link_scan scans[LINK_SCANS];
    size_t scans_in, scans_out;
};

/* How many bytes it can take now without dropping scans. */
size_t link_room(const struct arduino_link *link);
void link_take(struct arduino_link *link, const uint8_t *bytes, size_t count);

static inline struct link_order *link_order_numbered(struct arduino_link *link, uint64_t number)
{
    return &link->orders[number % LINK_ORDERS];
}

/* Returns its number, or 0 if far too many are waiting. */
uint64_t link_order(struct arduino_link *link, enum wire_order kind, uint8_t pin, uint32_t value);
/* Writes the frame that should go now, if any. Returns its length. */
size_t link_next_frame(struct arduino_link *link, nanos now, uint8_t frame[LONGEST_FRAME]);
/* HELLO or HALT, after a zero that ends whatever came before. */
size_t link_urgent_frame(enum wire_frame kind, uint16_t nonce, uint8_t frame[LONGEST_FRAME]);

#endif
