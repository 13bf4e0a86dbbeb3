/* The samples of a trial that is cut from a recording. */
#include <stdlib.h>

#include "library/import/cuts.h"
#include "support/memory.h"
#include "support/number.h"

static double start_of(const struct recording *recording, const struct imported_trace *trace)
{
    return isnan(trace->zero_ms) ? -INFINITY
                                 : trace->zero_ms - recording->import->options->before_ms;
}

static double end_of(const struct recording *recording, const struct imported_trace *trace)
{
    return isnan(trace->zero_ms) ? INFINITY : trace->zero_ms + recording->import->options->after_ms;
}

void place_in_recording(const struct recording *recording, const struct imported_trace *trace,
                        struct trial *trial)
{
    const struct recorded_block block = block_of(recording, trace->block, trace->channel);
    double step = block.period_ms > 0 ? block.period_ms
                                      : 2 * (block.last_ms - block.first_ms) / (double)block.count;
    double end =
        block.period_ms > 0 ? block.first_ms + (double)block.count * step : block.last_ms + step;
    trial->other_count = (int64_t)recording->other_count;
    if (isnan(trace->zero_ms))
        return;
    trial->origin_ms = tidy_ms(trace->zero_ms + block.shift_ms);
    if (start_of(recording, trace) <= block.first_ms - step + 1e-6 ||
        end_of(recording, trace) > end + 1e-6)
        trial->flags |= TRIAL_TRUNCATED;
}

static bool is_clipped(const struct recorded_channel *channel, const double *raw, size_t count)
{
    bool clipped = false;
    for (size_t i = 0; i < count; i++)
        clipped |= raw[i] == channel->lowest || raw[i] == channel->highest;
    return clipped;
}

/* Two channels of one scale stay whole numbers, which are stored compactly. */
static void subtract(const struct recorded_channel *minus, const double *reference, double *raw,
                     struct signal *signal)
{
    bool alike = minus->gain == signal->gain;
    signal->flags |= is_clipped(minus, reference, signal->count) ? TRIAL_CLIPPED : 0;
    for (size_t i = 0; i < signal->count; i++)
        raw[i] = alike ? raw[i] - reference[i] : raw[i] * signal->gain - reference[i] * minus->gain;
    signal->gain = alike ? signal->gain : 1;
    signal->offset -= minus->offset;
}

/* A slower channel may have a number in every so many rows, and gaps between. */
static void drop_padding(double *raw, struct signal *signal)
{
    size_t first = 0, step = 0, present = 0;
    for (size_t i = 0; i < signal->count; i++) {
        if (isnan(raw[i]))
            continue;
        first = present == 0 ? i : first;
        step = present == 1 ? i - first : step;
        if (step == 1 || i != first + present++ * step)
            return;
    }
    if (present < 4 || first >= step || first + present * step < signal->count)
        return;
    for (size_t i = 0; i < present; i++)
        raw[i] = raw[first + i * step];
    signal->first_ms = tidy_ms(signal->first_ms + (double)first * signal->period_ms);
    signal->period_ms *= (double)step;
    signal->count = present;
}

static bool place_by_times(struct recording *recording, const double *times, double zero,
                           struct signal *signal)
{
    struct timed_sample *samples = allocate(signal->count, sizeof *samples);
    for (size_t i = 0; i < signal->count; i++)
        samples[i] = (struct timed_sample){tidy_ms(times[i] - zero), signal->raw[i], 0};
    struct placed_samples *cut = &recording->cut;
    bool ok = place_samples(recording->traces, samples, signal->count, cut);
    free(samples);
    signal->first_ms = cut->first_ms;
    signal->period_ms = cut->period_ms;
    signal->raw = (const void *)cut->samples.bytes;
    signal->count = cut->samples.length / sizeof(double);
    signal->flags |= cut->uneven ? TRIAL_UNEVEN : 0;
    return ok;
}

bool cut_signal(struct recording *recording, const struct imported_trace *trace, size_t which,
                struct signal *signal)
{
    size_t index = which == 0 ? trace->channel : recording->others[which - 1];
    const struct recorded_channel *channel = &recording->channels[index];
    const struct recorded_block block = block_of(recording, trace->block, index);
    size_t first = recording_row(recording, &block, start_of(recording, trace));
    size_t count = recording_row(recording, &block, end_of(recording, trace)) - first;
    double zero = isnan(trace->zero_ms) ? 0 : trace->zero_ms;
    if (count > TRIAL_MOST_SAMPLES)
        return import_fail(recording->import,
                           "a trial would have more than the limit of %d samples",
                           TRIAL_MOST_SAMPLES);
    buffer_clear(&recording->cut.samples);
    double *raw = (void *)buffer_reserve(&recording->cut.samples, 2 * count * sizeof *raw),
           *spare = raw + count;
    if (!recording_read(recording, &block, index, first, count, raw))
        return false;
    *signal = (struct signal){which == 0 ? recording->signal_name : channel->name,
                              channel->units,
                              count ? tidy_ms(recording_time(recording, &block, first) - zero) : 0,
                              block.period_ms > 0 ? block.period_ms : 1,
                              channel->gain,
                              channel->offset,
                              raw,
                              count,
                              is_clipped(channel, raw, count) ? TRIAL_CLIPPED : 0};
    if (which == 0 && recording->minus != NO_CHANNEL) {
        if (!recording_read(recording, &block, recording->minus, first, count, spare))
            return false;
        subtract(&recording->channels[recording->minus], spare, raw, signal);
    }
    if (block.period_ms > 0)
        drop_padding(raw, signal);
    return block.period_ms > 0 || count < 2 ||
           (recording_read(recording, &block, NO_CHANNEL, first, count, spare) &&
            place_by_times(recording, spare, zero, signal));
}
