/* The plots over a trial's time: mean traces, heat maps, waterfalls and latency histograms. */
#include <stdlib.h>

#include "analysis/figures.h"
#include "analysis/vector.h"
#include "support/memory.h"

/* One scale for every panel, so that they can be compared. */
static void set_mean_range(struct plot *plot, const struct figures *figures, const char *units)
{
    double low = 0, high = 0;
    for (size_t c = 0; c < figures->condition_count; c++) {
        const struct mean *means = figures->conditions[c].traces;
        for (size_t i = 0; means && figures->conditions[c].key.units == units &&
                           i < figures->steps * figures->points;
             i++) {
            low = fmin(low, means[i].sum / (double)means[i].count);
            high = fmax(high, means[i].sum / (double)means[i].count);
        }
    }
    double margin = high > low ? (high - low) / 25 : 1;
    plot_command(plot, "set yrange [%g:%g]\n", low - margin, high + margin);
}

static void add_means(struct plot *plot, struct figures *figures, const struct condition *condition)
{
    size_t table = plot_table(plot);
    for (size_t step = 0; step < figures->steps; step++) {
        const struct mean *means = condition->traces + step * figures->points;
        for (size_t point = 0; point < figures->points; point++)
            if (means[point].count > 0)
                PLOT_ROW(plot, figures_time_of(figures, point),
                         means[point].sum / (double)means[point].count,
                         figures->step_list[step].place);
        plot_row(plot, NULL, 0);
    }
    plot_end_table(plot);
    figures_start_panel(figures, plot, figures_name_curve(figures, &condition->key, &figures->key),
                        &condition->us, "Mean displacement", condition->key.units);
    figures_set_time_axis(plot, figures->first_ms, figures->end_ms);
    set_mean_range(plot, figures, condition->key.units);
    if (plot->device == PLOT_TEXT || figures->steps == 1) {
        plot_command(plot, "plot $d%zu with lines ls %d", table, STYLE_INK);
        return;
    }
    figures_set_step_axis(figures, plot, "cb");
    plot_command(
        plot,
        "set palette defined (0 '#A5DB36', 1 '#35B779', 2 '#26828E', 3 '#3E4A89', 4 '#440154') "
        "maxcolors %zu\nset colorbox noborder; set cbtics scale 0; set cblabel ",
        figures->steps);
    plot_string(plot, figures->step_name);
    plot_command(plot, " offset 1.2\nplot $d%zu with lines lw 1.4 palette", table);
}

bool plot_means(struct plot *plot, struct figures *figures, struct error *error)
{
    if (figures->steps > MOST_MEAN_TRACES)
        return FAIL(error,
                    "%zu mean traces are too many for one plot. Give a larger --block-size, "
                    "--by session, or choose some with --session.",
                    figures->steps);
    if (!figures_fit(figures, error))
        return false;
    for (size_t i = 0; i < figures->condition_count; i++)
        if (figures->conditions[i].traces)
            add_means(plot, figures, &figures->conditions[i]);
    return true;
}

static void add_bars(struct plot *plot, const struct figures *figures, const size_t *counts,
                     const char *name, size_t series)
{
    size_t table = plot_table(plot);
    for (size_t bin = 0; bin < figures->bins; bin++)
        PLOT_ROW(plot, ((double)bin + 0.5) * figures->bin_ms, (double)counts[bin]);
    plot_end_table(plot);
    plot_bars(plot, table, figures->bin_ms, series_style(series));
    plot_command(plot, " title '%s'", name);
}

bool plot_latencies(struct plot *plot, struct figures *figures, struct error *error)
{
    if (!figures_fit(figures, error))
        return false;
    for (size_t i = 0; i < figures->condition_count; i++) {
        const struct condition *condition = &figures->conditions[i];
        if (!condition->cr_counts)
            continue;
        double end = (double)figures->bins * figures->bin_ms, most = 1;
        for (size_t bin = 0; bin < figures->bins; bin++)
            most = fmax(most, (double)(condition->cr_counts[bin] + condition->ur_counts[bin]));
        for (size_t j = 0; j < condition->us.given_count; j++)
            end = fmax(end, condition->us.given[j]);
        figures_start_panel(figures, plot,
                            figures_name_curve(figures, &condition->key, &figures->key),
                            &condition->us, "Response onsets", "");
        figures_set_time_axis(plot, -0.04 * end, 1.06 * end);
        plot_command(plot, "set yrange [0:%g]; set ytics %g\n", 1.25 * most,
                     round_step(fmax(1, most / 6)));
        plot_command(plot, "set key at graph 0.07, 0.99 top left reverse Left samplen 1\nplot ");
        add_bars(plot, figures, condition->ur_counts, "UR", 1);
        plot_command(plot, ", ");
        add_bars(plot, figures, condition->cr_counts, "CR", 0);
    }
    return true;
}

/* The median of the trials' peaks: a scale that a few wild trials cannot spoil. */
static double usual_peak(const struct figures *figures, const struct trace_stack *stack)
{
    double *peaks = allocate(stack->rows, sizeof *peaks), highest = 0;
    for (size_t row = 0; row < stack->rows; row++) {
        peaks[row] = NAN;
        for (size_t point = 0; point < figures->points; point++)
            peaks[row] = fmax(peaks[row], stack->points[row * figures->points + point]);
        highest = fmax(highest, peaks[row]);
    }
    double peak = fmax(vector_median(peaks, stack->rows), highest / 4);
    free(peaks);
    return peak > 0 && isfinite(peak) ? peak : 1;
}

static void add_heat_map(struct plot *plot, const struct figures *figures,
                         const struct trace_stack *stack)
{
    /* gnuplot is slow to read a large image, and draws none of a single row. */
    enum { MOST_CELLS = 250000 };
    size_t stride = figures->stacked * figures->points / MOST_CELLS + 1,
           columns = (figures->points - 1) / stride + 1;
    size_t table = plot_table(plot), copies = stack->rows > 1 ? 1 : 2;
    double *values = allocate(columns, sizeof *values), peak = usual_peak(figures, stack);
    for (size_t row = 0; row < stack->rows * copies; row++) {
        for (size_t column = 0; column < columns; column++)
            values[column] = stack->points[row / copies * figures->points + column * stride];
        plot_row(plot, values, columns);
    }
    free(values);
    plot_end_table(plot);
    figures_start_panel(figures, plot, stack->subject, &stack->us, "Trial", "");
    figures_set_time_axis(plot, figures->first_ms, figures->end_ms);
    struct buffer label = {0};
    buffer_print(&label, stack->units[0] ? "Displacement (%s)" : "Displacement%s", stack->units);
    plot_command(plot,
                 "unset datafile; set yrange [%zu.5:0.5]; set ytics %g\n"
                 "set colorbox noborder; set cbrange [%g:%g]; set cbtics %g\nset cblabel ",
                 stack->rows, round_step(fmax(1, (double)stack->rows / 8)), -0.05 * peak,
                 1.1 * peak, round_step(peak / 5));
    plot_string(plot, label.bytes);
    plot_command(plot, " offset 1.2\nplot $d%zu matrix using (%g + $1 * %g):($2 + 1):3 with image",
                 table, figures->first_ms, (double)stride * figures->step_ms);
    buffer_free(&label);
}

void plot_heat_maps(struct plot *plot, const struct figures *figures)
{
    if (plot->device == PLOT_TEXT)
        plot_waterfalls(plot, figures);
    for (size_t i = 0; plot->device != PLOT_TEXT && i < figures->stack_count; i++)
        add_heat_map(plot, figures, &figures->stacks[i]);
}

/* Later trials lie behind and above earlier ones. A bar at the right gives the scale. */
static void add_waterfall(struct plot *plot, const struct figures *figures,
                          const struct trace_stack *stack)
{
    size_t most = plot->device == PLOT_TEXT ? 6 : 120, stride = (stack->rows - 1) / most + 1;
    double height = fmax(1, (double)stack->rows / 6), peak = usual_peak(figures, stack);
    double bar = round_step(peak / 2.5), span = figures->end_ms - figures->first_ms;
    figures_start_panel(figures, plot, stack->subject, &stack->us, "Trial", "");
    figures_set_time_axis(plot, figures->first_ms, figures->end_ms + 0.09 * span);
    plot_command(plot, "set yrange [%g:%g]; set ytics 0, %g, %zu\n", 1 - 0.15 * height,
                 (double)stack->rows + 1.3 * height, round_step(fmax(1, (double)stack->rows / 8)),
                 stack->rows);
    struct buffer label = {0};
    buffer_print(&label, "%g %s", bar, stack->units);
    plot_command(
        plot, "set arrow from graph 0.94, first 1 to graph 0.94, first %g nohead ls %d\nset label ",
        1 + bar * height / peak, STYLE_INK);
    plot_string(plot, label.bytes);
    plot_command(plot, " at graph 0.975, first 1 rotate\nplot NaN");
    buffer_free(&label);
    for (size_t shown = (stack->rows - 1) / stride + 1; shown-- > 0;) {
        size_t row = shown * stride, table = plot_table(plot);
        for (size_t point = 0; point < figures->points; point++)
            PLOT_ROW(plot, figures_time_of(figures, point),
                     (double)row + 1 +
                         stack->points[row * figures->points + point] * height / peak);
        plot_end_table(plot);
        if (plot->device != PLOT_TEXT)
            plot_command(plot, ", $d%zu using 1:2:(%zu) with filledcurves above fc rgb 'white'",
                         table, row + 1);
        plot_command(plot, ", $d%zu with lines ls %d lw 0.6", table, STYLE_INK);
    }
}

void plot_waterfalls(struct plot *plot, const struct figures *figures)
{
    for (size_t i = 0; i < figures->stack_count; i++)
        add_waterfall(plot, figures, &figures->stacks[i]);
}
