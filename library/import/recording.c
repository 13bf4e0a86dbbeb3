#include "library/import/recording.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>

#include "library/import/grid.h"
#include "support/array.h"
#include "support/number.h"
#include "support/text.h"

void recording_start(struct recording *recording, struct traces *traces)
{
    *recording = (struct recording){traces, traces->import, .usual_channel = NO_CHANNEL,
                                    .minus = NO_CHANNEL};
}

void recording_free(struct recording *recording)
{
    for (size_t i = 0; i < recording->block_count; i++)
        free(recording->blocks[i].said.others);
    free(recording->channels);
    free(recording->blocks);
    free(recording->remarks);
    free(recording->others);
    spool_free(&recording->spool);
    buffer_free(&recording->cut.samples);
}

/* ---- Channels ---- */

static size_t find_named(const struct recording *recording, const char *name, size_t length)
{
    for (size_t i = 0; i < recording->channel_count; i++)
        if (strlen(recording->channels[i].name) == length &&
            strncasecmp(recording->channels[i].name, name, length) == 0)
            return i;
    return NO_CHANNEL;
}

size_t recording_find(const struct recording *recording, const char *name)
{
    size_t found = find_named(recording, name, strlen(name)), bare = strcspn(name, "([");
    double number = number_in(name);
    while (bare > 0 && name[bare - 1] == ' ')
        bare--;
    found = found == NO_CHANNEL ? find_named(recording, name, bare) : found;
    return found == NO_CHANNEL && number >= 1 && number <= (double)recording->channel_count &&
                   number == rint(number)
               ? (size_t)number - 1
               : found;
}

bool recording_add_channel(struct recording *recording, const char *name, const char *units)
{
    if (recording->channel_count == MOST_RECORDED_CHANNELS)
        return import_fail(recording->import, "more than the limit of %d channels",
                           MOST_RECORDED_CHANNELS);
    char own[128];
    snprintf(own, sizeof own, "%.100s", name);
    if (!name[0])
        snprintf(own, sizeof own, "%zu", recording->channel_count + 1);
    size_t length = strlen(own);
    for (int copy = 2; find_named(recording, own, strlen(own)) != NO_CHANNEL; copy++)
        snprintf(own + length, sizeof own - length, "_%d", copy);
    if (strlen(own) > length && name[0])
        import_note(
            recording->import,
            "several channels are named %.100s. The later ones have _2, _3 and so on after that.",
            name);
    struct names *texts = &recording->traces->texts;
    *APPEND(recording->channels, recording->channel_count) = (struct recorded_channel){
        names_keep(texts, own), names_keep(texts, units), .gain = 1, .lowest = NAN, .highest = NAN};
    return true;
}

size_t recording_comments(struct recording *recording)
{
    size_t found = find_named(recording, COMMENTS, strlen(COMMENTS));
    return found != NO_CHANNEL || !recording_add_channel(recording, COMMENTS, "")
               ? found
               : recording->channel_count - 1;
}

bool is_signal_channel(const struct recorded_channel *channel)
{
    return channel->numbers > channel->texts;
}

const char *recording_list(const struct recording *recording, struct buffer *text)
{
    enum { MOST_LISTED = 40 };
    for (size_t i = 0; i < recording->channel_count && i <= MOST_LISTED; i++)
        buffer_print(text, "%s%s", i ? ", " : "",
                     i < MOST_LISTED ? recording->channels[i].name : "...");
    return buffer_text(text);
}

/* ---- Blocks ---- */

/* The width of the band in which a block's times lie about an even grid. */
static double scatter_of(const struct recording *recording, const struct recorded_block *block,
                         double period)
{
    double times[4096], lowest = 0, highest = 0;
    for (size_t row = 0; row < block->count && highest - lowest < 10 * period;
         row += COUNT_OF(times)) {
        size_t count = MIN(block->count - row, COUNT_OF(times));
        if (!spool_read(&recording->spool, 0, block->first + row, count, times))
            return INFINITY;
        for (size_t i = 0; i < count; i++) {
            double off = times[i] - block->first_ms - (double)(row + i) * period;
            lowest = off < lowest ? off : lowest;
            highest = off > highest ? off : highest;
        }
    }
    return highest - lowest;
}

static double settle_period(const struct recording *recording, const struct recorded_block *block)
{
    double rate = recording->import->options->rate_hz, stated = block->period_ms;
    if (block->count < 2)
        return stated > 0 ? stated : 1;
    double steps = (double)(block->count - 1), span = block->last_ms - block->first_ms,
           period = span / steps;
    if (stated > 0 && fabs(span - steps * stated) <= 0.5 * stated + 1e-5 * fabs(block->last_ms))
        return stated;
    double band = span > 0 ? scatter_of(recording, block, period) : INFINITY;
    for (int guess = 0; band < 0.75 * period && guess < ROUND_PERIODS; guess++)
        if (fabs(round_period(period, guess) - period) * steps <= band + 2e-6)
            return round_period(period, guess);
    if (band < 0.75 * period)
        return period;
    if (rate == 0 || fabs(span - steps * 1000 / rate) > 2000 / rate + 0.05 * span)
        return 0;
    import_note(recording->import, "its times are uneven, and the samples were taken to have come "
                                   "evenly, at the --rate given.");
    return 1000 / rate;
}

/* Blocks whose times start again are laid end to end. */
bool recording_end(struct recording *recording)
{
    if (recording->block_count == 0)
        return import_fail(recording->import, "it has no samples");
    struct recorded_block *block = &recording->blocks[recording->block_count - 1];
    block->period_ms = settle_period(recording, block);
    bool runs_on = block > recording->blocks && block->first_ms > block[-1].last_ms;
    block->shift_ms = runs_on ? block[-1].shift_ms : recording->length_ms - block->first_ms;
    recording->length_ms = fmin(block->shift_ms + block->last_ms + block->period_ms, 1e12);
    return true;
}

bool recording_begin_block(struct recording *recording, double period_ms)
{
    if (recording->block_count == MOST_IMPORTED_TRIALS / 10)
        return import_fail(recording->import,
                           "its times start again more often than the limit of %d times",
                           MOST_IMPORTED_TRIALS / 10);
    if (recording->block_count > 0)
        recording_end(recording);
    else
        recording->spool.columns = recording->channel_count + 1;
    *APPEND(recording->blocks, recording->block_count) =
        (struct recorded_block){recording->spool.rows, .period_ms = period_ms};
    return true;
}

bool recording_add_row(struct recording *recording, const double *row)
{
    struct recorded_block *block = &recording->blocks[recording->block_count - 1];
    if (recording->spool.rows * recording->spool.columns > MOST_RECORDED_SAMPLES)
        return import_fail(recording->import, "more than the limit of %d samples in a recording",
                           MOST_RECORDED_SAMPLES);
    block->first_ms = block->count++ == 0 ? row[0] : block->first_ms;
    block->last_ms = row[0];
    for (size_t i = 1; i < recording->spool.columns; i++)
        recording->channels[i - 1].numbers += isnan(row[i]) == 0;
    return spool_add(&recording->spool, row, recording->import->error);
}

bool recording_add_remark(struct recording *recording, size_t channel, double time_ms,
                          const char *text)
{
    if (recording->remark_count == MOST_REMARKS)
        return import_fail(recording->import, "more than the limit of %d comments and marks",
                           MOST_REMARKS);
    if (channel == NO_CHANNEL)
        return false;
    char kept[256];
    snprintf(kept, sizeof kept, "%s", text);
    size_t block = recording->block_count - 1;
    recording->channels[channel].texts++;
    *APPEND(recording->remarks, recording->remark_count) = (struct remark){
        block, channel, recording->blocks[block].count, time_ms,
        names_keep(&recording->traces->texts, is_utf8(kept, strlen(kept)) ? kept : "?")};
    return true;
}

/* ---- Samples ---- */

struct recorded_block block_of(const struct recording *recording, size_t block, size_t channel)
{
    struct recorded_block own = recording->blocks[block];
    if (recording->channels[channel].period_ms > 0) {
        own.period_ms = recording->channels[channel].period_ms;
        own.count = recording->channels[channel].numbers;
    }
    return own;
}

bool recording_read(const struct recording *recording, const struct recorded_block *block,
                    size_t channel, size_t first, size_t count, double *raw)
{
    return count == 0 ||
           (recording->read
                ? recording->read(recording->reader, channel, first, count, raw)
                : spool_read(&recording->spool, channel + 1, block->first + first, count, raw)) ||
           import_fail(recording->import, "cannot read its samples");
}

double recording_time(const struct recording *recording, const struct recorded_block *block,
                      size_t row)
{
    double time = block->first_ms + (double)row * block->period_ms;
    if (block->period_ms == 0 && block->count > 0)
        recording_read(recording, block, NO_CHANNEL, MIN(row, block->count - 1), 1, &time);
    return time;
}

size_t recording_row(const struct recording *recording, const struct recorded_block *block,
                     double time_ms)
{
    if (block->period_ms > 0)
        return (size_t)fmin(fmax(ceil((time_ms - block->first_ms) / block->period_ms - 1e-5), 0),
                            (double)block->count);
    size_t low = 0, high = block->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (recording_time(recording, block, middle) < time_ms - 1e-6)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
