#include "support/number.h"

#include <stddef.h>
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

/* digits / 10^places, rounded once. 5^27 still fits in 63 bits. */
static double divide_exactly(uint64_t digits, int places)
{
    uint64_t fives = 1;
    for (int i = 0; i < places; i++)
        fives *= 5;
    int shift = __builtin_clzll(digits) + 63 - __builtin_clzll(fives);
    unsigned __int128 scaled = (unsigned __int128)digits << shift;
    uint64_t quotient = (uint64_t)(scaled / fives);
    return ldexp((double)(quotient | ((unsigned __int128)quotient * fives != scaled)),
                 -shift - places);
}

static const char *add_digits(const char *at, uint64_t *digits)
{
    uint64_t sum = *digits;
    for (unsigned digit; (digit = (unsigned)(*at - '0')) < 10; at++)
        sum = sum * 10 + digit;
    *digits = sum;
    return at;
}

bool read_plain_number(const char *text, char decimal_mark, double *value)
{
    static const double tens[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    uint64_t digits = 0, exponent = 0;
    const char *start = text + (*text == '-'), *at = add_digits(start, &digits);
    ptrdiff_t count = at - start, places = 0;
    if (*at == decimal_mark) {
        const char *decimals = at + 1;
        at = add_digits(decimals, &digits);
        count += places = at - decimals;
    }
    for (const char *zero = start; count > 19 && (*zero == '0' || *zero == decimal_mark); zero++)
        count -= *zero == '0';
    if (*at == 'e' || *at == 'E') {
        const char *first = at + 1 + (at[1] == '-' || at[1] == '+');
        at = add_digits(first, &exponent);
        if (at == first || at - first > 3)
            return false;
        places += first[-1] == '-' ? (ptrdiff_t)exponent : -(ptrdiff_t)exponent;
    }
    if (*at || count == 0 || count > 19)
        return false;
    if (digits < UINT64_C(1) << 53 && places >= -22 && places <= 22)
        *value = places >= 0 ? (double)(int64_t)digits / tens[places]
                             : (double)(int64_t)digits * tens[-places];
    else if (digits > 0 && places >= 0 && places <= 27)
        *value = divide_exactly(digits, (int)places);
    else
        return false;
    *value *= 1 - 2 * (*text == '-'); /* a branch here would often be guessed wrong */
    return true;
}
