/* Copies of memory that is about to be changed, so that all of it can be put back. */
#ifndef FIRST_SUPPORT_UNDO_H
#define FIRST_SUPPORT_UNDO_H

#include <stdbool.h>
#include <stddef.h>

struct undo {
    char *bytes;
    size_t size, used;
};

/* Takes and touches all its memory now, so that nothing later allocates. */
void undo_init(struct undo *undo, size_t size);
void undo_free(struct undo *undo);
/* False if there is no room, and then the place must not be changed. */
bool undo_keep(struct undo *undo, void *place, size_t size);
/* Puts back all that was kept, the newest first. What has not changed is not written. */
void undo_restore(struct undo *undo);

#define UNDO_KEEP(undo, object) undo_keep(undo, &(object), sizeof(object))
/* The members of a struct from `first` to `last`. */
#define UNDO_KEEP_FROM(undo, first, last)                                                          \
    undo_keep(undo, &(first), (size_t)((char *)(&(last) + 1) - (char *)&(first)))

#endif
