/* One trial, with what its rule made of it. */
#include <inttypes.h>

#include "analysis/plot.h"
#include "analysis/vector.h"

/* A long trace is drawn by the lowest and highest sample of each short run, to keep its look. */
static size_t add_trace(struct plot *plot, const struct trial *trial, const double *trace)
{
    enum { MOST_RUNS = 2000 };
    size_t table = plot_table(plot), run = trial->signal.count / MOST_RUNS + 1;
    double start = trial->signal.first_ms - trial_zero_ms(trial);
    for (size_t first = 0; first < trial->signal.count; first += run) {
        size_t count = first + run < trial->signal.count ? run : trial->signal.count - first;
        size_t low = vector_trough(trace + first, count), high = vector_peak(trace + first, count);
        size_t ends[] = {first + (low < high ? low : high), first + (low < high ? high : low)};
        if (low == count)
            plot_row(plot, NULL, 0);
        for (size_t i = 0; low < count && i < 1U + (low != high); i++)
            PLOT_ROW(plot, start + (double)ends[i] * trial->signal.period_ms, trace[ends[i]]);
    }
    plot_end_table(plot);
    return table;
}

void plot_add_verdict(const struct trial *trial, const struct score *score,
                      const struct score_legend *legend, struct buffer *text)
{
    struct buffer flags = {0};
    if (!isnan(score->measures[MEASURE_CR_LATENCY]))
        buffer_print(text, "CR at %.4g ms", score->measures[MEASURE_CR_LATENCY]);
    else if (!isnan(score->measures[MEASURE_UR_LATENCY]))
        buffer_print(text, "UR at US + %.4g ms", score->measures[MEASURE_UR_LATENCY]);
    else
        buffer_add_text(text, score_status_name(score->status));
    if (score_flag_names(trial, score, legend, &flags)[0])
        buffer_print(text, " (%s)", flags.bytes);
    buffer_free(&flags);
}

static void add_point(struct plot *plot, double x, double y, const char *name, size_t series)
{
    if (!isfinite(x) || !isfinite(y))
        return;
    size_t table = plot_table(plot);
    PLOT_ROW(plot, x, y);
    plot_end_table(plot);
    plot_command(plot, ", $d%zu with points ls %d %s title '%s'", table, series_style(series),
                 plot->device != PLOT_TEXT ? "ps 1"
                 : series == 2             ? "pt '^'"
                                           : "pt 'o'",
                 name);
}

const char *plot_time_label(const struct trial *trial)
{
    return isnan(trial->cs_ms) ? "Time (ms)" : "Time from CS onset (ms)";
}

const char *plot_trace_label(const struct score *score)
{
    return score->status == SCORE_NO_BASELINE ? "Signal" : "Displacement";
}

void plot_trace(struct plot *plot, const struct trial *trial, const struct score *score,
                const double *trace)
{
    double zero = trial_zero_ms(trial), start = trial->signal.first_ms - zero;
    bool drawable = trial->signal.count > 1 && trial->signal.period_ms > 0 && isfinite(start) &&
                    vector_present(trace, trial->signal.count) > 0;
    if (!drawable) {
        plot_command(
            plot,
            "set label 'no samples' at graph 0.5, 0.5 center; unset key\nplot [0:1][0:1] NaN");
        return;
    }
    plot_command(plot, "set xrange [%g:%g]; set offsets 0, 0, graph 0.04, graph 0.04\n", start,
                 start + (double)trial->signal.count * trial->signal.period_ms);
    plot_mark(plot, trial->cs_ms - zero, "CS", STYLE_CS);
    if (isnan(trial->us_ms))
        plot_mark(plot, trial->planned_us_ms - zero, "no US", STYLE_ABSENT);
    plot_mark(plot, trial->us_ms - zero, "US", STYLE_US);
    plot_command(plot, "plot 0 ls %d notitle", STYLE_GUIDE);
    if (isfinite(score->level))
        plot_command(plot, ", %g ls %d title 'criterion'", score->level, STYLE_ABSENT);
    plot_command(plot, ", $d%zu with lines ls %d notitle", add_trace(plot, trial, trace),
                 STYLE_INK);
    double onset = rint((score->onset_ms - trial->signal.first_ms) / trial->signal.period_ms);
    if (onset >= 0 && onset < (double)trial->signal.count)
        add_point(plot, score->onset_ms - zero, trace[(size_t)onset], "onset", 2);
    if (score->measures[MEASURE_CR] == 1)
        add_point(plot, score->measures[MEASURE_CR_PEAK], score->measures[MEASURE_CR_AMPLITUDE],
                  "CR peak", 0);
    add_point(plot, trial->us_ms - zero + score->measures[MEASURE_UR_PEAK],
              score->measures[MEASURE_UR_AMPLITUDE], "UR peak", 1);
    if (isnan(trial->cs_ms) && isnan(trial->us_ms) && score->status == SCORE_OK)
        add_point(plot, score->measures[MEASURE_MAX_TIME], score->measures[MEASURE_MAX_AMPLITUDE],
                  "peak", 0);
}

void plot_trial(struct plot *plot, const struct trial *trial, const struct score *score,
                const struct score_legend *legend, const double *trace)
{
    struct buffer title = {0};
    buffer_print(&title, "%s, trial %" PRId64 ": ", trial->subject, trial->number);
    plot_add_verdict(trial, score, legend, &title);
    plot_panel(plot, title.bytes, plot_time_label(trial), plot_trace_label(score),
               score_units(trial, legend));
    buffer_free(&title);
    if (plot->device != PLOT_TEXT)
        plot_command(plot, "set key at first 0, graph 1 top left reverse Left samplen 1.2\n");
    plot_trace(plot, trial, score, trace);
}
