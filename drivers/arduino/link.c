#include "drivers/arduino/link.h"

#include <string.h>
#include <sys/param.h>

/* Eight bits must tell apart all the orders that are under way. */
enum { MOST_UNACKNOWLEDGED = 64, MOST_UNSETTLED = 200 };
static const nanos HEARTBEAT = 5 * MILLISECOND;
/* Orders wait here rather than in the kernel, where an urgent frame could not pass them. */
static const nanos LONGEST_BACKLOG = 2 * MILLISECOND;

static bool is_edge(enum wire_order kind)
{
    return kind >= ORDER_ACTIVATE && kind <= ORDER_RELEASE_NOW;
}

/* ---- From the box ---- */

/* The time with these ticks that lies nearest to the latest report's. */
static nanos widen(const struct arduino_link *link, const uint8_t *ticks)
{
    return link->box_time +
           (nanos)(int32_t)(wire_get32(ticks) - (uint32_t)(link->box_time / WIRE_TICK_NS)) *
               WIRE_TICK_NS;
}

static void settle(struct arduino_link *link)
{
    while (link->settled < link->acknowledged &&
           link_order_numbered(link, link->settled + 1)->receipt.kind != RECEIPT_AWAITED)
        link->settled++;
}

static void take_receipt(struct arduino_link *link, enum wire_event kind, uint8_t subject,
                         nanos time)
{
    uint64_t back = (uint8_t)(link->most_sent - 1 - subject);
    if (back >= link->most_sent)
        return;
    struct link_order *order = link_order_numbered(link, link->most_sent - back);
    if (kind == EVENT_REFUSED)
        link->refused = link->most_sent - back;
    if (!is_edge(order->kind) || order->receipt.kind != RECEIPT_AWAITED)
        return;
    order->receipt = (struct receipt){kind == EVENT_MADE       ? RECEIPT_MADE
                                      : kind == EVENT_NEEDLESS ? RECEIPT_NEEDLESS
                                                               : RECEIPT_DROPPED,
                                      time};
    link->unanswered--;
}

/* Returns whether it now has them all. */
static bool take_events(struct arduino_link *link, uint8_t number, const uint8_t *events,
                        size_t count)
{
    for (const uint8_t *event = events; event < events + count * WIRE_ITEM; event += WIRE_ITEM) {
        if (number++ != link->awaited_event || link->events_in - link->events_out == LINK_EVENTS)
            continue;
        link->awaited_event++;
        if (event[0] <= EVENT_REFUSED)
            take_receipt(link, event[0], event[1], widen(link, event + 2));
        else
            link->events[link->events_in++ % LINK_EVENTS] =
                (struct link_event){event[0], event[1], widen(link, event + 2)};
    }
    return number == link->awaited_event;
}

static void unpack_scan(const struct arduino_link *link, const uint8_t *bytes,
                        struct link_scan *scan)
{
    for (unsigned first = 0; first < link->channels; first += 4) {
        unsigned count = MIN(link->channels - first, 4);
        for (unsigned i = 0; i < count; i++)
            scan->counts[first + i] =
                (uint16_t)(bytes[i] | (bytes[count] >> 2 * (count - 1 - i) & 3) << 8);
        bytes += count + 1;
    }
    if (link->has_encoder)
        scan->position = (uint16_t)(bytes[0] | bytes[1] << 8);
}

static void take_scans(struct arduino_link *link, const uint8_t *bytes, size_t length)
{
    size_t size = wire_scan_size(link->channels, link->has_encoder);
    if (length <= WIRE_SCANS_HEAD || link->series == 0 || bytes[0] != (uint8_t)(link->series - 1) ||
        size == 0 || (length - WIRE_SCANS_HEAD) % size != 0)
        return;
    nanos time = widen(link, bytes + 1);
    for (size_t at = WIRE_SCANS_HEAD; at < length && link->scans_in - link->scans_out < LINK_SCANS;
         at += size) {
        struct link_scan *scan = &link->scans[link->scans_in++ % LINK_SCANS];
        unpack_scan(link, bytes + at, scan);
        scan->time = time;
        time += link->period;
    }
}

static void take_report(struct arduino_link *link, const uint8_t *body, size_t length)
{
    size_t count = body[7] % WIRE_NOTHING_MORE, scans_at = WIRE_REPORT_HEAD + count * WIRE_ITEM;
    uint64_t acknowledged = link->acknowledged + (uint8_t)(body[1] - link->acknowledged);
    if (scans_at > length || acknowledged > link->most_sent)
        return;
    /* However long the host has been away, the box's clock has not gone back. */
    link->box_time +=
        (nanos)(uint32_t)(wire_get32(body + 2) - (uint32_t)(link->box_time / WIRE_TICK_NS)) *
        WIRE_TICK_NS;
    link->box_time %= INT64_C(1) << 60;
    link->on_the_wire = (nanos)(length + WIRE_WRAPPING) * BYTE_TIME;
    link->reports++;
    link->acknowledged = acknowledged;
    link->sent = MAX(link->sent, acknowledged);
    if (take_events(link, body[6], body + WIRE_REPORT_HEAD, count) && body[7] & WIRE_NOTHING_MORE)
        link->heard_until = link->box_time;
    take_scans(link, body + scans_at, length - scans_at);
    settle(link);
}

static void take_frame(struct arduino_link *link)
{
    const uint8_t *body = link->frame + 1;
    size_t length = link->frame_size < sizeof link->frame
                        ? wire_unseal(link->frame, (uint8_t)link->frame_size)
                        : 0;
    link->frames += length > 0;
    link->damaged += length == 0 && link->frame_size > 0;
    link->frame_size = 0;
    if (length >= 5 && body[0] == FRAME_GREETING)
        link->greeting = (struct greeting){(uint16_t)(body[1] | body[2] << 8), body[3], body[4],
                                           link->greeting.count + 1};
    else if (length >= WIRE_REPORT_HEAD && body[0] == FRAME_REPORT && link->is_greeted)
        take_report(link, body, length);
}

size_t link_room(const struct arduino_link *link)
{
    size_t room = (LINK_SCANS - (link->scans_in - link->scans_out)) * 2;
    return room > LONGEST_FRAME ? room - LONGEST_FRAME : 0;
}

void link_take(struct arduino_link *link, const uint8_t *bytes, size_t count)
{
    link->bytes += count;
    for (const uint8_t *byte = bytes; byte < bytes + count; byte++) {
        link->on_the_wire += 85 * MICROSECOND;
        if (*byte == 0)
            take_frame(link);
        else if (link->frame_size < sizeof link->frame)
            link->frame[link->frame_size++] = *byte;
    }
}

/* ---- To the box ---- */

/* A receipt can still be read when as many again have been ordered. */
uint64_t link_order(struct arduino_link *link, enum wire_order kind, uint8_t pin, uint32_t value)
{
    if (link->ordered - link->settled >= LINK_ORDERS / 4)
        return 0;
    *link_order_numbered(link, ++link->ordered) = (struct link_order){
        kind, pin, value, {is_edge(kind) ? RECEIPT_AWAITED : RECEIPT_NEEDLESS, 0}, NEVER, 0, 0};
    link->unanswered += is_edge(kind);
    return link->ordered;
}

static void go_back_if_unheard(struct arduino_link *link, nanos now)
{
    bool waits = link->acknowledged < link->sent && link->acknowledged == link->acknowledged_then;
    if (waits && now - link->progress_at <= WIRE_RETRY_MS * MILLISECOND)
        return;
    if (waits)
        link->sent = link->acknowledged;
    link->progress_at = now;
    link->acknowledged_then = link->acknowledged;
}

size_t link_next_frame(struct arduino_link *link, nanos now, uint8_t frame[LONGEST_FRAME])
{
    go_back_if_unheard(link, now);
    uint64_t last =
        MIN(MIN(link->ordered, link->sent + WIRE_MOST_ORDERS),
            MIN(link->acknowledged + MOST_UNACKNOWLEDGED, link->settled + MOST_UNSETTLED));
    if (link->busy_until - now > LONGEST_BACKLOG ||
        (last <= link->sent && now - link->spoke_at < HEARTBEAT))
        return 0;
    uint8_t *body = frame + 1, length = WIRE_ORDERS_HEAD;
    body[0] = FRAME_ORDERS;
    body[1] = link->awaited_event;
    body[2] = (uint8_t)link->sent;
    for (; link->sent < last; length += WIRE_ITEM) {
        const struct link_order *order = link_order_numbered(link, ++link->sent);
        body[length] = (uint8_t)order->kind;
        body[length + 1] = order->pin;
        wire_put32(body + length + 2, order->value);
    }
    link->most_sent = MAX(link->most_sent, link->sent);
    link->spoke_at = now;
    link->busy_until = MAX(link->busy_until, now) + (length + WIRE_WRAPPING) * BYTE_TIME;
    return wire_seal(frame, length);
}

size_t link_urgent_frame(enum wire_frame kind, uint16_t nonce, uint8_t frame[LONGEST_FRAME])
{
    memcpy(frame, (const uint8_t[]){0, 0, (uint8_t)kind, (uint8_t)nonce, (uint8_t)(nonce >> 8)}, 5);
    return 1U + wire_seal(frame + 1, kind == FRAME_HELLO ? 3 : 1);
}
