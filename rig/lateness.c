#include "rig/lateness.h"

nanos lateness_bound(size_t bin)
{
    static const nanos steps[] = {1, 2, 5};
    if (bin == LATENESS_BINS - 1)
        return NEVER;
    nanos bound = steps[bin % 3] * MICROSECOND;
    for (size_t decade = 0; decade < bin / 3; decade++)
        bound *= 10;
    return bound;
}

void lateness_add(struct lateness *lateness, nanos late)
{
    size_t bin = 0;
    while (late > lateness_bound(bin))
        bin++;
    lateness->counts[bin]++;
    if (late > lateness->worst)
        lateness->worst = late;
}
