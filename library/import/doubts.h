/* The mistakes in an import that would otherwise show only as odd scores. */
#ifndef FIRST_LIBRARY_IMPORT_DOUBTS_H
#define FIRST_LIBRARY_IMPORT_DOUBTS_H

#include "library/import/traces.h"

enum doubt {
    ZERO_OUTSIDE,
    US_OUTSIDE,
    US_TOO_SOON,
    US_ON_PROBE,
    US_MISSING,
    CS_ON_US_ALONE,
    TRUNCATED,
    UNEVEN,
    DOUBTS
};

/* It starts zeroed, but for `import`. */
struct doubts {
    const struct import *import;
    bool lacks_us;
    size_t counts[DOUBTS];
    struct error first[DOUBTS]; /* what is said of the first trial that raised each */
    struct names types;
};

void doubts_consider(struct doubts *doubts, const struct description *said,
                     const struct trial *trial);
/* Adds them to the import's notes, and frees what it holds. */
void doubts_finish(struct doubts *doubts);

#endif
