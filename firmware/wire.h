/*
 * What the firmware and its driver say to each other. Both include this, and nothing else of the
 * other's.
 *
 * A frame is a body, the body's length in one byte, and a CRC-16 of both. It is stuffed so that it
 * has no zero byte (COBS), and a zero ends it. A body begins with its kind. Numbers have their low
 * byte first.
 *
 *   HELLO     nonce(2)                              the box forgets its set-up, and greets
 *   GREETING  nonce(2) version board                the nonce is 0 until there has been a HELLO
 *   HALT                                            the box trips
 *   ORDERS    ack first, and then orders            order: kind pin value(4)
 *   REPORT    ack time(4) first count, then events  event: kind subject time(4)
 *             and perhaps: series time(4) scans
 *
 * HELLO and GREETING must stay as they are in every version, so that each side can tell the
 * other's.
 *
 * Orders and events are numbered, modulo 256. `first` is the number of a frame's first, and `ack`
 * that of the next one that its sender awaits. Each side sends again what has not been
 * acknowledged, and takes nothing out of turn. Scans are sent once; their times show what is
 * missing.
 */
#ifndef FIRST_FIRMWARE_WIRE_H
#define FIRST_FIRMWARE_WIRE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    WIRE_VERSION = 1,
    WIRE_TICK_NS = 500,    /* of the box's clock, which has 32 bits */
    WIRE_LIMIT_TICKS = 64, /* the unit of a longest on-time */
    WIRE_SILENCE_MS = 90,  /* without ORDERS, after which the box trips */
    WIRE_RETRY_MS = 35,    /* without an acknowledgement, after which either side sends again */
    WIRE_QUEUE = 48,       /* edges that can wait in the box */
    WIRE_ITEM = 6,         /* the bytes of an order or an event */
    WIRE_ORDERS_HEAD = 3,
    WIRE_MOST_ORDERS = 8, /* in a frame */
    WIRE_REPORT_HEAD = 8,
    WIRE_SCANS_HEAD = 5,
    WIRE_LONGEST_BODY = 118,
    WIRE_WRAPPING = 5, /* the bytes of a frame besides its body, which starts at the second */
    WIRE_NOTHING_MORE = 0x80, /* in a report's count: no event before its time is still to come */
};

#define WIRE_BAUD 115200L

enum wire_frame { FRAME_HELLO = 1, FRAME_GREETING, FRAME_HALT, FRAME_ORDERS, FRAME_REPORT };

enum wire_order {
    ORDER_OUTPUT = 1, /* value: its safe level */
    ORDER_LIMIT,      /* value: the output's longest on-time, or 0 */
    ORDER_INPUT,      /* value: whether to pull it up */
    ORDER_CHANNEL,    /* pin: 0 for A0 */
    ORDER_ENCODER,    /* value: its second pin */
    ORDER_PERIOD,     /* value: ticks. The order's number is the series of the scans that follow */
    ORDER_ARM,
    ORDER_ACTIVATE, /* value: the time */
    ORDER_RELEASE,
    ORDER_ACTIVATE_NOW,
    ORDER_RELEASE_NOW,
    ORDER_WITHDRAW, /* value: the number of the first of the pin's orders that is not wanted */
};

/* The subject of the first four is an order's number. Each edge that is ordered gets one of three.
 */
enum wire_event {
    EVENT_MADE = 1,
    EVENT_NEEDLESS, /* its time is that of the pin's last change */
    EVENT_DROPPED,
    EVENT_REFUSED, /* the order made no sense */
    EVENT_LOW,     /* the subject is an input's pin */
    EVENT_HIGH,
    EVENT_TRIPPED,
    EVENT_INPUTS_LOST,
};

/* ---- Boards ---- */

enum wire_board { BOARD_UNO = 1, BOARD_NANO, BOARD_MEGA };

static inline uint8_t board_pins(enum wire_board board)
{
    return board == BOARD_MEGA ? 70 : 20;
}

/* The digital pin that is also A0. */
static inline uint8_t board_first_analog(enum wire_board board)
{
    return board == BOARD_MEGA ? 54 : 14;
}

static inline uint8_t board_channels(enum wire_board board)
{
    return board == BOARD_MEGA ? 16 : board == BOARD_NANO ? 8 : 6;
}

enum { SMALL_BOARD_OUTPUTS = 17, MEGA_OUTPUTS = 32 };

/* 0 and 1 are the link, and every bootloader drives 13. */
static inline bool is_reserved_pin(unsigned pin)
{
    return pin <= 1 || pin == 13;
}

/* Whether a change on a pin can interrupt. */
static inline bool board_can_stamp(enum wire_board board, unsigned pin)
{
    return board != BOARD_MEGA || pin == 2 || pin == 3 || (pin >= 10 && pin <= 12) ||
           (pin >= 18 && pin <= 21) || (pin >= 50 && pin <= 53) || pin >= 62;
}

/* ---- Scans ---- */

enum { WIRE_CONVERSION_TICKS = 250, WIRE_SHORTEST_PERIOD = 500 };

/*
 * Each four channels are their low bytes, and a byte with their high bits, the last one's lowest.
 * The encoder's count follows, in 16 bits.
 */
static inline uint8_t wire_scan_size(uint8_t channels, bool encoder)
{
    return (uint8_t)(channels + (channels + 3) / 4 + (encoder ? 2 : 0));
}

/* ---- Frames ---- */

/* Both machines keep the low byte first. */
static inline uint32_t wire_get32(const uint8_t *bytes)
{
    uint32_t value;
    __builtin_memcpy(&value, bytes, sizeof value);
    return value;
}

static inline void wire_put32(uint8_t *bytes, uint32_t value)
{
    __builtin_memcpy(bytes, &value, sizeof value);
}

/* CRC-16/MCRF4XX. The polynomial has so few terms that a byte's eight steps fold into three shifts.
 */
static inline uint16_t wire_crc(const uint8_t *bytes, uint8_t count)
{
    uint16_t crc = 0xFFFF;
    while (count-- > 0) {
        uint8_t mixed = *bytes++ ^ (uint8_t)crc;
        mixed ^= (uint8_t)(mixed << 4);
        uint8_t high = (uint8_t)(mixed ^ mixed >> 5),
                low = (uint8_t)(crc >> 8) ^ (uint8_t)(mixed << 3) ^ (uint8_t)(mixed >> 4);
        crc = (uint16_t)((uint16_t)high << 8 | low);
    }
    return crc;
}

/* Wraps the body that lies from frame[1] on. Returns the frame's length. */
static inline uint8_t wire_seal(uint8_t *frame, uint8_t length)
{
    frame[length + 1] = length;
    uint16_t crc = wire_crc(frame + 1, (uint8_t)(length + 1));
    frame[length + 2] = (uint8_t)crc;
    frame[length + 3] = (uint8_t)(crc >> 8);
    frame[length + 4] = frame[0] = 0;
    uint8_t run = 1;
    for (uint8_t *byte = frame + length + 4; byte-- > frame; run++)
        if (*byte == 0) {
            *byte = run;
            run = 0;
        }
    return (uint8_t)(length + WIRE_WRAPPING);
}

/* `size` leaves the final zero out. Returns the length of the body at frame[1], or 0 if it is
 * damaged. */
static inline uint8_t wire_unseal(uint8_t *frame, uint8_t size)
{
    unsigned at = 0;
    while (at < size && frame[at] != 0) {
        uint8_t run = frame[at];
        frame[at] = 0;
        at += run;
    }
    uint8_t length = (uint8_t)(size - (WIRE_WRAPPING - 1));
    bool whole = at == size && size >= WIRE_WRAPPING && frame[length + 1] == length &&
                 wire_crc(frame + 1, (uint8_t)(size - 1)) == 0;
    return whole ? length : 0;
}

#endif
