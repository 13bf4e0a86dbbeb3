/* The numbers in a sheet's cells, with a decimal point or comma, and perhaps grouped digits. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/import/sheet.h"
#include "support/number.h"

bool cell_is_gap(const char *cell)
{
    static const char *const gaps[] = {"",     "NaN",  "-NaN", "NA", "N/A", "#N/A", "#NV",
                                       "<NA>", "null", "None", ".",  "-",   "--",   "\u2013"};
    for (size_t i = 0; !isdigit((unsigned char)cell[0]) && i < COUNT_OF(gaps); i++)
        if (strcasecmp(cell, gaps[i]) == 0)
            return true;
    return false;
}

static size_t prefix_length(const char *at, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        if (*at == **prefixes && strncmp(at, *prefixes, strlen(*prefixes)) == 0)
            return strlen(*prefixes);
    return 0;
}

static size_t copy_digits(const char **from, char **to)
{
    size_t count = 0;
    for (; isdigit((unsigned char)**from); count++)
        *(*to)++ = *(*from)++;
    return count;
}

static void copy_sign(const char **from, char **to)
{
    static const char *const minus[] = {"-", "\u2212", "\u2013", NULL};
    size_t length = prefix_length(*from, minus);
    if (length > 0)
        *(*to)++ = '-';
    *from += length ? length : **from == '+';
}

bool cell_make_plain(const char *at, char decimal, char plain[LONGEST_NUMBER])
{
    const char *const group_marks[] = {
        decimal == '.' ? "," : ".", " ", "'", "\u00a0", "\u202f", "\u2019", NULL};
    if (strnlen(at, LONGEST_NUMBER) == LONGEST_NUMBER)
        return false;
    copy_sign(&at, &plain);
    bool groupable = *at != '0';
    size_t digits = copy_digits(&at, &plain);
    groupable &= digits >= 1 && digits <= 3;
    for (size_t mark; groupable && (mark = prefix_length(at, group_marks));) {
        at += mark;
        if (copy_digits(&at, &plain) != 3)
            return false;
    }
    if (*at == decimal) {
        at++;
        *plain++ = '.';
        digits += copy_digits(&at, &plain);
    }
    if (*at == 'e' || *at == 'E') {
        *plain++ = *at++;
        copy_sign(&at, &plain);
        if (copy_digits(&at, &plain) == 0)
            return false;
    }
    *plain = '\0';
    return digits > 0 && *at == '\0';
}

static bool reads_with(const char *cell, char decimal)
{
    char plain[LONGEST_NUMBER];
    return cell_make_plain(cell, decimal, plain);
}

bool cell_is_number(const char *cell)
{
    return reads_with(cell, '.') || reads_with(cell, ',');
}

/* One cell that reads only one way settles it. "1.234" and "1,234" read both ways. */
bool sheet_find_decimal(struct sheet *sheet, column_choice *is_numeric, const void *context)
{
    const struct sheet_place here = sheet->next;
    struct sheet_place doubt = {0};
    size_t doubtful_column = 0;
    /* Unquoted cells cannot have the separator in them. */
    if (!sheet->decimal && sheet->separator == ',' && !strchr(here.at, '"'))
        sheet->decimal = '.';
    sheet->decimal_assumed = !sheet->decimal && !strchr(here.at, '.') && !strchr(here.at, ',');
    if (sheet->decimal_assumed)
        sheet->decimal = '.';
    while (!sheet->decimal && sheet_next(sheet)) {
        for (size_t column = 0; !sheet->decimal && column < sheet->filled; column++) {
            const char *cell = sheet_cell(sheet, column), *mark = strpbrk(cell, ".,");
            if (!mark || !is_numeric(context, column))
                continue;
            bool point = reads_with(cell, '.'), comma = reads_with(cell, ',');
            if (point != comma) {
                sheet->decimal = point ? '.' : ',';
            } else if (point && !doubt.at && (*mark == ',' || sheet->separator == ';')) {
                doubt = sheet->start;
                doubtful_column = column;
            }
        }
    }
    if (!sheet->decimal && doubt.at) {
        sheet->next = doubt;
        if (sheet_next(sheet))
            sheet_fail(sheet,
                       "the mark in %s may be for decimals or for thousands. "
                       "Give --decimal point or --decimal comma.",
                       sheet_cell(sheet, doubtful_column));
    }
    if (!sheet->decimal)
        sheet->decimal = '.';
    sheet->next = here;
    return !sheet->failed;
}

bool cell_read(const char *cell, char decimal, double *value)
{
    char plain[LONGEST_NUMBER];
    if (read_plain_number(cell, decimal, value))
        return true;
    *value = cell_make_plain(cell, decimal, plain) ? strtod(plain, NULL) : NAN;
    return isfinite(*value) || cell_is_gap(cell);
}

bool sheet_number(struct sheet *sheet, size_t column, double *value)
{
    const char *cell = sheet_cell(sheet, column);
    if (read_plain_number(cell, sheet->decimal, value) || cell_read(cell, sheet->decimal, value))
        return true;
    if (isnan(*value) && cell_is_number(cell))
        return sheet_fail(sheet, "column %zu: %s does not have the decimal %s of the other numbers",
                          column + 1, cell, sheet->decimal == '.' ? "point" : "comma");
    return sheet_fail(sheet,
                      "column %zu: \"%.60s\" is not a number. Leave a missing value empty, or "
                      "write NaN.",
                      column + 1, cell);
}

double cell_clock_ms(const char *cell)
{
    const char *at = strchr(cell, ':');
    for (int i = 0; at && i < 2 && at > cell && isdigit((unsigned char)at[-1]); i++)
        at--;
    if (!at || !isdigit((unsigned char)*at) ||
        (at > cell && (!isdigit((unsigned char)*cell) || !strchr(" T_", at[-1]))))
        return NAN;
    double seconds = 0, hours = 0, fraction = 0, scale = 1000;
    for (int part = 0; part < 3 && (part == 0 || (*at == ':' && isdigit((unsigned char)*++at)));
         part++) {
        char *end;
        seconds = 60 * seconds + (double)strtol(at, &end, 10);
        hours = part == 0 ? seconds : hours;
        at = end;
    }
    /* Some programs put a third colon before the milliseconds. */
    for (at += *at && strchr(".,:", *at); isdigit((unsigned char)*at); at++)
        fraction += (*at - '0') * (scale /= 10);
    at += *at == ' ';
    if (strcasecmp(at, "AM") == 0 || strcasecmp(at, "PM") == 0)
        seconds += 3600 * ((toupper((unsigned char)*at) == 'P' ? 12 : 0) - (hours == 12 ? 12 : 0));
    else if (*at && !strchr("Z+-U", *at))
        return NAN;
    return 1000 * seconds + fraction;
}

bool cell_is_summary(const char *cell)
{
    static const char *const words[] = {"mean",     "means",      "average", "avg",       "median",
                                        "sd",       "std",        "stdev",   "stddev",    "se",
                                        "sem",      "variance",   "sum",     "total",     "min",
                                        "max",      "minimum",    "maximum", "count",     "grand",
                                        "standard", "mittelwert", "moyenne", "gemiddelde"};
    size_t length = 0;
    while (isalpha((unsigned char)cell[length]))
        length++;
    /* "Mean (n = 9)" is one, but "se_01" and "Max 2" are more likely names. */
    const char *rest = cell + length + strspn(cell + length, " _-.");
    for (size_t i = 0; !isdigit((unsigned char)*rest) && i < COUNT_OF(words); i++)
        if (strlen(words[i]) == length && strncasecmp(cell, words[i], length) == 0)
            return true;
    return false;
}
