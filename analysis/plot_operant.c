#include "analysis/plot_operant.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/vector.h"

/* Events closer than a RESOLUTIONth of the session cannot be told apart on paper. */
enum { RESOLUTION = 3000, MOST_RASTER_ROWS = 24 };

static double to_minutes(nanos time)
{
    return to_ms(time) / 60000;
}

/* The responses to draw: the most frequent, as many as there are colours, in the order of names. */
static size_t choose_responses(const struct behaviour *behaviour, const struct series **chosen)
{
    size_t count = 0;
    for (const struct series *each = behaviour->series; each < behaviour->series + behaviour->count;
         each++) {
        if (!each->is_response)
            continue;
        chosen[count++] = each;
        size_t rarest = 0;
        for (size_t i = 1; i < count; i++)
            rarest = chosen[i]->onsets.count <= chosen[rarest]->onsets.count ? i : rarest;
        if (count > SERIES_STYLES)
            for (count--; rarest < count; rarest++)
                chosen[rarest] = chosen[rarest + 1];
    }
    return count;
}

static void start_session_panel(struct plot *plot, const struct behaviour *behaviour,
                                const char *title, const char *y_label)
{
    plot_panel(plot, title, "Time (min)", y_label, "");
    plot_command(plot, "set xrange [0:%g]\n",
                 to_minutes(behaviour->length > 0 ? behaviour->length : SECOND));
}

static void add_title(struct plot *plot, const struct series *series)
{
    plot_command(plot, " title ");
    plot_string(plot, series->name);
}

/* Adds a row for each time that is far enough from the last: the time, and then `count` of that. */
static size_t add_counts(struct plot *plot, const struct behaviour *behaviour,
                         const struct times *times, const struct times *counted, bool whole_session)
{
    size_t table = plot_table(plot);
    if (whole_session)
        PLOT_ROW(plot, 0, 0);
    nanos next = 0;
    for (size_t i = 0; i < times->count; i++) {
        if (times->items[i] < next)
            continue;
        next = times->items[i] + behaviour->length / RESOLUTION;
        PLOT_ROW(plot, to_minutes(times->items[i]),
                 (double)times_before(counted, times->items[i] + 1));
    }
    if (whole_session)
        PLOT_ROW(plot, to_minutes(behaviour->length), (double)counted->count);
    plot_end_table(plot);
    return table;
}

/* A reinforcer's pip goes on the record of the response that came last before it. */
static size_t add_pips(struct plot *plot, const struct behaviour *behaviour,
                       const struct series *const *responses, size_t count)
{
    const struct times *reinforcers = behaviour_reinforcers(behaviour);
    size_t table = plot_table(plot);
    for (size_t i = 0; i < reinforcers->count; i += reinforcers->count / RESOLUTION + 1) {
        size_t height = 0;
        nanos latest = -1;
        for (size_t r = 0; r < count; r++) {
            size_t made = times_before(&responses[r]->onsets, reinforcers->items[i] + 1);
            if (made > 0 && responses[r]->onsets.items[made - 1] > latest) {
                latest = responses[r]->onsets.items[made - 1];
                height = made;
            }
        }
        PLOT_ROW(plot, to_minutes(reinforcers->items[i]), (double)height);
    }
    plot_end_table(plot);
    return table;
}

void plot_cumulative(struct plot *plot, const struct behaviour *behaviour, const char *title,
                     double bin_s)
{
    (void)bin_s;
    const struct series *responses[SERIES_STYLES + 1];
    size_t count = choose_responses(behaviour, responses), most = 1;
    if (count == 0)
        return;
    for (size_t i = 0; i < count; i++)
        most = responses[i]->onsets.count > most ? responses[i]->onsets.count : most;
    start_session_panel(plot, behaviour, title, "Cumulative responses");
    plot_command(plot, "set yrange [0:%g]; set key top left reverse Left samplen 1.5\nplot ",
                 1.04 * (double)most);
    for (size_t i = 0; i < count; i++) {
        size_t table =
            add_counts(plot, behaviour, &responses[i]->onsets, &responses[i]->onsets, true);
        plot_command(plot, "%s$d%zu with steps ls %d", i ? ", " : "", table, series_style(i));
        add_title(plot, responses[i]);
    }
    if (behaviour_reinforcers(behaviour)->count > 0)
        plot_command(
            plot, ", $d%zu using 1:2:(%g):(%g) with vectors nohead ls %d lw 0.8 title 'reinforcer'",
            add_pips(plot, behaviour, responses, count), to_minutes(behaviour->length) / 90,
            -(double)most / 50, STYLE_INK);
}

static bool is_in_raster(const struct series *series)
{
    return series->onsets.count > 0 && strcmp(series->name, "session") != 0;
}

/* The spans in which a line was on, where they are long enough to see. */
static void add_spans(struct plot *plot, const struct behaviour *behaviour,
                      const struct series *series, size_t row)
{
    size_t table = plot_table(plot), count = 0;
    for (size_t i = 0; i < series->onsets.count; i++) {
        nanos on = series->onsets.items[i], off = series_offset(behaviour, series, i);
        if (off - on > behaviour->length / RESOLUTION && count++ < RESOLUTION)
            PLOT_ROW(plot, to_minutes(on), to_minutes(off));
    }
    plot_end_table(plot);
    if (count > 0 && plot->device != PLOT_TEXT)
        plot_command(plot,
                     "$d%zu using 1:(0):1:2:(%zu.65):(%zu.35) with boxxyerror fc rgb '#CCCCCC' "
                     "fill solid noborder, ",
                     table, row, row + 1);
}

void plot_raster(struct plot *plot, const struct behaviour *behaviour, const char *title,
                 double bin_s)
{
    (void)bin_s;
    const struct series *rows[MOST_RASTER_ROWS];
    size_t count = 0;
    for (int responses = 1; responses >= 0; responses--)
        for (size_t i = 0; i < behaviour->count && count < MOST_RASTER_ROWS; i++)
            if (is_in_raster(&behaviour->series[i]) &&
                behaviour->series[i].is_response == responses)
                rows[count++] = &behaviour->series[i];
    if (count == 0)
        return;
    plot->wide = true;
    start_session_panel(plot, behaviour, title, "");
    plot_command(plot, "set yrange [%zu.6:0.4]; set ytics scale 0 (", count);
    for (size_t i = 0; i < count; i++) {
        plot_tic_label(plot, rows[i]->name);
        plot_command(plot, " %zu%s", i + 1, i + 1 < count ? ", " : ")\nplot ");
    }
    for (size_t i = 0; i < count; i++) {
        if (rows[i]->offsets.count > 0)
            add_spans(plot, behaviour, rows[i], i);
        plot_command(plot, "$d%zu using 1:(%zu.65):(0):(0.7) with vectors nohead ls %d lw 0.5%s",
                     add_counts(plot, behaviour, &rows[i]->onsets, &rows[i]->onsets, false), i,
                     rows[i]->is_response ? series_style(0) : STYLE_INK, i + 1 < count ? ", " : "");
    }
}

void plot_rates(struct plot *plot, const struct behaviour *behaviour, const char *title,
                double bin_s)
{
    const struct series *responses[SERIES_STYLES + 1];
    size_t count = choose_responses(behaviour, responses);
    double length_s = to_ms(behaviour->length) / 1000;
    if (count == 0 || length_s <= 0)
        return;
    bin_s = bin_s > 0         ? fmax(bin_s, length_s / MOST_PLOTTED_BINS)
            : length_s >= 600 ? 60 * round_step(fmax(1, length_s / 7200))
                              : round_step(fmax(1e-3, length_s / 30));
    nanos width = llround(bin_s * (double)SECOND);
    start_session_panel(plot, behaviour, title, "Responses per minute");
    plot_command(plot, "set yrange [0:1<*]; set key outside top center horizontal reverse Left "
                       "samplen 1.5\nplot ");
    for (size_t i = 0; i < count; i++) {
        size_t table = plot_table(plot);
        for (size_t index = 0; index < count_bins(behaviour, width); index++) {
            const struct bin bin = bin_of(behaviour, &responses[i]->onsets, width, index);
            /* The rate in a sliver of a bin is noise. */
            if (index == 0 || 2 * (bin.end - bin.start) >= width)
                PLOT_ROW(plot, to_minutes(bin.start / 2 + bin.end / 2), bin.per_minute);
        }
        plot_end_table(plot);
        plot_command(plot, "%s$d%zu with linespoints ls %d ps 0.4", i ? ", " : "", table,
                     series_style(i));
        add_title(plot, responses[i]);
    }
}

/* The bins reach to several times the median, and the last one holds all that is longer. */
static void plot_intervals(struct plot *plot, const struct behaviour *behaviour, const char *title,
                           double bin_s, bool pauses)
{
    enum { BINS = 30 };
    const struct series *responses[SERIES_STYLES + 1];
    struct intervals intervals[SERIES_STYLES];
    size_t count = choose_responses(behaviour, responses), most = 0;
    double reach_ms = NAN;
    for (size_t i = 0; i < count; i++) {
        intervals[i] =
            pauses ? reinforcement_pauses(&responses[i]->onsets, behaviour_reinforcers(behaviour))
                   : inter_response_times(&responses[i]->onsets);
        size_t present = vector_present(intervals[i].items, intervals[i].count);
        if (present > most)
            reach_ms =
                fmax(1, (pauses ? 3 : 6) * vector_median(intervals[i].items, intervals[i].count));
        most = present > most ? present : most;
    }
    if (most > 0) {
        bin_s = bin_s > 0 ? bin_s : round_step(reach_ms / 1000 / BINS);
        plot_panel(plot, title, pauses ? "Post-reinforcement pause (s)" : "Inter-response time (s)",
                   "Count", "");
        plot_mark(plot, BINS * bin_s, "longer", STYLE_GUIDE);
        plot_command(plot,
                     "set xrange [0:%g]; set yrange [0:5<*]\n"
                     "set key at graph 0.92, 0.98 top right reverse Left samplen 1\nplot ",
                     (BINS + 1.5) * bin_s);
    }
    for (size_t i = 0; most > 0 && i < count; i++) {
        size_t *counts = histogram_of(&intervals[i], 1000 * bin_s, BINS + 1),
               table = plot_table(plot);
        for (size_t bin = 0; bin <= BINS; bin++)
            PLOT_ROW(plot, ((double)bin + ((double)i + 0.5) / (double)count) * bin_s,
                     (double)counts[bin]);
        plot_end_table(plot);
        plot_command(plot, "%s", i ? ", " : "");
        plot_bars(plot, table, bin_s / (double)count, series_style(i));
        add_title(plot, responses[i]);
        free(counts);
    }
    for (size_t i = 0; i < count; i++)
        free(intervals[i].items);
}

void plot_irts(struct plot *plot, const struct behaviour *behaviour, const char *title,
               double bin_s)
{
    plot_intervals(plot, behaviour, title, bin_s, false);
}

void plot_pauses(struct plot *plot, const struct behaviour *behaviour, const char *title,
                 double bin_s)
{
    plot_intervals(plot, behaviour, title, bin_s, true);
}
