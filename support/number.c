#include "support/number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *format_digits(char *at, uint64_t value)
{
    int count = 1;
    for (uint64_t rest = value; rest >= 10; rest /= 10)
        count++;
    for (int i = count; i-- > 0; value /= 10)
        at[i] = (char)('0' + value % 10);
    return at + count;
}

static uint64_t magnitude(int64_t value)
{
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

char *format_whole(char *at, int64_t value)
{
    *at = '-';
    return format_digits(at + (value < 0), magnitude(value));
}

/* The six digits of a number below a million, as values, the first in the lowest byte. */
static uint64_t six_digits(uint32_t number)
{
    uint64_t pairs =
        number / 10000 | (uint64_t)(number / 100 % 100) << 16 | (uint64_t)(number % 100) << 32;
    uint64_t tens = (pairs * 103 >> 10) & 0x000f000f000f;
    return tens | (pairs - 10 * tens) << 8;
}

/* `digits` is not 0, and the point goes after `before` of them, from -3 to 6. */
static char *place_point(char *at, uint32_t digits, int before)
{
    uint64_t values = six_digits(digits), text = values | 0x303030303030;
    int significant = 8 - __builtin_clzll(values) / 8;
    if (before <= 0) {
        memcpy(at, "0.000", sizeof "0.000");
        memcpy(at + 2 - before, &text, sizeof text);
        return at + 2 - before + significant;
    }
    uint64_t decimals = text >> 8 * before;
    memcpy(at, &text, sizeof text);
    at[before] = '.';
    memcpy(at + before + 1, &decimals, sizeof decimals);
    return at + (significant > before ? significant + 1 : before);
}

char *format_measure(char *at, double value)
{
    static const double powers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    double size = fabs(value);
    if (size == 0)
        return format_digits(at, 0);
    if (!(size >= 1e-4 && size < 999999))
        return at + snprintf(at, NUMBER_ROOM, "%.6g", value);
    int shift = (size < 1e5) + (size < 1e4) + (size < 1e3) + (size < 1e2) + (size < 1e1) +
                (size < 1) + (size < 1e-1) + (size < 1e-2) + (size < 1e-3);
    double scaled = size * powers[shift];
    uint32_t digits = (uint32_t)scaled;
    double rest = scaled - digits;
    if (rest == 0.5) {
        /* The product was rounded; what it lost says on which side of the half it really is. */
        double lost = fma(size, powers[shift], -scaled);
        digits += lost > 0 || (lost == 0 && digits % 2 == 1);
    }
    digits += rest > 0.5;
    if (digits == 1000000) {
        digits /= 10;
        shift--;
    }
    *at = '-';
    return place_point(at + (value < 0), digits, 6 - shift);
}

char *format_exact(char *at, double value)
{
    double millionths = rint(value * 1e6);
    if (fabs(millionths) < 1e15 && millionths / 1e6 == value)
        return format_time(at, (nanos)millionths);
    for (int digits = 15;; digits++) {
        int length = snprintf(at, NUMBER_ROOM, "%.*g", digits, value);
        if (digits == 17 || strtod(at, NULL) == value)
            return at + length;
    }
}

char *format_time(char *at, nanos time)
{
    *at = '-';
    at = format_digits(at + (time < 0), magnitude(time) / MILLISECOND);
    uint32_t decimals = (uint32_t)(magnitude(time) % MILLISECOND);
    if (decimals == 0)
        return at;
    uint64_t values = six_digits(decimals), text = values | 0x303030303030;
    *at = '.';
    memcpy(at + 1, &text, sizeof text);
    return at + 9 - __builtin_clzll(values) / 8;
}

double number_in(const char *text)
{
    char *end;
    double number = strtod(text, &end);
    bool decimal = text[strspn(text, "0123456789.eE+-")] == '\0';
    return decimal && end != text && !*end && isfinite(number) ? number : NAN;
}
