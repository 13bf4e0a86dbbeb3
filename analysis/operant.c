#include "analysis/operant.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/vector.h"

const struct operant_layout operant_layouts[OPERANT_UNITS] = {
    {"totals",
     "Responses in the whole session",
     0,
     {"length_s", "responses", "reinforcers", "per_minute", "mean_irt_ms", "median_irt_ms",
      "mean_pause_ms", "median_pause_ms"}},
    {"bins",
     "Responses in each bin of time",
     60,
     {"bin", "start_s", "end_s", "responses", "reinforcers", "per_minute", "cumulative"}},
    {"irts",
     "The histogram of inter-response times",
     0.5,
     {"from_s", "to_s", "irts", "proportion", "per_opportunity"}},
    {"responses",
     "Each response, and the time since the one before",
     0,
     {"number", "time_ms", "irt_ms", "reinforcers"}},
    {"reinforcers",
     "Each reinforcer, the responses that led to it and the pause after it",
     0,
     {"number", "time_ms", "responses", "pause_ms"}},
    {"stimuli",
     "Responses in each stimulus, and in as long a time before it",
     0,
     {"number", "time_ms", "length_ms", "before", "during", "suppression_ratio"}},
};

/* One response of one subject. */
struct table_source {
    const struct operant_table *table;
    const struct behaviour *behaviour;
    const char *name;
    const struct times *responses, *reinforcers;
    struct intervals irts, pauses;
    nanos width;
};

#define ROW(source, ...)                                                                           \
    (source)->table->add_row((source)->table->context, (source)->name,                             \
                             (const double[]){__VA_ARGS__})

static double to_s(nanos time)
{
    return (double)time / (double)SECOND;
}

static void add_totals(const struct table_source *source)
{
    const struct intervals *irts = &source->irts, *pauses = &source->pauses;
    double length_s = to_s(source->behaviour->length), count = (double)source->responses->count;
    ROW(source, length_s, count, (double)source->reinforcers->count, 60 * count / length_s,
        vector_mean(irts->items, irts->count), vector_median(irts->items, irts->count),
        vector_mean(pauses->items, pauses->count), vector_median(pauses->items, pauses->count));
}

static bool add_bins(const struct table_source *source)
{
    size_t bins = count_bins(source->behaviour, source->width), so_far = 0;
    for (size_t i = 0; bins <= MOST_BINS && i < bins; i++) {
        const struct bin bin = bin_of(source->behaviour, source->responses, source->width, i);
        so_far += bin.count;
        ROW(source, (double)i + 1, to_s(bin.start), to_s(bin.end), (double)bin.count,
            (double)bin_of(source->behaviour, source->reinforcers, source->width, i).count,
            bin.per_minute, (double)so_far);
    }
    return bins <= MOST_BINS;
}

/* IRTs per opportunity (Anger, 1956): those in a bin, of those that are at least as long. */
static bool add_irts(const struct table_source *source)
{
    const struct intervals *irts = &source->irts;
    if (irts->count == 0)
        return true;
    double needed =
        irts->items[vector_peak(irts->items, irts->count)] / to_ms(source->width) + 1e-9;
    if (needed >= MOST_BINS)
        return false;
    size_t bins = (size_t)needed + 1, *counts = histogram_of(irts, to_ms(source->width), bins);
    for (size_t i = 0, left = irts->count; i < bins; left -= counts[i++])
        ROW(source, to_s((nanos)i * source->width), to_s((nanos)(i + 1) * source->width),
            (double)counts[i], (double)counts[i] / (double)irts->count,
            (double)counts[i] / (double)left);
    free(counts);
    return true;
}

static void add_responses(const struct table_source *source)
{
    for (size_t i = 0; i < source->responses->count; i++) {
        nanos time = source->responses->items[i];
        ROW(source, (double)i + 1, to_ms(time), i > 0 ? source->irts.items[i - 1] : NAN,
            (double)times_before(source->reinforcers, time));
    }
}

static void add_reinforcers(const struct table_source *source)
{
    const nanos *times = source->reinforcers->items;
    for (size_t i = 0; i < source->reinforcers->count; i++)
        ROW(source, (double)i + 1, to_ms(times[i]),
            (double)times_within(source->responses, i > 0 ? times[i - 1] + 1 : 0, times[i] + 1),
            source->pauses.items[i]);
}

/* The ratio is during / (before + during). It needs as much time before as during. */
static void add_stimuli(const struct table_source *source)
{
    const struct series *stimulus = behaviour_find(source->behaviour, source->table->stimulus);
    struct series ended = *stimulus;
    /* In a MED-PC file, the end of a stimulus is an event of its own. */
    if (!source->behaviour->recorded && stimulus->offsets.count == 0) {
        struct error name;
        error_set(&name, "%s-off", stimulus->name);
        ended.offsets = behaviour_find(source->behaviour, name.text)->onsets;
        ended.onsets.count = ended.offsets.count > 0 ? ended.onsets.count : 0;
    }
    for (size_t i = 0; i < ended.onsets.count; i++) {
        nanos on = stimulus->onsets.items[i];
        nanos off = series_offset(source->behaviour, &ended, i);
        nanos length = off - on;
        double before =
            on >= length ? (double)times_within(source->responses, on - length, on) : NAN;
        double during = (double)times_within(source->responses, on, off);
        ROW(source, (double)i + 1, to_ms(on), to_ms(length), before, during,
            during / (before + during));
    }
}

static bool add_source(const struct table_source *source)
{
    switch (source->table->unit) {
    case OPERANT_BIN:
        return add_bins(source);
    case OPERANT_IRT:
        return add_irts(source);
    case OPERANT_RESPONSE:
        add_responses(source);
        return true;
    case OPERANT_REINFORCER:
        add_reinforcers(source);
        return true;
    case OPERANT_STIMULUS:
        add_stimuli(source);
        return true;
    default:
        add_totals(source);
        return true;
    }
}

bool operant_add_rows(const struct operant_table *table, const struct behaviour *behaviour,
                      struct error *error)
{
    double bin_s = table->bin_s > 0 ? table->bin_s : operant_layouts[table->unit].usual_bin_s;
    bool ok = true;
    for (size_t i = 0; ok && i < behaviour->count; i++) {
        const struct series *series = &behaviour->series[i];
        if (!series->is_response)
            continue;
        const struct times *reinforcers = behaviour_reinforcers(behaviour);
        const struct table_source source = {table,
                                            behaviour,
                                            series->name,
                                            &series->onsets,
                                            reinforcers,
                                            inter_response_times(&series->onsets),
                                            reinforcement_pauses(&series->onsets, reinforcers),
                                            llround(bin_s * (double)SECOND)};
        ok = add_source(&source) ||
             FAIL(error, "bins of %g s would be more than the limit of %d. Give a larger --bin-s.",
                  bin_s, MOST_BINS);
        free(source.irts.items);
        free(source.pauses.items);
    }
    return ok;
}
