#include "library/import/medpc_events.h"

#include <ctype.h>
#include <stdlib.h>

#include "support/array.h"

const char *medpc_letters(const struct medpc_layout *layout, char letters[32])
{
    char *next = letters;
    for (int letter = 'A'; letter <= 'Z'; letter++)
        if (layout->event_arrays[letter - 'A'][0] || letter == layout->time_code ||
            letter == layout->code_time || letter == layout->times || letter == layout->codes)
            *next++ = (char)letter;
    *next = '\0';
    return letters;
}

size_t count_before_padding(const struct medpc_array *array)
{
    size_t count = array->count;
    while (count > 0 && strtod(array->elements[count - 1].text, NULL) == 0)
        count--;
    return count;
}

bool split_time_code(const char *text, double *ticks, double *code)
{
    for (*ticks = 0; isdigit((unsigned char)*text); text++)
        *ticks = *ticks * 10 + (*text - '0');
    text += *text == '.';
    *code = 0;
    for (int i = 0; i < 3; i++)
        *code = *code * 10 + (isdigit((unsigned char)*text) ? *text++ - '0' : 0);
    text += strspn(text, "0");
    return *text == '\0' || isspace((unsigned char)*text);
}

bool has_fractions_of_ticks(const struct medpc_array *array)
{
    bool seen[MEDPC_HIGHEST_CODE + 1] = {0};
    size_t count = count_before_padding(array), kinds = 0;
    int step = 100;
    for (size_t i = 0; i < count; i++) {
        double ticks, code;
        split_time_code(array->elements[i].text, &ticks, &code);
        kinds += !seen[(int)code];
        seen[(int)code] = true;
        while (step > 1 && (int)code % step != 0)
            step /= 10;
    }
    /* As many kinds as would come by chance, or nearly. */
    double possible = 1000.0 / step, expected = possible * (1 - exp(-(double)count / possible));
    return count >= (step == 1 ? 8U : step == 10 ? 4U : 15U) && (double)kinds >= 0.85 * expected;
}

static bool split_value(const struct conversion *conversion, const struct medpc_element *element,
                        char letter, double *ticks, double *code)
{
    const struct medpc_layout *layout = conversion->layout;
    *ticks = strtod(element->text, NULL);
    if (letter == layout->time_code)
        return split_time_code(element->text, ticks, code) ||
               FAIL_AT(conversion, element->line, "%.10g is not a time.code",
                       strtod(element->text, NULL));
    if (letter == layout->code_time) {
        *code = floor(*ticks / layout->code_factor);
        *ticks = rint((*ticks - *code * layout->code_factor) * 1e6) / 1e6;
    }
    return true;
}

static bool read_array(struct conversion *conversion, char letter)
{
    const struct medpc_layout *layout = conversion->layout;
    const struct medpc_array *times = &conversion->file.arrays[letter - 'A'];
    const struct medpc_array *codes =
        letter == layout->times ? &conversion->file.arrays[layout->codes - 'A'] : times;
    const char *name = layout->event_arrays[letter - 'A'];
    size_t count = count_before_padding(times), code_count = count_before_padding(codes);
    count = code_count > count ? code_count : count;
    if (count > times->count || count > codes->count)
        return FAIL_AT(conversion, conversion->file.line,
                       "%c has %zu times, but %c has %zu codes. Are these the arrays, and is the "
                       "file cut short?",
                       layout->times, times->count, layout->codes, codes->count);
    double last = 0;
    for (size_t i = 0; i < count; i++) {
        const struct medpc_element *element = &times->elements[i];
        double ticks, code = strtod(codes->elements[i].text, NULL);
        if (!split_value(conversion, element, letter, &ticks, &code))
            return false;
        /* Many programs leave element 0 unused. */
        if (i == 0 && ticks == 0 && (name[0] || (letter == layout->code_time && code == 0)))
            continue;
        ticks += layout->relative ? last : 0;
        if (ticks < last)
            return FAIL_AT(conversion, element->line, "the time goes back from %.10g to %.10g.%s",
                           last, ticks,
                           layout->relative ? ""
                           : letter == layout->code_time
                               ? " Is --code-factor right?"
                               : " If times count from the last event, give --relative.");
        last = ticks;
        nanos time = llround(fmin(ticks * layout->tick_ms * (double)MILLISECOND, 1e18));
        const struct coded_event event = {time, code, name[0] ? name : NULL, conversion->count};
        *APPEND(conversion->events, conversion->count) = event;
    }
    if (letter == layout->time_code && has_fractions_of_ticks(times))
        buffer_print(conversion->import->notes,
                     "Warning: %s: the decimals of array %c look like parts of a tick, and not "
                     "like codes. If it "
                     "has the times of one event, give --array NAME=%c.\n",
                     conversion->import->path, letter, letter);
    return true;
}

static int compare_events(const void *a, const void *b)
{
    const struct coded_event *x = a, *y = b;
    return ORDER(x->time, y->time) ?: ORDER(x->place, y->place);
}

bool medpc_read_events(struct conversion *conversion)
{
    char letters[32];
    for (const char *letter = medpc_letters(conversion->layout, letters); *letter; letter++)
        if (*letter != conversion->layout->codes && !read_array(conversion, *letter))
            return false;
    if (conversion->count > 0)
        qsort(conversion->events, conversion->count, sizeof *conversion->events, compare_events);
    return true;
}
