#include "recorder/spare.h"

#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

enum { MOST_IN_MEMORY = 4 << 20 };

static bool open_file(struct spare *spare)
{
    static const char *const folders[] = {"/var/tmp", "/tmp"};
    for (size_t i = 0; i < COUNT_OF(folders) && !spare->has_file; i++) {
        spare->file = open(folders[i], O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
        spare->has_file = spare->file >= 0;
    }
    return spare->has_file;
}

/* What the disk does not take stays in memory. */
static void move_to_file(struct spare *spare)
{
    struct buffer *items = &spare->recent.items;
    const struct iovec parts[] = {{&items->length, sizeof items->length},
                                  {items->bytes, items->length}};
    ssize_t size = (ssize_t)(sizeof items->length + items->length);
    if (open_file(spare) && pwritev(spare->file, parts, 2, spare->file_size) == size) {
        spare->file_size += size;
        buffer_free(items);
    }
    spare->refused = items->length;
}

void spare_take(struct spare *spare, struct backlog *backlog, size_t length)
{
    buffer_add(&spare->recent.items, backlog->items.bytes, length);
    buffer_drop(&backlog->items, length);
    if (spare->recent.items.length - spare->refused > MOST_IN_MEMORY)
        move_to_file(spare);
}

static bool read_bytes(const struct spare *spare, void *bytes, size_t size, off_t *at)
{
    ssize_t got = pread(spare->file, bytes, size, *at);
    *at += (off_t)size;
    return got == (ssize_t)size;
}

static bool read_backlog(const struct spare *spare, off_t *at, struct buffer *items,
                         struct error *error)
{
    size_t length;
    buffer_clear(items);
    if (!read_bytes(spare, &length, sizeof length, at) ||
        !read_bytes(spare, buffer_reserve(items, length), length, at))
        return FAIL(error, "the spare copy of the session cannot be read");
    items->length = length;
    return true;
}

bool spare_write(const struct spare *spare, struct library *library, int64_t session,
                 struct error *error)
{
    struct backlog part = {0};
    bool ok = true;
    for (off_t at = 0; ok && at < spare->file_size;)
        ok = read_backlog(spare, &at, &part.items, error) &&
             backlog_write(&part, 0, library, session, error);
    buffer_free(&part.items);
    return ok && backlog_write(&spare->recent, 0, library, session, error);
}

void spare_free(struct spare *spare)
{
    if (spare->has_file)
        close(spare->file);
    buffer_free(&spare->recent.items);
}
