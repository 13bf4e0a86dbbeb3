/* A histogram of how late things were, in steps of 1, 2, 5, 10... microseconds. */
#ifndef FIRST_RIG_LATENESS_H
#define FIRST_RIG_LATENESS_H

#include <stddef.h>
#include <stdint.h>

#include "support/time.h"

enum { LATENESS_BINS = 20 };

struct lateness {
    uint64_t counts[LATENESS_BINS];
    nanos worst;
};

void lateness_add(struct lateness *lateness, nanos late);
/* A bin holds what is later than the bound before it, up to its own. The last has NEVER. */
nanos lateness_bound(size_t bin);

#endif
