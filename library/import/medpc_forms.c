/* Guesses how a MED-PC session keeps its events, for advice. An import never relies on it. */
#include <stdlib.h>

#include "library/import/medpc_events.h"

static double value_at(const struct medpc_array *array, size_t index)
{
    return strtod(array->elements[index].text, NULL);
}

/* The last of the values, less their multiples of `factor`; or 0 unless they rise. */
static double last_if_rising(const struct medpc_array *array, double factor)
{
    size_t count = count_before_padding(array);
    double last = 0;
    for (size_t i = 0; i < count; i++) {
        double value = fmod(value_at(array, i), factor);
        if (floor(value) < floor(last))
            return 0;
        last = value;
    }
    return count > 1 ? last : 0;
}

static bool has_decimals(const struct medpc_array *array)
{
    for (size_t i = 0; i < array->count; i++)
        if (value_at(array, i) != floor(value_at(array, i)))
            return true;
    return false;
}

/* The longest usual tick that keeps the events within the session. */
static double fitting_tick_ms(double last, nanos length)
{
    static const double ticks[] = {1000, 100, 50, 20, 10, 5, 2, 1};
    size_t i = 0;
    while (i + 1 < COUNT_OF(ticks) && last * ticks[i] > 1.02 * to_ms(length) + 2000)
        i++;
    return length > 0 ? ticks[i] : 10;
}

static char find_codes(const struct medpc_session *file, size_t count)
{
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        const struct medpc_array *array = &file->arrays[letter - 'A'];
        if (count_before_padding(array) == count && !has_decimals(array) &&
            last_if_rising(array, INFINITY) == 0)
            return (char)letter;
    }
    return '\0';
}

void medpc_guess_layout(const struct conversion *conversion, struct buffer *options)
{
    const struct medpc_array *arrays = conversion->file.arrays, *longest = arrays;
    double last = 0, factor = 1e8;
    for (const struct medpc_array *each = arrays; each < arrays + 26; each++) {
        size_t count = count_before_padding(each), most = count_before_padding(longest);
        longest =
            count > most || (count == most && last_if_rising(each, INFINITY) > 0) ? each : longest;
    }
    char letter = (char)('A' + (longest - arrays)),
         codes = find_codes(&conversion->file, count_before_padding(longest));
    bool rises = (last = last_if_rising(longest, INFINITY)) > 0;
    while (last == 0 && factor > 1000)
        last = last_if_rising(longest, factor /= 10);
    if (rises && codes)
        buffer_print(options, " --times %c --codes %c", letter, codes);
    else if (rises && has_decimals(longest) && !has_fractions_of_ticks(longest))
        buffer_print(options, " --time-code %c", letter);
    else if (!rises && last > 0)
        buffer_print(options, " --code-time %c --code-factor %.0f", letter, factor);
    for (int i = 0, lists = options->length == 0; lists && i < 26; i++) {
        double own = last_if_rising(&arrays[i], INFINITY);
        if (own > 0)
            buffer_print(options, " --array event_%c=%c", 'a' + i, 'A' + i);
        last = fmax(last, own);
    }
    if (options->length > 0)
        buffer_print(options, " --tick-ms %g", fitting_tick_ms(last, conversion->length));
}
