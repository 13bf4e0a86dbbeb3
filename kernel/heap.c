#include "kernel/heap.h"

#include "kernel/machine.h"

#define IN_USE (1U << 31)

/* Sizes go up by a quarter at most, so little is wasted and a freed block soon fits again. */
static size_t class_size(unsigned class)
{
    size_t grains = class < 4 ? class + 1 : (size_t)(5 + class % 4) << (class / 4 - 1);
    return grains * HEAP_GRAIN;
}

static unsigned class_for(uint64_t size)
{
    uint64_t last = size ? (size - 1) / HEAP_GRAIN : 0;
    if (last < 4)
        return (unsigned)last;
    unsigned shift = (unsigned)(61 - __builtin_clzll(last));
    return 4 * shift + (unsigned)(last >> shift);
}

/* Blocks are numbered by the grains from their start up to ORIGIN. */
static uint32_t new_block(struct forth *forth, size_t size)
{
    size_t used = (size_t)-forth->bottom + size;
    if (used > forth->heap.room)
        return 0;
    forth->bottom = -(cell)used;
    return (uint32_t)(used / HEAP_GRAIN);
}

static uint32_t reuse_block(struct heap *heap, unsigned class)
{
    uint32_t block = heap->free[class];
    if (block)
        heap->free[class] = heap->marks[block];
    return block;
}

cell heap_allocate(struct forth *forth, uint64_t size)
{
    if (size > forth->heap.room)
        return 0;
    unsigned class = class_for(size);
    uint32_t block = reuse_block(&forth->heap, class);
    if (!block)
        block = new_block(forth, class_size(class));
    while (!block && ++class < HEAP_CLASSES)
        block = reuse_block(&forth->heap, class);
    if (!block)
        return 0;
    forth->heap.marks[block] = IN_USE | class;
    forth->heap.is_used = true;
    return (cell)ORIGIN - (cell)block * HEAP_GRAIN;
}

void *heap_reserve(struct forth *forth, size_t size)
{
    size_t block = new_block(forth, (size + HEAP_GRAIN - 1) / HEAP_GRAIN * HEAP_GRAIN);
    return block ? forth->memory - block * HEAP_GRAIN : NULL;
}

static uint32_t block_at(const struct forth *forth, cell address)
{
    ucell below = ORIGIN - (ucell)address;
    if (below > (ucell)-forth->bottom || below % HEAP_GRAIN != 0)
        return 0;
    return forth->heap.marks[below / HEAP_GRAIN] & IN_USE ? (uint32_t)(below / HEAP_GRAIN) : 0;
}

size_t heap_size(const struct forth *forth, cell address)
{
    uint32_t block = block_at(forth, address);
    return block ? class_size(forth->heap.marks[block] & ~IN_USE) : 0;
}

bool heap_free(struct forth *forth, cell address)
{
    struct heap *heap = &forth->heap;
    uint32_t block = block_at(forth, address);
    if (!block)
        return false;
    unsigned class = heap->marks[block] & ~IN_USE;
    heap->marks[block] = heap->free[class];
    heap->free[class] = block;
    return true;
}
