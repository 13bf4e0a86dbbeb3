#include "support/undo.h"

#include <stdlib.h>
#include <string.h>

#include "support/memory.h"

/* It follows the bytes that it describes. */
struct undo_entry {
    void *place;
    size_t size;
};

void undo_init(struct undo *undo, size_t size)
{
    *undo = (struct undo){allocate(1, size), size, 0};
    explicit_bzero(undo->bytes, size);
}

void undo_free(struct undo *undo)
{
    free(undo->bytes);
    *undo = (struct undo){0};
}

bool undo_keep(struct undo *undo, void *place, size_t size)
{
    const struct undo_entry entry = {place, size};
    size_t room = undo->size - undo->used;
    if (size > room || sizeof entry > room - size)
        return false;
    memcpy(undo->bytes + undo->used, place, size);
    memcpy(undo->bytes + undo->used + size, &entry, sizeof entry);
    undo->used += size + sizeof entry;
    return true;
}

void undo_restore(struct undo *undo)
{
    while (undo->used > 0) {
        struct undo_entry entry;
        memcpy(&entry, undo->bytes + undo->used - sizeof entry, sizeof entry);
        undo->used -= sizeof entry + entry.size;
        if (memcmp(entry.place, undo->bytes + undo->used, entry.size) != 0)
            memcpy(entry.place, undo->bytes + undo->used, entry.size);
    }
}
