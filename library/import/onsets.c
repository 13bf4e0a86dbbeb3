#include "library/import/onsets.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>

#include "support/array.h"
#include "support/number.h"

/* Pulses that follow one another as closely as this are one stimulus. */
static const double TRAIN_MS = 100;

struct onset_search {
    struct recording *recording;
    size_t channel;
    struct names texts; /* those wanted; if there are none, any */
    double values[MOST_CODES];
    struct marker *marker;
    struct onsets *onsets; /* NULL for a survey */
    struct onset latest;
    size_t joined;
    const char *near_miss; /* a text that has a wanted one within it */
};

static bool add_onset(struct onset_search *search, struct onset onset, double closest_ms)
{
    struct onsets *onsets = search->onsets;
    bool joins = onsets->count > 0 && onset.block == search->latest.block &&
                 fabs(onset.time_ms - search->latest.time_ms) <= closest_ms &&
                 (onset.code == search->latest.code || search->texts.count == 0 || closest_ms == 0);
    search->latest = onset;
    search->joined += joins && closest_ms > 0;
    if (!joins)
        *APPEND(onsets->items, onsets->count) = onset;
    return onsets->count <= MOST_IMPORTED_TRIALS ||
           import_fail(search->recording->import, "more than the limit of %d trials in a file",
                       MOST_IMPORTED_TRIALS);
}

/* ---- On a channel of numbers ---- */

static bool take_samples(struct onset_search *search, size_t block, size_t first,
                         const double *samples, size_t count)
{
    struct recording *recording = search->recording;
    struct marker *marker = search->marker;
    size_t listed = search->texts.count;
    for (size_t i = 0; i < count; i++) {
        size_t which = listed ? marker_reaches(marker, samples[i], search->values, listed) : 0;
        if (!(listed ? which < listed : marker_rises(marker, samples[i])) || !search->onsets)
            continue;
        /* A line that rests at the value was there before the recording began. */
        if (first + i == 0 && listed && (samples[0] == 0 || !marker_has_codes(marker)))
            continue;
        const struct recorded_block own = block_of(recording, block, search->channel);
        char code[32] = "";
        if (marker_has_codes(marker))
            snprintf(code, sizeof code, "%g",
                     marker->has_fractions ? samples[i] : rint(samples[i]));
        const char *kept =
            names_keep(&recording->traces->texts, listed ? search->texts.items[which] : code);
        if (!add_onset(search,
                       (struct onset){block, recording_time(recording, &own, first + i), kept},
                       TRAIN_MS))
            return false;
    }
    return true;
}

static bool go_through(struct onset_search *search, bool surveying)
{
    const struct recording *recording = search->recording;
    const struct recorded_channel *channel = &recording->channels[search->channel];
    double samples[8192];
    for (size_t block = 0; block < recording->block_count; block++) {
        const struct recorded_block own = block_of(recording, block, search->channel);
        search->marker->begun = search->marker->is_high = false;
        for (size_t row = 0; row < own.count; row += COUNT_OF(samples)) {
            size_t count = MIN(own.count - row, COUNT_OF(samples));
            if (!recording_read(recording, &own, search->channel, row, count, samples))
                return false;
            for (size_t i = 0; i < count; i++)
                samples[i] = samples[i] * channel->gain + channel->offset;
            if (surveying)
                marker_survey(search->marker, samples, count);
            else if (!take_samples(search, block, row, samples, count))
                return false;
            import_progress(recording->import, "Finding marks",
                            (double)(row + !surveying * own.count), 2 * (double)own.count);
        }
    }
    return true;
}

bool survey_channel(struct recording *recording, size_t channel, struct marker *marker)
{
    struct onset_search search = {recording, channel, .marker = marker};
    *marker = (struct marker){0};
    return go_through(&search, true) && go_through(&search, false);
}

static void question_rises(const struct onset_search *search)
{
    const struct import *import = search->recording->import;
    const struct marker *marker = search->marker;
    const char *name = search->recording->channels[search->channel].name;
    double level = (3 * marker->lowest + marker->highest) / 4;
    struct buffer list = {0};
    if (marker_has_codes(marker) && marker->code_count > 2)
        import_note(import,
                    "every rise of %s was taken for a stimulus. To choose among its values, write "
                    "%s=A,B. They are: %s.",
                    name, name, marker_list(marker, &list));
    else if (!marker_has_codes(marker) && 2 * marker->between > marker->count)
        import_note(
            import,
            "%s does not look like a marker channel. It was taken to rise where it passes %g.",
            name, level);
    else if (!marker_has_codes(marker) && marker->lesser > 4 * marker->rises + marker->count / 1000)
        import_note(import,
                    "%s also has lower pulses, or noise. Only where it passes %.3g was taken for a "
                    "stimulus.",
                    name, level);
    else if (3 * marker->high > 2 * marker->count)
        import_note(import,
                    "%s is high most of the time. If a stimulus is where it falls, write %s=%.3g.",
                    name, name, marker->lowest);
    buffer_free(&list);
}

static bool search_numbers(struct onset_search *search)
{
    for (size_t i = 0; i < search->texts.count; i++)
        search->values[i] = number_in(search->texts.items[i]);
    if (!go_through(search, true) || !go_through(search, false))
        return false;
    if (search->texts.count == 0 && search->onsets->count > 0)
        question_rises(search);
    if (search->joined > 0)
        import_note(
            search->recording->import,
            "pulses of %s that came within %g ms of one another were taken for one stimulus.",
            search->recording->channels[search->channel].name, TRAIN_MS);
    return true;
}

/* ---- Among remarks ---- */

static bool means_rest(const char *text)
{
    return strcasecmp(text, "false") == 0 || strcasecmp(text, "off") == 0 ||
           strcasecmp(text, "low") == 0 || strcasecmp(text, "no") == 0;
}

/* Returns the text as the user spelled it, or NULL if it is not wanted. */
static const char *code_of(struct onset_search *search, const struct remark *remark)
{
    if (search->channel != NO_CHANNEL && remark->channel != search->channel)
        return NULL;
    if (search->texts.count == 0)
        return means_rest(remark->text) ? NULL : remark->text;
    for (size_t i = 0; i < search->texts.count; i++)
        if (strcasecmp(remark->text, search->texts.items[i]) == 0)
            return names_keep(&search->recording->traces->texts, search->texts.items[i]);
    for (size_t i = 0; i < search->texts.count && !search->near_miss; i++)
        if (strlen(search->texts.items[i]) > 2 && strcasestr(remark->text, search->texts.items[i]))
            search->near_miss = remark->text;
    return NULL;
}

static bool search_remarks(struct onset_search *search)
{
    const struct recording *recording = search->recording;
    for (size_t index = 0; index < recording->remark_count; index++) {
        const struct remark *each = &recording->remarks[index];
        const char *code = code_of(search, each);
        if (!code)
            continue;
        double time = isnan(each->time_ms)
                          ? recording_time(recording, &recording->blocks[each->block], each->row)
                          : each->time_ms;
        if (!add_onset(search, (struct onset){each->block, time, code}, 0))
            return false;
    }
    return true;
}

const char *list_remarks(const struct recording *recording, size_t channel, struct buffer *text)
{
    enum { MOST_LISTED = 12 };
    const char *texts[MOST_LISTED + 1] = {0};
    size_t counts[MOST_LISTED + 1] = {0}, commonest = 0;
    for (size_t index = 0; index < recording->remark_count; index++) {
        const struct remark *each = &recording->remarks[index];
        size_t i = 0;
        if (channel != NO_CHANNEL && each->channel != channel)
            continue;
        while (i < MOST_LISTED && texts[i] && texts[i] != each->text)
            i++;
        texts[i] = i < MOST_LISTED ? each->text : "others";
        counts[i]++;
    }
    for (size_t i = 0; i <= MOST_LISTED && texts[i]; i++) {
        add_count_of(text, texts[i], counts[i]);
        commonest = i < MOST_LISTED && !means_rest(texts[i]) &&
                            (counts[i] > counts[commonest] || means_rest(texts[commonest]))
                        ? i
                        : commonest;
    }
    return texts[commonest];
}

/* ---- The option ---- */

static size_t find_mark_channel(const struct recording *recording, const char *name)
{
    static const char *const words[] = {COMMENTS, "annotation", "event",          "marker",
                                        "mark",   "text",       "EDF Annotation", "#"};
    size_t channel = isnan(number_in(name)) || recording->remark_count == 0
                         ? recording_find(recording, name)
                         : NO_CHANNEL;
    for (size_t i = 0; channel == NO_CHANNEL && i < COUNT_OF(words); i++)
        if (strncasecmp(name, words[i], strlen(words[i])) == 0 &&
            strlen(name) <= strlen(words[i]) + 1)
            channel = recording_find(recording, COMMENTS);
    return channel;
}

/* What names no channel is the text of remarks. */
static void read_wanted(struct onset_search *search, const char *wanted)
{
    char *copy = copy_text(wanted), *values = copy;
    search->channel = find_mark_channel(search->recording, wanted);
    if (search->channel != NO_CHANNEL && !strchr(wanted, '='))
        values = NULL;
    else if ((search->channel = find_mark_channel(search->recording, strsep(&values, "="))) ==
             NO_CHANNEL)
        values = memcpy(copy, wanted, strlen(wanted) + 1);
    for (const char *text; search->texts.count < MOST_CODES && (text = strsep(&values, ","));)
        names_add(&search->texts, text);
    free(copy);
}

static bool refuse_mark(const struct onset_search *search, const char *option, const char *wanted)
{
    const struct recording *recording = search->recording;
    struct buffer values = {0}, names = {0};
    if (search->marker->count > search->marker->gaps)
        marker_list(search->marker, &values);
    list_remarks(recording, search->channel, &values);
    if (search->channel == NO_CHANNEL)
        import_fail(recording->import,
                    "%s %s names no channel and no comment. The channels are: %s.%s%s", option,
                    wanted, recording_list(recording, &names),
                    values.length ? " The comments are: " : "", buffer_text(&values));
    else
        import_fail(recording->import, "%s %s marks nothing. The values of %s are: %s.", option,
                    wanted, recording->channels[search->channel].name,
                    values.length ? values.bytes : "none");
    buffer_free(&values);
    buffer_free(&names);
    return false;
}

static int compare_onsets(const void *a, const void *b)
{
    const struct onset *x = a, *y = b;
    return ORDER(x->block, y->block) ?: ORDER(x->time_ms, y->time_ms);
}

static void note_unseen(const struct onset_search *search, const char *option)
{
    const struct onsets *onsets = search->onsets;
    if (search->near_miss)
        import_note(search->recording->import,
                    "\"%.60s\" was not taken for %s, since a text must match in full.",
                    search->near_miss, option);
    for (size_t i = 0; i < search->texts.count; i++) {
        size_t seen = 0;
        while (seen < onsets->count &&
               strcasecmp(onsets->items[seen].code, search->texts.items[i]) != 0)
            seen++;
        if (seen == onsets->count)
            import_note(search->recording->import, "the mark %s of %s never comes.",
                        search->texts.items[i], option);
    }
}

bool find_onsets(struct recording *recording, const char *option, const char *wanted,
                 struct onsets *onsets)
{
    struct onset_search search = {recording, .marker = &(struct marker){0}, .onsets = onsets};
    read_wanted(&search, wanted);
    onsets->channel = search.channel;
    bool has_numbers =
        search.channel != NO_CHANNEL && recording->channels[search.channel].numbers > 0;
    bool ok = (!has_numbers || search_numbers(&search)) && search_remarks(&search) &&
              (onsets->count > 0 || refuse_mark(&search, option, wanted));
    if (ok) {
        qsort(onsets->items, onsets->count, sizeof *onsets->items, compare_onsets);
        note_unseen(&search, option);
    }
    for (size_t i = 1; i < onsets->count; i++)
        onsets->have_codes |= onsets->items[i].code != onsets->items[0].code;
    names_free(&search.texts);
    return ok;
}
