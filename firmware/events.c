#include "firmware/events.h"

#include <string.h>

#include "firmware/clock.h"
#include "firmware/pins.h"

enum { RING = IS_MEGA ? 120 : 72 };

static uint8_t ring[RING][WIRE_ITEM];
static uint8_t oldest, oldest_number; /* its place in the ring, and its number on the wire */
static uint8_t count, sent, promised;
static uint32_t awaited_since;

static uint8_t place_of(uint8_t index)
{
    uint8_t place = (uint8_t)(oldest + index);
    return place < RING ? place : (uint8_t)(place - RING);
}

uint8_t events_room(void)
{
    return (uint8_t)(RING - count - promised);
}

void events_add(enum wire_event kind, uint8_t subject, uint32_t time)
{
    if (events_room() == 0)
        return;
    uint8_t *event = ring[place_of(count++)];
    event[0] = (uint8_t)kind;
    event[1] = subject;
    wire_put32(event + 2, time);
}

void events_promise(void)
{
    promised++;
}

void events_add_promised(enum wire_event kind, uint8_t subject, uint32_t time)
{
    promised--;
    events_add(kind, subject, time);
}

void events_forget(void)
{
    oldest_number = count = sent = promised = 0;
}

void events_acknowledge(uint8_t awaited, uint32_t now)
{
    uint8_t taken = (uint8_t)(awaited - oldest_number);
    if (taken > count)
        return;
    if (taken > 0) {
        oldest = place_of(taken);
        oldest_number = awaited;
        count -= taken;
        sent = sent > taken ? sent - taken : 0;
        awaited_since = now;
    } else if (now - awaited_since > MILLISECONDS(WIRE_RETRY_MS)) {
        /* Without a sign, since the host may have been away for half a turn of the clock. */
        sent = 0;
    }
}

bool events_unsent(void)
{
    return sent < count;
}

uint8_t events_write(uint8_t *bytes, uint8_t most, uint32_t now)
{
    uint8_t written = 0;
    if (sent == 0)
        awaited_since = now;
    bytes[0] = (uint8_t)(oldest_number + sent);
    for (; written < most && sent < count; written++)
        memcpy(bytes + 2 + WIRE_ITEM * written, ring[place_of(sent++)], WIRE_ITEM);
    bytes[1] = written;
    return written;
}
