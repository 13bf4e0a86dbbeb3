#include "library/import/cuts.h"

#include <stdlib.h>

#include "library/import/onsets.h"
#include "support/array.h"
#include "support/number.h"

/* ---- The channels ---- */

size_t likeliest_channel(const struct recording *recording, const bool *marks)
{
    size_t best = NO_CHANNEL;
    int most = -1;
    for (size_t i = 0; i < recording->channel_count; i++) {
        const char *name = recording->channels[i].name;
        bool is_response = heading_of(name).field == FIELD_VALUE || strcasestr(name, "eye") ||
                           strcasestr(name, "lid") || strcasestr(name, "emg");
        int merit = 8 * !marks[i] + 4 * (i == recording->usual_channel) + 2 * !names_a_mark(name) +
                    is_response;
        if (is_signal_channel(&recording->channels[i]) && merit > most) {
            most = merit;
            best = i;
        }
    }
    return best;
}

static bool find_signal(const struct recording *recording, const char *option, const char *name,
                        size_t *found)
{
    const struct import *import = recording->import;
    struct buffer list = {0};
    *found = recording_find(recording, name);
    const struct recorded_channel *channel =
        *found == NO_CHANNEL ? NULL : &recording->channels[*found];
    if (!channel)
        import_fail(import, "%s %s names no channel. There are: %s.", option, name,
                    recording_list(recording, &list));
    else if (channel->first_text)
        error_set(
            import->error,
            "%s:%zu: %s: \"%.60s\" is not a number. Leave a missing value empty, or write NaN.",
            import->path, channel->first_text_line, channel->name, channel->first_text);
    else if (channel->numbers == 0)
        import_fail(import, "%s has no numbers", channel->name);
    buffer_free(&list);
    return channel && !channel->first_text && channel->numbers > 0;
}

static bool guess_signal(const struct recording *recording, const bool *marks, size_t *first)
{
    size_t choices = 0;
    if ((*first = likeliest_channel(recording, marks)) == NO_CHANNEL) {
        import_fail(recording->import, "it has no channel of numbers");
        return false;
    }
    for (size_t i = 0; i < recording->channel_count; i++)
        choices += is_signal_channel(&recording->channels[i]) && !marks[i];
    struct buffer list = {0};
    const char *name = recording->channels[*first].name;
    if (choices != 1 && *first != recording->usual_channel)
        import_note(recording->import,
                    "%s was taken for the response. --value names another of: %s.", name,
                    recording_list(recording, &list));
    buffer_free(&list);
    return find_signal(recording, "--value", name, first);
}

/* The response comes first, and all other channels of numbers are kept as further signals. */
static bool choose_signals(struct recording *recording, const bool *marks)
{
    const struct import_options *options = recording->import->options;
    size_t first;
    if (!(options->value ? find_signal(recording, "--value", options->value, &first)
                         : guess_signal(recording, marks, &first)) ||
        (options->minus && !find_signal(recording, "--minus", options->minus, &recording->minus)))
        return false;
    const struct recorded_channel *channels = recording->channels;
    const struct recorded_channel *minus = options->minus ? &channels[recording->minus] : NULL;
    if (minus && (minus == &channels[first] || minus->period_ms != channels[first].period_ms ||
                  strcmp(minus->units, channels[first].units) != 0))
        return import_fail(recording->import,
                           "--minus needs another channel than %s, with the same rate and units",
                           channels[first].name);
    char name[256];
    snprintf(name, sizeof name, "%s%s%s", channels[first].name, minus ? "-" : "",
             minus ? minus->name : "");
    recording->signal_name = names_keep(&recording->traces->texts, name);
    for (size_t i = 0; i < recording->channel_count; i++) {
        if (!is_signal_channel(&channels[i]) || strcmp(channels[i].name, name) == 0)
            continue;
        *APPEND(recording->others, recording->other_count) = i;
        if (channels[i].first_text && !marks[i])
            import_note(
                recording->import,
                "%s has texts among its numbers, as on line %zu. They are gaps in that signal.",
                channels[i].name, channels[i].first_text_line);
    }
    for (size_t i = 0; i < recording->traces->count; i++)
        recording->traces->items[i].channel = first;
    return true;
}

/* ---- At marks ---- */

static struct imported_trace *add_cut(struct recording *recording, size_t block, double zero_ms)
{
    struct imported_trace *trace = add_trace(recording->traces);
    description_add(&trace->said, &recording->blocks[block].said);
    trace->block = block;
    trace->zero_ms = zero_ms;
    return trace;
}

static bool is_before(const struct onset *one, const struct onset *other, double margin_ms)
{
    return one->block < other->block ||
           (one->block == other->block && one->time_ms < other->time_ms + margin_ms - 1e-6);
}

static void keep_code(struct recording *recording, struct description *said, const char *column,
                      const struct onsets *all, const struct onset *own)
{
    if (all->have_codes)
        description_keep(recording->traces, said, column, own ? own->code : "");
}

static void add_marked_trial(struct recording *recording, const struct onsets marks[2],
                             struct onset zero, const struct onset *cs, const struct onset *us)
{
    const struct import_options *options = recording->import->options;
    struct description *said = &add_cut(recording, zero.block, zero.time_ms)->said;
    said->times[FIELD_CS] = cs ? 0 : !options->cs_mark && options->cs_ms < 0 ? options->cs_ms : NAN;
    if (options->us_mark) {
        said->times[FIELD_US] = us ? tidy_ms(us->time_ms - zero.time_ms) : NAN;
        said->given[FIELD_US] = true;
    }
    keep_code(recording, said, "cs_mark", &marks[0], cs);
    keep_code(recording, said, "us_mark", &marks[1], us);
}

/* A US belongs to the last CS before it, if it comes within that trial. Any other is a trial of its
 * own. */
static void pair_marks(struct recording *recording, const struct onsets marks[2])
{
    const struct import *import = recording->import;
    const struct onset *cs = marks[0].items, *us = marks[1].items;
    size_t c = 0, u = 0, cs_count = marks[0].count, us_count = marks[1].count, pairs = 0;
    double lag_ms = NAN; /* of a US that is alone, behind a CS that was too */
    while (c < cs_count || u < us_count) {
        if (c >= cs_count || (u < us_count && is_before(&us[u], &cs[c], 0))) {
            lag_ms = isnan(lag_ms) && c > 0 ? us[u].time_ms - cs[c - 1].time_ms : lag_ms;
            add_marked_trial(recording, marks, us[u], NULL, &us[u]);
            u++;
            continue;
        }
        const struct onset *own = NULL;
        for (; u < us_count && is_before(&us[u], &cs[c], import->options->after_ms) &&
               (c + 1 == cs_count || is_before(&us[u], &cs[c + 1], 0));
             u++)
            own = own ?: &us[u];
        pairs += own != NULL;
        add_marked_trial(recording, marks, cs[c], &cs[c], own);
        c++;
    }
    if (pairs == 0 && !isnan(lag_ms))
        import_note(import,
                    "no US comes within %g ms of a CS, so no trial is paired. One comes %g ms "
                    "after; a longer --after-ms would take it in.",
                    import->options->after_ms, lag_ms);
}

static bool cut_at_marks(struct recording *recording, bool *is_mark)
{
    const struct import_options *options = recording->import->options;
    const char *const wanted[] = {options->cs_mark, options->us_mark};
    struct onsets marks[2] = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < 2; i++) {
        ok = !wanted[i] ||
             find_onsets(recording, i == 0 ? "--cs-mark" : "--us-mark", wanted[i], &marks[i]);
        if (ok && wanted[i] && marks[i].channel != NO_CHANNEL)
            is_mark[marks[i].channel] = true;
    }
    if (ok)
        pair_marks(recording, marks);
    free(marks[0].items);
    free(marks[1].items);
    return ok;
}

/* ---- By a list ---- */

static bool cut_by_list(struct recording *recording, const char *path)
{
    const struct import *import = recording->import;
    struct traces *traces = recording->traces;
    for (size_t i = 1; i < recording->block_count; i++)
        if (recording->blocks[i].first_ms <= recording->blocks[i - 1].last_ms)
            return import_fail(import,
                               "its times start again in each of %zu blocks, so a list of onsets "
                               "cannot say where a trial is. "
                               "Give --cs-mark or --us-mark.",
                               recording->block_count);
    if (!read_onsets_table(traces, path))
        return false;
    for (struct imported_trace *trace = traces->items; trace < traces->items + traces->count;
         trace++) {
        struct description *said = &trace->said;
        double cs = said->given[FIELD_CS] ? said->times[FIELD_CS] : NAN,
               us = said->given[FIELD_US] ? said->times[FIELD_US] : NAN;
        trace->zero_ms = isnan(cs) ? us : cs;
        if (!(fabs(trace->zero_ms) < 1e15))
            return FAIL(import->error, "%s:%zu: this row has no onset", path, said->line);
        /* With --cs-ms none, the onsets of a plain list are those of a US. */
        bool is_us = isnan(import->options->cs_ms) && !said->given[FIELD_US];
        said->times[FIELD_CS] = is_us ? NAN : cs - trace->zero_ms;
        said->times[FIELD_US] = is_us                   ? 0
                                : said->given[FIELD_US] ? tidy_ms(us - trace->zero_ms)
                                                        : said->times[FIELD_US];
        said->given[FIELD_US] |= is_us;
        while (trace->block + 1 < recording->block_count &&
               recording->blocks[trace->block + 1].first_ms <= trace->zero_ms)
            trace->block++;
        if (recording->blocks->said.given[FIELD_RULE] && !said->given[FIELD_RULE])
            said->texts[FIELD_RULE] = recording->blocks->said.texts[FIELD_RULE];
    }
    return true;
}

/* ---- Uncut ---- */

static bool take_channels_as_trials(struct recording *recording)
{
    recording->signal_name = "";
    for (size_t i = 0; i < recording->channel_count; i++) {
        struct marker marker;
        const char *name = recording->channels[i].name;
        size_t channel;
        if (!is_signal_channel(&recording->channels[i]))
            continue;
        if (!find_signal(recording, "--value", name, &channel) ||
            !survey_channel(recording, i, &marker) ||
            !question_marker(recording->import, name, &marker))
            return false;
        struct imported_trace *trace = add_cut(recording, 0, NAN);
        description_set_text(recording->traces, &trace->said, FIELD_TRIAL, name);
        trace->channel = i;
    }
    return recording->traces->count > 0 ||
           import_fail(recording->import, "it has no channel of numbers");
}

static bool take_whole(struct recording *recording, const bool *marks)
{
    const struct import *import = recording->import;
    const struct import_options *options = import->options;
    bool is_one = recording->block_count == 1, is_long = has_long_blocks(recording);
    if (options->layout == LAYOUT_CONTINUOUS ||
        (!options->layout && !recording->has_a_block_a_trial &&
         (is_long || (is_one && (recording->remark_count > 0 || recording->read))))) {
        struct buffer names = {0}, remarks = {0};
        list_remarks(recording, NO_CHANNEL, &remarks);
        import_fail(import,
                    "this is a continuous recording. Say where its trials are, with --cs-mark or "
                    "--us-mark, or with --layout continuous "
                    "and a list of onsets as --trials. Its channels are: %s.%s%s",
                    recording_list(recording, &names), remarks.length ? " Its comments are: " : "",
                    buffer_text(&remarks));
        buffer_free(&names);
        buffer_free(&remarks);
        return false;
    }
    recording->length_ms = 0;
    if (is_one && !options->value && recording->usual_channel == NO_CHANNEL)
        return take_channels_as_trials(recording);
    if (!is_one && recording->usual_channel == NO_CHANNEL)
        import_note(import,
                    "each of its %zu blocks was taken for a trial. --cs-mark or --us-mark would "
                    "cut them at marks.",
                    recording->block_count);
    for (size_t block = 0; block < recording->block_count; block++) {
        struct description *said = &add_cut(recording, block, NAN)->said;
        if (recording->has_a_block_a_trial)
            said->texts[FIELD_TRIAL] = recording->blocks[block].said.texts[FIELD_TRIAL];
    }
    return choose_signals(recording, marks);
}

/* ---- All ---- */

static bool check_cuts(const struct recording *recording)
{
    const struct import *import = recording->import;
    const struct traces *traces = recording->traces;
    double window_ms = import->options->before_ms + import->options->after_ms, samples = 0,
           closest = INFINITY;
    for (size_t i = 0; i < recording->channel_count; i++)
        samples += (double)recording->channels[i].numbers *
                   fmin(1, window_ms / fmax(recording->length_ms, 1e-9)) * (double)traces->count;
    for (const struct imported_trace *trace = traces->items + 1;
         trace < traces->items + traces->count; trace++)
        closest = trace->block == trace[-1].block
                      ? fmin(closest, fabs(trace->zero_ms - trace[-1].zero_ms))
                      : closest;
    if (closest < import->options->after_ms - 1e-6)
        import_note(import,
                    "some trials are only %g ms apart, so one takes in the next one's stimulus. "
                    "--after-ms can end them sooner.",
                    closest);
    return (samples <= MOST_RECORDED_SAMPLES && traces->count <= MOST_IMPORTED_TRIALS) ||
           import_fail(import,
                       "its %zu trials would have more than the limit of %d samples or %d trials",
                       traces->count, MOST_RECORDED_SAMPLES, MOST_IMPORTED_TRIALS);
}

bool import_recording(struct recording *recording)
{
    const struct import_options *options = recording->import->options;
    if (recording->import->summary)
        return describe_recording(recording);
    bool marks[MOST_RECORDED_CHANNELS] = {0}, is_marked = options->cs_mark || options->us_mark;
    const char *list = options->layout == LAYOUT_CONTINUOUS || recording->read || recording->onsets
                           ? options->trials ?: recording->onsets
                           : NULL;
    recording->traces->recording = recording;
    bool ok = !is_marked && !list
                  ? take_whole(recording, marks)
                  : (is_marked ? cut_at_marks(recording, marks) : cut_by_list(recording, list)) &&
                        check_cuts(recording) && choose_signals(recording, marks);
    return ok && traces_store(recording->traces);
}
