#include "library/import/marker.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static void count_code(struct marker *marker, double value)
{
    size_t code = 0;
    while (code < marker->code_count && marker->codes[code] != value)
        code++;
    marker->code_count += code == marker->code_count;
    if (code < MOST_CODES) {
        marker->codes[code] = value;
        marker->times[code]++;
    }
}

void marker_survey(struct marker *marker, const double *samples, size_t count)
{
    if (marker->count == 0)
        marker->last = marker->lowest = marker->highest = NAN;
    marker->count += count;
    for (const double *at = samples; at < samples + count; at++) {
        marker->gaps += isnan(*at) != 0;
        marker->gap = isnan(*at) ? marker->gap + 1 : 0;
        marker->longest_gap = marker->gap > marker->longest_gap ? marker->gap : marker->longest_gap;
        if (*at == marker->last || isnan(*at)) {
            marker->last = marker->gap > 100 ? NAN : marker->last;
            continue;
        }
        marker->last = *at;
        marker->changes++;
        marker->lowest = *at >= marker->lowest ? marker->lowest : *at;
        marker->highest = *at <= marker->highest ? marker->highest : *at;
        if (marker->code_count <= MOST_CODES) {
            marker->has_fractions |= fabs(*at - rint(*at)) > 0.02;
            count_code(marker, *at);
        }
    }
}

/* A column of events is empty but at them. A slower channel has gaps too, but all of one length. */
static bool is_sparse(const struct marker *marker)
{
    size_t present = marker->count - marker->gaps;
    return 2 * marker->gaps > marker->count &&
           (marker->lowest == marker->highest || marker->longest_gap > 100 ||
            marker->longest_gap * present > marker->gaps + marker->longest_gap + present);
}

static bool is_stepped(const struct marker *marker)
{
    return marker->code_count <= MOST_CODES && 4 * marker->changes <= marker->count + 4;
}

bool marker_has_codes(const struct marker *marker)
{
    return is_sparse(marker) ||
           (is_stepped(marker) && !marker->has_fractions && marker->highest - marker->lowest > 0.9);
}

/* An analogue line rises where it passes a quarter of its range, having been below an eighth. */
bool marker_rises(struct marker *marker, double value)
{
    double range = marker->highest - marker->lowest, last = marker->begun ? marker->last : NAN,
           share = value - marker->lowest;
    if (isnan(value) && !is_sparse(marker))
        return false;
    bool rises = !marker->is_high && share > 0.25 * range && marker->begun;
    marker->is_high = share > (marker->is_high ? 0.125 : 0.25) * range;
    if (is_sparse(marker))
        rises = !isnan(value) && value != 0 && value != last;
    else if (marker_has_codes(marker))
        rises = value - last > (range > 255 ? 0.01 * range : 0.5);
    marker->between += share > 0.15 * range && share < 0.85 * range;
    marker->high += marker->is_high;
    marker->lesser += !marker->is_high && share > 0.08 * range;
    marker->rises += rises;
    marker->last = value;
    marker->begun = true;
    return rises;
}

size_t marker_reaches(struct marker *marker, double value, const double *values, size_t count)
{
    double margin = is_stepped(marker) || is_sparse(marker)
                        ? 0.02
                        : 0.1 * (marker->highest - marker->lowest),
           last = marker->begun ? marker->last : NAN;
    size_t which = 0;
    while (which < count &&
           !(fabs(value - values[which]) <= margin && !(fabs(last - values[which]) <= margin)))
        which++;
    marker->last = isnan(value) && !is_sparse(marker) ? last : value;
    marker->begun = true;
    return which;
}

bool is_marker(const struct marker *marker)
{
    bool rests = (marker_has_codes(marker) || (is_stepped(marker) && marker->code_count <= 8)) &&
                 marker->code_count <= 40 && 20 * marker->changes <= marker->count;
    return marker->rises > 0 && 4 * marker->rises <= marker->count &&
           (rests || (is_sparse(marker) && !marker->has_fractions && marker->code_count <= 40) ||
            (marker->between <= 2 * marker->rises * (marker->count >= 100 * marker->rises) &&
             marker->high > marker->between));
}

/* A word of the name, or for a long word, any part of it. */
static bool has_word(const char *name, const char *words)
{
    for (size_t length; *words; words += length + 1) {
        length = strcspn(words, " ");
        for (const char *at = name; *at; at++)
            if (strncasecmp(at, words, length) == 0 &&
                (length > 3 || ((at == name || !isalpha((unsigned char)at[-1])) &&
                                !isalpha((unsigned char)at[length]))))
                return true;
    }
    return false;
}

bool names_a_us(const char *name)
{
    return has_word(name, "us ucs puff shock air ");
}

bool names_a_mark(const char *name)
{
    return names_a_us(name) || has_word(name, "cs tone light led sound noise stim ttl trig mark "
                                              "event sync status digital comment ");
}

void add_count_of(struct buffer *text, const char *name, size_t count)
{
    buffer_print(text, count == 1 ? "%s%.40s (once)" : "%s%.40s (%zu times)",
                 text->length ? ", " : "", name, count);
}

const char *marker_list(const struct marker *marker, struct buffer *text)
{
    enum { MOST_LISTED = 24 };
    if (!is_stepped(marker) && !is_sparse(marker)) {
        buffer_print(text, "from %g to %g", marker->lowest, marker->highest);
        return text->bytes;
    }
    for (size_t i = 0; i < marker->code_count && i < MOST_LISTED; i++) {
        char code[32];
        snprintf(code, sizeof code, "%g",
                 marker->has_fractions ? marker->codes[i] : rint(marker->codes[i]) + 0.0);
        add_count_of(text, code, marker->times[i]);
    }
    buffer_add_text(text, marker->code_count > MOST_LISTED ? ", and more" : "");
    return buffer_text(text);
}

bool question_marker(const struct import *import, const char *name, const struct marker *marker)
{
    static const char words[] =
        "\"%.60s\" looks like a marker channel, and not like a trial. Give --cs-mark or --us-mark "
        "that name, to "
        "cut the recording into trials where it rises. --layout wide makes each column a trial.";
    bool is_named = names_a_mark(name);
    if (import->options->layout == LAYOUT_WIDE || import->summary || !is_marker(marker) ||
        (marker->rises < 2 && !is_named))
        return true;
    if (is_named && marker->between == 0)
        return import_fail(import, words, name);
    import_note(import, words, name);
    return true;
}
