#include "station/outbox.h"

#include <errno.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { FULL = 1 << 20 };

bool outbox_open(struct outbox *outbox, struct error *error)
{
    *outbox = (struct outbox){.lock = PTHREAD_MUTEX_INITIALIZER};
    outbox->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return outbox->descriptor >= 0 || FAIL(error, "cannot open a station: %s", strerror(errno));
}

void outbox_close(struct outbox *outbox)
{
    if (outbox->descriptor >= 0)
        close(outbox->descriptor);
    buffer_free(&outbox->posted);
    buffer_free(&outbox->taken.bytes);
}

void outbox_ring(const struct outbox *outbox)
{
    eventfd_write(outbox->descriptor, 1);
}

void outbox_post(struct outbox *outbox, enum message_kind kind, const void *body, size_t size)
{
    static const char apology[] = "[The terminal fell behind, and some lines were left out.]\n";
    pthread_mutex_lock(&outbox->lock);
    bool was_empty = outbox->posted.length == 0;
    if (kind > MESSAGE_NOTICE || outbox->posted.length < 2 * (size_t)FULL) {
        add_frame(&outbox->posted, kind, body, size);
    } else if (!outbox->dropped) {
        add_frame(&outbox->posted, MESSAGE_NEWS, apology, sizeof apology - 1);
        outbox->dropped = true;
    }
    pthread_mutex_unlock(&outbox->lock);
    if (was_empty)
        outbox_ring(outbox);
}

bool outbox_is_full(struct outbox *outbox)
{
    pthread_mutex_lock(&outbox->lock);
    bool full = outbox->posted.length >= FULL;
    pthread_mutex_unlock(&outbox->lock);
    return full;
}

void outbox_fetch(struct outbox *outbox)
{
    eventfd_t rings;
    eventfd_read(outbox->descriptor, &rings);
    pthread_mutex_lock(&outbox->lock);
    struct buffer emptied = outbox->taken.bytes;
    buffer_clear(&emptied);
    outbox->taken.bytes = outbox->posted;
    outbox->posted = emptied;
    outbox->dropped = false;
    pthread_mutex_unlock(&outbox->lock);
    outbox->taken.position = 0;
}
