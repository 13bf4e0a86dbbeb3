/* What `first info` says of a recording. */
#include <stdlib.h>
#include <string.h>

#include "library/import/cuts.h"
#include "library/import/onsets.h"

struct mark_advice {
    char cs[160], us[160];
    bool cs_is_named;
    bool marks[MOST_RECORDED_CHANNELS];
};

static void suggest(struct mark_advice *advice, const char *name, const char *value)
{
    bool is_us = names_a_us(name) || (value && names_a_us(value)), is_named = names_a_mark(name);
    char *mark = is_us ? advice->us : advice->cs;
    if (mark[0] && (is_us || advice->cs_is_named || !is_named))
        return;
    advice->cs_is_named |= !is_us && is_named;
    snprintf(mark, sizeof advice->cs, "%.70s%s%.70s", name, value ? "=" : "", value ?: "");
}

/* Of several codes, one that comes often, and is not the channel's level of rest. */
static void suggest_code(struct mark_advice *advice, const char *name, const struct marker *marker)
{
    size_t best = SIZE_MAX;
    char code[32];
    for (size_t i = 0; marker_has_codes(marker) && marker->code_count > 2 && i < marker->code_count;
         i++)
        if (marker->codes[i] != marker->lowest &&
            (best == SIZE_MAX || marker->times[i] > marker->times[best]))
            best = i;
    if (best != SIZE_MAX)
        snprintf(code, sizeof code, "%g", rint(marker->codes[best]));
    suggest(advice, name, best == SIZE_MAX ? NULL : code);
}

static bool describe_channel(struct recording *recording, size_t index, struct mark_advice *advice)
{
    const struct recorded_channel *channel = &recording->channels[index];
    const struct recorded_block block = block_of(recording, 0, index);
    struct marker marker = {0};
    struct buffer values = {0};
    if (channel->numbers > 0 && !survey_channel(recording, index, &marker))
        return false;
    advice->marks[index] = is_marker(&marker) && recording->block_count <= 10 * marker.rises;
    if (is_signal_channel(channel)) {
        char rate[64] = "uneven times";
        if (block.period_ms > 0)
            snprintf(rate, sizeof rate, "%g Hz", 1000 / block.period_ms);
        if (advice->marks[index])
            buffer_print(&values, "a marker that rises %zu times: ", marker.rises);
        struct buffer list = {0};
        if (advice->marks[index])
            marker_list(&marker, &list);
        else
            buffer_print(&list, "from %g to %g", marker.lowest, marker.highest);
        import_describe(recording->import, "channel  %-12s %s, %s%s %s", channel->name, rate,
                        buffer_text(&values), list.bytes,
                        advice->marks[index] ? "" : channel->units);
        buffer_free(&list);
    }
    if (advice->marks[index])
        suggest_code(advice, channel->name, &marker);
    buffer_clear(&values);
    const char *commonest = list_remarks(recording, index, &values);
    if (commonest) {
        import_describe(recording->import, "marks    %-12s %s", channel->name, values.bytes);
        if (!is_signal_channel(channel))
            suggest(advice, channel->name, commonest);
    }
    buffer_free(&values);
    return true;
}

bool describe_recording(struct recording *recording)
{
    const struct import *import = recording->import;
    const struct import_options *options = import->options;
    struct mark_advice advice = {.cs_is_named = false};
    const struct recorded_block *block = recording->blocks;
    if (recording->block_count > 1)
        import_describe(import, "%zu blocks or trials, of which the first runs from %g to %g ms",
                        recording->block_count, block->first_ms, block->last_ms);
    else
        import_describe(import, "%g s long, from %g ms%s%s", recording->length_ms / 1000,
                        block->first_ms, recording->date[0] ? ", recorded " : "", recording->date);
    for (size_t i = 0; i < recording->channel_count; i++)
        if (!describe_channel(recording, i, &advice))
            return false;
    size_t response = likeliest_channel(recording, advice.marks);
    bool is_long = has_long_blocks(recording) || recording->read;
    bool is_marked = (advice.cs[0] || advice.us[0]) && !recording->onsets &&
                     !cuts_trials(options) &&
                     (recording->usual_channel == NO_CHANNEL || recording->block_count == 1);
    bool has_signals = is_marked || is_long || recording->onsets || recording->block_count > 1 ||
                       recording->usual_channel != NO_CHANNEL;
    if (has_signals && response != NO_CHANNEL && !options->value)
        import_advise(import, "--value", recording->channels[response].name);
    if (!has_signals)
        import_describe(import, "Each channel would be a trial. If they are one recording, add "
                                "--layout continuous --trials ONSETS.csv.");
    if (is_marked && (strchr(advice.cs, '=') || strchr(advice.us, '=')))
        import_note(import, "the mark shown is only the commonest. Put those of your stimuli after "
                            "the =, with commas between.");
    if (is_marked && advice.cs[0])
        import_advise(import, "--cs-mark", advice.cs);
    if (is_marked && advice.us[0])
        import_advise(import, "--us-mark", advice.us);
    if (is_long && !is_marked && !recording->onsets && !cuts_trials(options)) {
        import_advise(import, "--layout", "continuous");
        import_advise(import, "--trials", "ONSETS.csv");
    }
    return true;
}
