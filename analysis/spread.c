#include "analysis/spread.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static void note_distinct(struct spread *spread, double value)
{
    size_t place = 0;
    while (place < spread->distinct && spread->few[place] < value)
        place++;
    if ((place < spread->distinct && spread->few[place] == value) ||
        ++spread->distinct > SPREAD_FEW)
        return;
    memmove(&spread->few[place + 1], &spread->few[place],
            (spread->distinct - 1 - place) * sizeof value);
    spread->few[place] = value;
}

void spread_add(struct spread *spread, double value)
{
    if (!isfinite(value))
        return;
    value = value == 0 ? 0 : value; /* never "-0" */
    spread->low = spread->count > 0 ? fmin(spread->low, value) : value;
    spread->high = spread->count > 0 ? fmax(spread->high, value) : value;
    spread->sum += value;
    spread->count++;
    if (spread->distinct <= SPREAD_FEW)
        note_distinct(spread, value);
}

void spread_tell(struct buffer *text, const char *before, const struct spread *spread,
                 const char *after)
{
    if (spread->distinct == 0 || spread->distinct > SPREAD_FEW)
        return spread_tell_range(text, before, spread, 15, after);
    for (size_t i = 0; i < spread->distinct; i++)
        buffer_print(text, "%s%.15g",
                     i == 0                     ? before
                     : i + 1 < spread->distinct ? ", "
                                                : " or ",
                     spread->few[i]);
    buffer_add_text(text, after);
}

void spread_tell_range(struct buffer *text, const char *before, const struct spread *spread,
                       int digits, const char *after)
{
    char ends[2][32];
    for (int i = 0; i < 2; i++) {
        double value = i ? spread->high : spread->low;
        bool whole = fabs(value) >= pow(10, digits) - 1;
        snprintf(ends[i], sizeof ends[i], "%.*g", whole ? 15 : digits, whole ? rint(value) : value);
    }
    bool same = strcmp(ends[0], ends[1]) == 0;
    if (spread->count > 0)
        buffer_print(text, "%s%s%s%s%s", before, ends[0], same ? "" : " to ", same ? "" : ends[1],
                     after);
}
