/* Numbers as text, quickly. Each function writes no NUL, and returns the end of what it wrote. */
#ifndef FIRST_SUPPORT_NUMBER_H
#define FIRST_SUPPORT_NUMBER_H

#include <math.h>
#include <stdbool.h>

#include "support/time.h"

enum { NUMBER_ROOM = 32 }; /* the bytes that any of them may touch */

char *format_whole(char *at, int64_t value);
/* As "%.6g", but never "-0". */
char *format_measure(char *at, double value);
/* The fewest digits that read back as the same double. */
char *format_exact(char *at, double value);
/* In ms, with as many decimals as it has. */
char *format_time(char *at, nanos time);

/* The decimal number that is the whole of a text, or NAN. */
double number_in(const char *text);

/* Rounds to the nanosecond, so that a sum of times that should be 0 or 200 is. */
static inline double tidy_ms(double ms)
{
    bool whole = fabs(ms) < 1e15 && (double)(int64_t)ms == ms;
    return whole ? ms : rint(ms * 1e6) / 1e6;
}

/*
 * Reads a number such as -1.25 or 3e-5 that is the whole of a text, as strtod would but faster.
 * False for any other text, and for numbers that have over 19 digits or a large exponent.
 */
bool read_plain_number(const char *text, char decimal_mark, double *value);

#endif
