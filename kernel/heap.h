/*
 * The memory of ALLOCATE, below ORIGIN. What it knows of its blocks is kept apart from them, where
 * Forth cannot overwrite it. Every operation takes constant time.
 */
#ifndef FIRST_KERNEL_HEAP_H
#define FIRST_KERNEL_HEAP_H

#include "kernel/forth.h"

enum { HEAP_GRAIN = 16, HEAP_CLASSES = 128 };

struct heap {
    size_t room;
    bool is_used;
    uint32_t *marks; /* for each grain below ORIGIN: its block's class, or the next free block */
    uint32_t free[HEAP_CLASSES];
};

/* An address, or 0 if there is no room. */
cell heap_allocate(struct forth *forth, uint64_t size);
/* Zeroed memory that cannot be freed, or NULL. */
void *heap_reserve(struct forth *forth, size_t size);
/* The size of the block that starts at an address, or 0 if none does. */
size_t heap_size(const struct forth *forth, cell address);
bool heap_free(struct forth *forth, cell address);

#endif
