/* Floats to and from text. The C library never sees a decimal point, so no locale can change it. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

enum { LONGEST_FLOAT = 800, MOST_DIGITS = 17, STEPS_TO_CONVERT = 30 };

/* ---- Reading ---- */

struct reader {
    const char *at, *end;
    char text[LONGEST_FLOAT + 16];
    size_t length;
};

static bool skip_one_of(struct reader *reader, const char *choices)
{
    bool found = reader->at < reader->end && *reader->at && strchr(choices, *reader->at);
    reader->at += found;
    return found;
}

static int copy_digits(struct reader *reader)
{
    int count = 0;
    for (; reader->at < reader->end && isdigit((unsigned char)*reader->at); count++)
        reader->text[reader->length++] = *reader->at++;
    return count;
}

static bool read_exponent(struct reader *reader, enum float_syntax syntax, long *exponent)
{
    bool has_letter = skip_one_of(reader, syntax == AS_DATA ? "EeDd" : "Ee");
    if (!has_letter && syntax != AS_DATA)
        return false;
    bool has_sign = skip_one_of(reader, "+-"), negative = has_sign && reader->at[-1] == '-';
    while ((has_letter || has_sign) && skip_one_of(reader, "0123456789"))
        *exponent = MIN(*exponent * 10 + reader->at[-1] - '0', 100000);
    *exponent = negative ? -*exponent : *exponent;
    return true;
}

bool read_float(struct span text, enum float_syntax syntax, double *value)
{
    if (text.length > LONGEST_FLOAT)
        return false;
    struct reader reader;
    reader.at = text.start;
    reader.end = text.start + text.length;
    reader.length = 0;
    if (skip_one_of(&reader, "+-"))
        reader.text[reader.length++] = reader.at[-1];
    int whole = copy_digits(&reader);
    int fraction = skip_one_of(&reader, ".") ? copy_digits(&reader) : 0;
    long exponent = 0;
    if (whole + (syntax == NEEDS_EXPONENT ? 0 : fraction) == 0)
        return false;
    if (!read_exponent(&reader, syntax, &exponent) && (syntax == NEEDS_EXPONENT || fraction == 0))
        return false;
    if (reader.at != reader.end)
        return false;
    snprintf(reader.text + reader.length, 16, "e%d", (int)exponent - fraction);
    *value = strtod(reader.text, NULL);
    return true;
}

WORD(to_float)
{
    struct span text = task_pop_text(task);
    size_t blanks = 0;
    while (blanks < MIN(text.length, LONGEST_FLOAT) && text.start[blanks] == ' ')
        blanks++;
    double value = 0;
    bool valid = blanks == text.length || read_float(text, AS_DATA, &value);
    if (valid)
        task_push_float(task, value);
    task_push_flag(task, valid);
    task_charge(task, STEPS_TO_CONVERT);
}

/* ---- Writing ---- */

/* The magnitude is 0.DIGITS times ten to the power `exponent`. */
struct decimal {
    char digits[MOST_DIGITS + 1];
    int count, exponent;
};

static struct decimal to_decimal(double value, int count)
{
    char text[48];
    struct decimal decimal = {.count = 0};
    snprintf(text, sizeof text, "%.*e", MAX(1, MIN(count, MOST_DIGITS)) - 1, fabs(value));
    const char *at = text;
    for (; *at != 'e'; at++)
        if (isdigit((unsigned char)*at))
            decimal.digits[decimal.count++] = *at;
    decimal.exponent = (int)strtol(at + 1, NULL, 10) + 1;
    return decimal;
}

static char digit_at(const struct decimal *decimal, int position)
{
    return (char)(position >= 0 && position < decimal->count ? decimal->digits[position] : '0');
}

static const char *special_name(double value)
{
    return isnan(value) ? "NaN" : isfinite(value) ? NULL : value < 0 ? "-Inf" : "Inf";
}

/* Writes the digits with the point after `whole` of them. Returns the length. */
static int place_point(char *text, double value, const struct decimal *decimal, int whole)
{
    int length = 0;
    if (signbit(value))
        text[length++] = '-';
    for (int i = MIN(whole - 1, 0); i < MAX(whole, decimal->count); i++) {
        text[length++] = digit_at(decimal, i);
        if (i == whole - 1)
            text[length++] = '.';
    }
    text[length] = '\0';
    return length;
}

static void trim_zeros(struct decimal *decimal)
{
    while (decimal->count > 1 && decimal->digits[decimal->count - 1] == '0')
        decimal->count--;
}

void format_float(double value, bool dialect, char text[FLOAT_TEXT_SIZE])
{
    if (special_name(value)) {
        snprintf(text, FLOAT_TEXT_SIZE, "%s", special_name(value));
        return;
    }
    double read_back = NAN;
    for (int count = MOST_DIGITS - 2; count <= MOST_DIGITS && read_back != value; count++) {
        struct decimal decimal = to_decimal(value, count);
        trim_zeros(&decimal);
        bool is_plain = decimal.exponent > -5 && decimal.exponent <= 15;
        int length = place_point(text, value, &decimal, is_plain ? decimal.exponent : 1);
        if (text[length - 1] == '.')
            length += snprintf(text + length, 2, "0");
        if (!is_plain || !dialect)
            snprintf(text + length, (size_t)(FLOAT_TEXT_SIZE - length), "E%d",
                     is_plain ? 0 : decimal.exponent - 1);
        read_float(span_of(text), AS_DATA, &read_back);
    }
}

enum notation { FIXED, SCIENTIFIC, ENGINEERING };

static void print_float(struct task *task, enum notation notation)
{
    double value = task_pop_float(task);
    task_charge(task, STEPS_TO_CONVERT);
    if (special_name(value)) {
        task_print(task, "%s ", special_name(value));
        return;
    }
    char text[400];
    struct decimal decimal = to_decimal(value, task->precision);
    if (notation == FIXED) {
        trim_zeros(&decimal);
        place_point(text, value, &decimal, decimal.exponent);
        task_print(task, "%s ", text);
        return;
    }
    int whole = 1 + (notation == SCIENTIFIC ? 0 : (int)floored_remainder(decimal.exponent - 1, 3));
    place_point(text, value, &decimal, whole);
    task_print(task, "%sE%d ", text, decimal.exponent - whole);
}

WORD(print_fixed)
{
    print_float(task, FIXED);
}

WORD(print_scientific)
{
    print_float(task, SCIENTIFIC);
}

WORD(print_engineering)
{
    print_float(task, ENGINEERING);
}

WORD(represent)
{
    size_t length = (size_t)task_pop(task);
    char *text = task_memory(task, task_pop(task), length);
    double value = task_pop_float(task);
    const char *special = special_name(value);
    if (length > LONGEST_FLOAT)
        task_throw(task, THROW_STRING_TOO_LONG);
    struct decimal decimal = to_decimal(special ? 0 : value, (int)length);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)(!special              ? digit_at(&decimal, (int)i)
                         : i < strlen(special) ? special[i]
                                               : ' ');
    task_push(task, decimal.exponent);
    task_push_flag(task, signbit(value));
    task_push_flag(task, !special);
    task_charge(task, STEPS_TO_CONVERT);
}

WORD(precision)
{
    task_push(task, task->precision);
}

WORD(set_precision)
{
    ucell digits = (ucell)task_pop(task);
    task->precision = (int)MAX(1, MIN(digits, MOST_DIGITS));
}

static const struct c_word words[] = {
    {">FLOAT", "( c-addr u -- flag ) ( F: -- r | )", "Reads a float from a string, if it is one.",
     to_float, 0},
    {"F.", "( F: r -- )", "Prints a float, without an exponent.", print_fixed, WORD_FORESEEN},
    {"FS.", "( F: r -- )", "Prints a float in scientific notation.", print_scientific,
     WORD_FORESEEN},
    {"FE.", "( F: r -- )", "Prints a float with an exponent that is a multiple of 3.",
     print_engineering, WORD_FORESEEN},
    {"REPRESENT", "( c-addr u -- exponent negative? finite? ) ( F: r -- )",
     "Stores the first u significant digits of a float.", represent, WORD_FORESEEN},
    {"PRECISION", "( -- u )", "The significant digits that F. FS. and FE. print.", precision,
     WORD_FORESEEN},
    {"SET-PRECISION", "( u -- )", "Sets PRECISION, from 1 to 17.", set_precision, 0},
};
WORD_SET(float_text_words, "Numbers as text", words);
