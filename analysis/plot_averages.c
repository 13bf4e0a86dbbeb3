/* Each condition's mean trace or rate of responses with its error, and rasters of those. */
#include <stdlib.h>
#include <string.h>

#include "analysis/curves.h"
#include "analysis/figures.h"
#include "support/memory.h"

/* Those of the condition that has the most, or has any that were withheld. */
static const struct us_times *marks_to_show(const struct figures *figures)
{
    const struct us_times *most = &figures->conditions[0].us;
    for (size_t i = 1; i < figures->condition_count; i++) {
        const struct us_times *us = &figures->conditions[i].us;
        int by_given =
            ORDER(us->given_count, most->given_count) ?: ORDER(us->given[0], most->given[0]);
        if ((by_given ?: ORDER(us->withheld_count, most->withheld_count)) > 0)
            most = us;
    }
    return most;
}

static void start_timed_panel(const struct figures *figures, struct plot *plot, const char *title,
                              const char *y_label, const char *units)
{
    /* A rate stands at the middle of its bin. */
    double margin = figures->around ? figures->step_ms / 2 : 0;
    figures_start_panel(figures, plot, title, marks_to_show(figures), y_label, units);
    figures_set_time_axis(plot, figures->first_ms - margin, figures->end_ms + margin);
}

static void start_average_panel(void *context, struct plot *plot, const char *title)
{
    const struct figures *figures = context;
    start_timed_panel(figures, plot, title,
                      figures->around ? "Responses per second" : "Mean response",
                      figures->conditions[0].key.units);
}

/* The error is over subjects; or, where there is only one, over its trials. */
static void add_average(const struct figures *figures, size_t condition, struct curve *curve)
{
    struct scatter *points = allocate(figures->points, sizeof *points);
    const struct subject_trace *only = NULL;
    size_t subjects = 0;
    for (const struct subject_trace *each = figures->traces;
         each < figures->traces + figures->trace_count; each++) {
        if (each->condition != condition)
            continue;
        only = subjects++ == 0 ? each : NULL;
        for (size_t i = 0; i < figures->points; i++)
            scatter_add(&points[i], each->points[i].count > 0 ? each->points[i].mean : NAN);
    }
    curve->of = only ? " trials" : "";
    for (size_t i = 0; i < figures->points; i++)
        if (points[i].count > 0)
            curve_add(curve, figures_time_of(figures, i), only ? &only->points[i] : &points[i],
                      i > 0 && points[i - 1].count == 0);
    free(points);
}

static bool has_trace(const struct figures *figures, size_t condition)
{
    for (size_t i = 0; i < figures->trace_count; i++)
        if (figures->traces[i].condition == condition)
            return true;
    return false;
}

bool plot_averages(struct plot *plot, struct figures *figures, struct error *error)
{
    for (size_t i = 1; i < figures->condition_count; i++)
        if (strcmp(figures->conditions[i].key.units, figures->conditions[0].key.units) != 0)
            return FAIL(error,
                        "traces in %s and in %s cannot share an axis. Choose some with --session.",
                        figures->conditions[0].key.units, figures->conditions[i].key.units);
    struct curves curves = {0};
    struct buffer panel = {0}, name = {0};
    size_t *order = figures_order(figures);
    for (size_t i = 0; i < figures->condition_count; i++) {
        const struct summary_key *key = &figures->conditions[order[i]].key;
        if (has_trace(figures, order[i]))
            add_average(figures, order[i],
                        curves_find(&curves, figures_name_panel(figures, key, &panel),
                                    figures_name_curve(figures, key, &name)));
    }
    free(order);
    buffer_free(&panel);
    buffer_free(&name);
    return curves_draw(
        &curves,
        &(struct curve_look){.dense = true, .start_panel = start_average_panel, .context = figures},
        plot, error);
}

/* ---- Rasters ---- */

/* Adds a table of one subject's ticks in one condition, from the row after `rows` on. */
static size_t add_ticks(const struct figures *figures, const char *subject, size_t condition,
                        size_t *rows, struct plot *plot)
{
    size_t table = plot_table(plot);
    for (const struct raster_row *row = figures->rows; row < figures->rows + figures->row_count;
         row++) {
        if (row->subject != subject || row->condition != condition)
            continue;
        ++*rows;
        for (size_t i = 0; i < row->count; i++)
            PLOT_ROW(plot, figures->ticks[row->first + i], (double)*rows);
    }
    /* gnuplot complains of an empty table, so each has a tick beyond the axes. */
    PLOT_ROW(plot, figures->first_ms, -10);
    plot_end_table(plot);
    return table;
}

static void add_raster(struct figures *figures, const char *subject, const size_t *order,
                       struct plot *plot)
{
    size_t rows = 0;
    for (size_t i = 0; i < figures->row_count; i++)
        rows += figures->rows[i].subject == subject;
    start_timed_panel(figures, plot, subject, "Trial", "");
    plot_command(plot,
                 "set yrange [%zu.5:0.5]; set ytics %g\nset key outside bottom center horizontal "
                 "reverse Left samplen 1 height 0.6\nplot NaN notitle",
                 rows, round_step(fmax(1, (double)rows / 6)));
    rows = 0;
    for (size_t i = 0; i < figures->condition_count; i++) {
        size_t before = rows, table = add_ticks(figures, subject, order[i], &rows, plot);
        if (rows == before)
            continue;
        plot_command(
            plot, ", $d%zu using 1:($2-0.5):(0):(1) with vectors nohead ls %d lw 1.2 dt 1 title ",
            table, series_style(i));
        figures_name_curve(figures, &figures->conditions[order[i]].key, &figures->key);
        plot_string(plot, plot_legend(plot, i, &figures->key));
    }
}

bool plot_event_rasters(struct plot *plot, struct figures *figures, struct error *error)
{
    if (!figures_fit(figures, error))
        return false;
    struct names drawn = {0};
    size_t *order = figures_order(figures);
    for (size_t i = 0; i < figures->row_count; i++) {
        const char *subject = figures->rows[i].subject;
        if (names_find(&drawn, subject) != NO_NAME)
            continue;
        names_add(&drawn, subject);
        figures->left_out |= plot->panels == PLOT_MOST_PANELS;
        if (plot->panels < PLOT_MOST_PANELS)
            add_raster(figures, subject, order, plot);
    }
    free(order);
    names_free(&drawn);
    return true;
}
