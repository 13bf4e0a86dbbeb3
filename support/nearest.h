/* Finds the known name that a mistyped one most resembles, in any letter case. Never allocates. */
#ifndef FIRST_SUPPORT_NEAREST_H
#define FIRST_SUPPORT_NEAREST_H

#include <stddef.h>

enum { NEAREST_LONGEST = 63 };

struct nearest {
    char typed[NEAREST_LONGEST + 1];
    char best[NEAREST_LONGEST + 1]; /* empty while nothing is close enough to suggest */
    size_t distance;
};

void nearest_start(struct nearest *nearest, const char *typed, size_t length);
/* Of equally near names, the first offered stays. */
void nearest_offer(struct nearest *nearest, const char *known, size_t length);

#endif
