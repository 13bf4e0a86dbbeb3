#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *or_exit(void *memory)
{
    if (!memory) {
        fputs("first: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *reallocate(void *items, size_t count, size_t size)
{
    return or_exit(reallocarray(items, count ? count : 1, size));
}

char *copy_text(const char *text)
{
    return or_exit(strdup(text));
}
