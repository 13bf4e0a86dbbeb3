/* The data space, and the arenas that hold what Forth must not reach. */
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "kernel/machine.h"

/* Programs use the bytes just past HERE as scratch space. */
enum { PAST_HERE = 1 << 16 };

void *reserve(size_t size)
{
    void *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    /* Otherwise one byte touched could cost two megabytes. */
    madvise(start, size, MADV_NOHUGEPAGE);
    return start;
}

/* NULL if it is full. Aligned, and not cleared. */
static void *arena_take(struct arena *arena, size_t size)
{
    size = roundup(size, sizeof(cell));
    if (size > arena->size - arena->used)
        return NULL;
    arena->used += size;
    return arena->start + arena->used - size;
}

void *task_store(struct task *task, size_t size)
{
    void *bytes = arena_take(&task->forth->store, size);
    if (!bytes)
        task_throw(task, THROW_DICTIONARY_FULL);
    return bytes;
}

cell forth_unused(const struct forth *forth)
{
    return (cell)forth->room - PAST_HERE - forth->here;
}

static cell advance(struct forth *forth, const struct task *allotter, cell size)
{
    if (forth->allotter != allotter) {
        forth->allotter = allotter;
        forth->others_here = forth->here;
    }
    forth->here += size;
    if (forth->here + PAST_HERE > forth->top)
        forth->top = forth->here + PAST_HERE;
    return (cell)ORIGIN + forth->here - size;
}

cell task_allot(struct task *task, cell size)
{
    struct forth *forth = task->forth;
    if (size > forth_unused(forth))
        task_throw(task, THROW_DICTIONARY_FULL);
    if (size < MAX(forth->floor, forth->protected_here) - forth->here)
        task_throw_message(task, THROW_INVALID_ADDRESS, "ALLOT cannot give back that much");
    cell address = advance(forth, task, size);
    task_see_bounds(task);
    return address;
}

void task_align(struct task *task)
{
    task_allot(task, -task->forth->here & (CELL - 1));
}

void task_comma(struct task *task, cell value)
{
    memcpy(task_memory(task, task_allot(task, CELL), CELL), &value, CELL);
}

void clear_pages(void *start, size_t size)
{
    char *bytes = start;
    size_t page = (size_t)getpagesize(), head = MIN(-(uintptr_t)bytes % page, size);
    size_t whole = (size - head) / page * page;
    if (whole > 0 && madvise(bytes + head, whole, MADV_DONTNEED) != 0)
        memset(bytes + head, 0, whole);
    memset(bytes, 0, head);
    memset(bytes + head + whole, 0, size - head - whole);
}

cell forth_allot(struct forth *forth, size_t size)
{
    cell padding = -forth->here & (CELL - 1);
    if (size > forth->room || (cell)size + padding > forth_unused(forth))
        return 0;
    cell address = advance(forth, NULL, padding + (cell)size) + padding;
    clear_pages(forth_memory(forth, address, size), size);
    forth->floor = forth->here;
    if (forth->lent_to == 0) {
        forth->lent_from = address - (cell)ORIGIN;
        forth->lent_to = forth->here;
    }
    return address;
}

void *forth_memory(struct forth *forth, cell address, size_t size)
{
    cell bottom = forth->bottom;
    ucell extent = (ucell)(forth->top - bottom), offset = (ucell)address - ORIGIN - (ucell)bottom;
    return offset <= extent && size <= extent - offset ? forth->memory + bottom + offset : NULL;
}

void *task_memory(struct task *task, cell address, size_t size)
{
    /* An empty string may have any address. */
    void *bytes = size ? forth_memory(task->forth, address, size) : task->memory;
    if (bytes) {
        task_keep(task, bytes, size);
        return bytes;
    }
    if (forth_memory(task->forth, address, 1))
        task_throw_message(task, THROW_INVALID_ADDRESS, "invalid length %lld", (long long)size);
    throw_invalid_address(task, address);
}

/* The inner interpreter checks addresses against a copy of the valid range. */
void task_see_bounds(struct task *task)
{
    const struct forth *forth = task->forth;
    task->lowest = (ucell)(task->is_foreseeing ? forth->lent_to : forth->bottom);
    task->extent =
        (ucell)(task->is_foreseeing ? foreseen_to(forth) : forth->top) - task->lowest - CELL;
}
