/*
 * Allocation that cannot fail: out of memory ends the process with a message. Sizes that come
 * from users are checked against a stated limit before they get here.
 */
#ifndef FIRST_SUPPORT_MEMORY_H
#define FIRST_SUPPORT_MEMORY_H

#include <stddef.h>

/* For what the C library has allocated. */
void *or_exit(void *memory) __attribute__((returns_nonnull));
/* Zeroed. */
void *allocate(size_t count, size_t size) __attribute__((malloc, returns_nonnull));
void *reallocate(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *copy_text(const char *text) __attribute__((malloc, returns_nonnull));

/* "out of memory", and the limit that was met if one is set. */
struct shortage {
    char text[128];
} memory_shortage(void);

#endif
