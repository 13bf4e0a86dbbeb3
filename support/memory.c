#include "support/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

struct shortage memory_shortage(void)
{
    struct shortage shortage = {"out of memory"};
    struct rlimit all = {RLIM_INFINITY, 0}, data = all;
    getrlimit(RLIMIT_AS, &all);
    getrlimit(RLIMIT_DATA, &data);
    rlim_t limit = all.rlim_cur < data.rlim_cur ? all.rlim_cur : data.rlim_cur;
    if (limit != RLIM_INFINITY)
        snprintf(shortage.text, sizeof shortage.text,
                 "out of memory: `ulimit -%c` sets a limit of %ju MB. Raise it.",
                 limit == all.rlim_cur ? 'v' : 'd', (uintmax_t)(limit >> 20));
    return shortage;
}

void *or_exit(void *memory)
{
    if (!memory) {
        fprintf(stderr, "first: %s\n", memory_shortage().text);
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
