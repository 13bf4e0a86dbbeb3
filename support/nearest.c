#include "support/nearest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <sys/param.h>

static bool same(char a, char b)
{
    return toupper((unsigned char)a) == toupper((unsigned char)b);
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t rows[3][NEAREST_LONGEST + 1];
    for (size_t j = 0; j <= b_length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            row[j] = MIN(MIN(row[j - 1], above[j]) + 1, above[j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a_length % 3][b_length];
}

void nearest_start(struct nearest *nearest, const char *typed, size_t length)
{
    /* A third of the letters may be wrong. */
    *nearest = (struct nearest){.distance = MIN(length / 3, 3) + 1};
    if (length <= NEAREST_LONGEST)
        memcpy(nearest->typed, typed, length);
}

void nearest_offer(struct nearest *nearest, const char *known, size_t length)
{
    size_t typed = strlen(nearest->typed);
    if (typed == 0 || length > NEAREST_LONGEST ||
        MAX(typed, length) - MIN(typed, length) >= nearest->distance)
        return;
    size_t distance = edit_distance(nearest->typed, typed, known, length);
    if (distance < nearest->distance) {
        nearest->distance = distance;
        memcpy(nearest->best, known, length);
        nearest->best[length] = '\0';
    }
}
