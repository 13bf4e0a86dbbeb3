/* Arrays that grow, kept as a pointer and a count. Both start at zero. */
#ifndef FIRST_SUPPORT_ARRAY_H
#define FIRST_SUPPORT_ARRAY_H

#include <string.h>

#include "support/memory.h"

/* The capacity is the next power of two, so it need not be stored. */
static inline void *array_grow(void *items, size_t count, size_t size)
{
    if ((count & (count - 1)) == 0)
        items = reallocate(items, count ? 2 * count : 1, size);
    memset((char *)items + count * size, 0, size);
    return items;
}

/* Adds a zeroed item, and gives its address. Earlier items may move. */
#define APPEND(items, count)                                                                       \
    ((items) = array_grow(items, count, sizeof(__typeof__(*(items)))), &(items)[(count)++])

#endif
