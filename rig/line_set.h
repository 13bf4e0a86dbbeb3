/* Working with sets of lines. */
#ifndef FIRST_RIG_LINE_SET_H
#define FIRST_RIG_LINE_SET_H

#include "drivers/driver.h"

/* The first line of the set from `line` on, or MOST_LINES. */
static inline size_t next_line(const struct line_set *set, size_t line)
{
    for (; line < MOST_LINES; line = (line / 64 + 1) * 64) {
        uint64_t rest = set->bits[line / 64] >> (line % 64);
        if (rest)
            return line + (size_t)__builtin_ctzll(rest);
    }
    return MOST_LINES;
}

#define FOR_EACH_LINE(line, set)                                                                   \
    for (size_t line = next_line(set, 0); (line) < MOST_LINES; (line) = next_line(set, (line) + 1))

static inline bool lines_empty(const struct line_set *set)
{
    return next_line(set, 0) == MOST_LINES;
}

static inline struct line_set lines_in_either(struct line_set a, const struct line_set *b)
{
    for (size_t i = 0; i < COUNT_OF(a.bits); i++)
        a.bits[i] |= b->bits[i];
    return a;
}

static inline struct line_set lines_in_both(struct line_set a, const struct line_set *b)
{
    for (size_t i = 0; i < COUNT_OF(a.bits); i++)
        a.bits[i] &= b->bits[i];
    return a;
}

static inline struct line_set lines_differing(struct line_set a, const struct line_set *b)
{
    for (size_t i = 0; i < COUNT_OF(a.bits); i++)
        a.bits[i] ^= b->bits[i];
    return a;
}

#endif
