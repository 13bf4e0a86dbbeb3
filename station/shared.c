#include "station/shared.h"

#include <string.h>

_Thread_local enum thread_role this_thread;

/* The tick thread's messages travel with its records, so that all arrive in order. */
static void post_from_tick(struct shared *shared, enum message_kind kind, const char *body,
                           size_t size)
{
    char record[LONGEST_RECORD];
    record[0] = (char)kind;
    do {
        size_t part = MIN(size, sizeof record - 1);
        if (kind <= MESSAGE_NOTICE && !rig_has_spare_room(shared->rig))
            return;
        memcpy(record + 1, body, part);
        rig_record(shared->rig, RECORD_MESSAGE, record, part + 1, true);
        body += part;
        size -= part;
    } while (size > 0 && kind == MESSAGE_PRINT);
}

void post(struct shared *shared, enum message_kind kind, const void *body, size_t size)
{
    if (this_thread == TICK_THREAD)
        post_from_tick(shared, kind, body, size);
    else if (this_thread == CONSOLE_THREAD && kind == MESSAGE_PRINT)
        shared->audience.print(shared->audience.context, body, size);
    else
        outbox_post(&shared->outbox, kind, body, size);
}

void notify(struct shared *shared, const char *format, ...)
{
    char text[sizeof(struct error) + 256];
    PRINT_ARGUMENTS(text, format);
    size_t length = strnlen(text, sizeof text - 2);
    memcpy(text + length, "\n", 2);
    if (this_thread == CONSOLE_THREAD)
        shared->audience.tell(shared->audience.context, text);
    else
        post(shared, MESSAGE_NOTICE, text, length + 1);
}

void station_status(struct station *station, struct station_status *status)
{
    struct shared *shared = shared_of(station);
    pthread_mutex_lock(&shared->lock);
    *status = shared->status;
    pthread_mutex_unlock(&shared->lock);
    const struct tick_status *shown = &shared->tick_status;
    status->paused = atomic_load(&shown->paused);
    status->worst_lateness = atomic_load(&shown->worst_lateness);
    if (status->in_session && !shared->lab->clock.is_virtual && atomic_load(&shown->origin))
        status->elapsed = monotonic_time() - atomic_load(&shown->origin);
    for (size_t i = 0; i < status->watched_count; i++)
        status->watched[i].value = atomic_load(&shown->watched[i]);
}

void station_interrupt(struct station *station, bool everything)
{
    struct shared *shared = shared_of(station);
    atomic_store(&shared->interruption, everything ? INTERRUPT_ALL : INTERRUPT_INNERMOST);
    if (shared->rig)
        rig_call(shared->rig);
    outbox_ring(&shared->outbox);
}
