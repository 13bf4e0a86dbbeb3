/* Sets of lines, by their numbers in the wiring. */
#ifndef FIRST_DRIVERS_LINE_SET_H
#define FIRST_DRIVERS_LINE_SET_H

#include "drivers/wiring.h"

struct line_set {
    uint64_t bits[MOST_LINES / 64];
};

static inline bool line_is_on(const struct line_set *set, size_t line)
{
    return set->bits[line / 64] >> (line % 64) & 1;
}

static inline void line_put(struct line_set *set, size_t line, bool on)
{
    uint64_t bit = UINT64_C(1) << (line % 64);
    set->bits[line / 64] = on ? set->bits[line / 64] | bit : set->bits[line / 64] & ~bit;
}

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

static inline struct line_set lines_without(struct line_set a, const struct line_set *b)
{
    for (size_t i = 0; i < COUNT_OF(a.bits); i++)
        a.bits[i] &= ~b->bits[i];
    return a;
}

#endif
