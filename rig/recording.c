/*
 * A station's records on their way into its queue. What a device's thread or a box is to do is
 * recorded only once it is done, with its true time. Later records wait behind it, so the order is
 * that of a rig whose devices all answer at once, and of a replay.
 */
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "rig/state.h"

enum { RECORD_AWAITED = UINT16_MAX };

struct awaited_record {
    struct requests asked;
    uint64_t number; /* of an edge, in place of those */
    enum record_kind kind;
    union {
        struct edge_record edge;
        struct level_record level;
        struct scan scan;
    };
};

static void push(struct rig_station *station, unsigned kind, const void *body, size_t size)
{
    struct rig *rig = station->rig;
    /* In real time the session ends long before the queue is full. */
    while (!queue_push(&station->queue, kind, body, size) && rig->clock->is_virtual &&
           !atomic_load(&rig->stopping)) {
        rig_wake_consumer(station);
        usleep(500);
    }
}

void rig_record(struct rig_station *station, unsigned kind, const void *body, size_t size,
                bool urgent)
{
    if (station->rig->foresight.running)
        return;
    if (station->is_holding)
        queue_push(&station->held, kind, body, size);
    else
        push(station, kind, body, size);
    station->has_urgent_records |= urgent;
}

unsigned percent_backlog(const struct rig_station *station)
{
    return MAX(queue_percent_full(&station->queue),
               station->is_holding ? queue_percent_full(&station->held) : 0);
}

bool rig_has_spare_room(const struct rig_station *station)
{
    return station->rig->clock->is_virtual || percent_backlog(station) < 25;
}

static void push_finished(struct rig_station *station, const struct awaited_record *record)
{
    const struct edge_record *edge = &record->edge;
    size_t counts = station->rig->wiring->channel_count * sizeof record->scan.counts[0];
    if (record->kind == RECORD_OUTPUT && edge->fate <= EDGE_UNASKED) {
        line_put(&station->rig->recorded_on, edge->line, edge->on);
        if (edge->planned != NEVER)
            lateness_add(&station->timing.edges, edge->time - edge->planned);
    }
    if (record->kind == RECORD_SCAN)
        add_to_baseline(station, &record->scan);
    push(station, record->kind, edge,
         record->kind == RECORD_OUTPUT  ? sizeof *edge
         : record->kind == RECORD_LEVEL ? sizeof record->level
                                        : offsetof(struct scan, counts) + counts);
}

static void push_or_hold(struct rig_station *station, const struct awaited_record *record,
                         size_t size)
{
    if (station->is_holding)
        queue_push(&station->held, RECORD_AWAITED, record,
                   offsetof(struct awaited_record, edge) + size);
    else
        push_finished(station, record);
}

void record_edge(struct rig_station *station, const struct edge_record *edge, uint64_t number)
{
    struct awaited_record record;
    record.kind = RECORD_OUTPUT;
    record.number = number;
    record.edge = *edge;
    station->is_holding |= number > 0;
    push_or_hold(station, &record, sizeof *edge);
}

void record_when_done(struct rig_station *station, const struct requests *asked,
                      enum record_kind kind, const void *body, size_t size)
{
    struct awaited_record record;
    record.kind = kind;
    memcpy(&record.edge, body, size);
    station->is_holding |= asked->any;
    if (station->is_holding)
        record.asked = *asked;
    push_or_hold(station, &record, size);
}

/* A box that has been lost may still begin a stimulus that it was sent ahead. */
static bool may_yet_be_made(const struct rig *rig, const struct edge_record *edge,
                            const struct receipt *receipt)
{
    return receipt->kind == RECEIPT_AWAITED && edge->time != NEVER &&
           edge->on != rig->wiring->outputs[edge->line].safe_on;
}

/* False while its device has yet to tell. */
static bool finish_edge(struct rig_station *station, struct awaited_record *record)
{
    struct rig *rig = station->rig;
    struct edge_record *edge = &record->edge;
    if (record->number > 0) {
        bool lost;
        const struct receipt receipt = edge_receipt(rig, edge->line, record->number, &lost);
        if (receipt.kind == RECEIPT_AWAITED && !lost)
            return false;
        bool changed = (receipt.kind == RECEIPT_MADE ||
                        (receipt.kind == RECEIPT_NEEDLESS && !edge->is_behind_another)) &&
                       edge->on != line_is_on(&rig->recorded_on, edge->line);
        if (!changed && edge->fate == EDGE_UNASKED) {
            if (!may_yet_be_made(rig, edge, &receipt))
                return true;
            edge->planned = edge->time;
        }
        if (!changed)
            edge->fate = receipt.kind == RECEIPT_AWAITED ? EDGE_UNCONFIRMED : EDGE_WITHHELD;
        edge->time = changed ? receipt.time : MIN(edge->time, MIN(edge->planned, rig->time));
    }
    push_finished(station, record);
    return true;
}

/* False if what was asked has not happened. */
static bool take_answer(struct rig_station *station, struct awaited_record *record, size_t number,
                        const struct request *answer)
{
    const struct wiring *wiring = station->rig->wiring;

    if (record->kind == RECORD_LEVEL)
        record->level.time = answer->ended;
    if ((record->kind == RECORD_SCAN || record->kind == RECORD_CONTINUOUS_SCAN) && answer->worked) {
        merge_scan(&record->scan, &answer->scan, station->rig->devices->items[number]);
        station->has_late_scan |=
            record->kind == RECORD_SCAN && answer->began - record->scan.time > wiring->late;
    }
    return answer->worked;
}

/* False while an answer is lacking. */
static bool finish(struct rig_station *station, struct awaited_record *record)
{
    const struct rig *rig = station->rig;
    if (record->kind == RECORD_OUTPUT)
        return finish_edge(station, record);
    bool happened = true;
    FOR_EACH_DEVICE (i, rig->devices) {
        if (record->asked.numbers[i] == 0)
            continue;
        const struct request *answer =
            device_thread_answer(rig->threads[i], record->asked.numbers[i]);
        if (!answer)
            return false;
        happened &= take_answer(station, record, i, answer);
    }
    if (happened)
        push_finished(station, record);

    return true;
}

static bool release(struct rig_station *station, struct record *record)
{
    if (record->kind == RECORD_AWAITED)
        return finish(station, (void *)record->body);
    if (record->kind == RECORD_SWEEP_END)
        flag_late_scans(station, (void *)record->body);
    push(station, record->kind, record->body, record->size);
    station->has_urgent_records = true;
    return true;
}

void release_records(struct rig_station *station)
{
    for (struct record record; station->is_holding; queue_drop(&station->held, &record)) {
        station->is_holding = queue_peek(&station->held, &record);
        if (!station->is_holding || !release(station, &record))
            return;
    }
}
