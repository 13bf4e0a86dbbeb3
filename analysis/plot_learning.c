/* Learning curves: for each group and type, the mean over subjects and its standard error. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/figures.h"
#include "support/memory.h"

/* Welford's running mean and sum of squared deviations. */
struct scatter {
    double count, mean, squares;
};

static void spread_add(struct scatter *spread, double value)
{
    double before = value - spread->mean;
    spread->mean += before / ++spread->count;
    spread->squares += before * (value - spread->mean);
}

static void start_panel(struct plot *plot, const struct figures *figures, size_t measure)
{
    static const char *const labels[STANDARD_MEASURES] = {
        "CRs",        "CR latency",   "CR amplitude", "CR peak time",       "CR area",
        "UR latency", "UR amplitude", "UR peak time", "Greatest amplitude", "Peak time",
        "Total area", "Baseline",     "Baseline RMS"};
    const char *column = figures->summary.measures->items[measure], *ending = strrchr(column, '_');
    const char *units = figures->conditions[0].key.units;
    for (size_t i = 1; i < figures->condition_count; i++)
        units = strcmp(figures->conditions[i].key.units, units) == 0 ? units : "";
    char area[128];
    snprintf(area, sizeof area, "%.100s%sms", units, units[0] ? " " : "signal \u00d7 ");
    units = measure == MEASURE_CR                    ? "%"
            : ending && strcmp(ending, "_ms") == 0   ? "ms"
            : measure >= STANDARD_MEASURES           ? ""
            : ending && strcmp(ending, "_area") == 0 ? area
                                                     : units;
    plot_panel(plot, "", figures->step_name, measure < STANDARD_MEASURES ? labels[measure] : column,
               units);
    figures_set_step_axis(figures, plot, "x");
    if (measure == MEASURE_CR)
        plot_command(plot, "set yrange [-3:103]; set ytics 20\n");
    plot_command(plot, "set key outside top center horizontal reverse Left samplen 2\n");
    for (size_t step = 1; figures->summary.tallies[0].key.block > 0 && step < figures->steps;
         step++)
        if (figures->step_list[step].day != figures->step_list[step - 1].day)
            plot_mark(plot, (double)step + 0.5, "", STYLE_GUIDE);
}

/* `shift` moves a curve sideways, so that error bars do not hide one another. */
static void add_curve(struct plot *plot, const struct figures *figures,
                      const struct scatter *spreads, const char *name, size_t curve, double shift)
{
    size_t table = plot_table(plot);
    double most = 0;
    int64_t last_day = INT64_MAX - 1;
    for (size_t step = 0; step < figures->steps; step++) {
        const struct scatter *at = &spreads[step];
        most = fmax(most, at->count);
        if (at->count == 0)
            continue;
        /* An empty row breaks the line over days without such trials. */
        if (figures->step_list[step].day > last_day + 1)
            plot_row(plot, NULL, 0);
        last_day = figures->step_list[step].day;
        PLOT_ROW(plot, figures->step_list[step].place + shift, at->mean,
                 at->count > 1 ? sqrt(at->squares / (at->count - 1) / at->count) : 0);
    }
    plot_end_table(plot);
    struct buffer title = {0};
    buffer_print(&title, "%s%s(n = %.0f)", name, name[0] ? " " : "", most);
    plot_command(plot, curve == 0 ? "plot " : ", ");
    if (most > 1 && plot->device != PLOT_TEXT)
        plot_command(plot, "$d%zu with yerrorbars ls %d lw 1 pt -1 notitle, ", table,
                     series_style(curve));
    plot_command(plot, "$d%zu using 1:2 with linespoints ls %d title ", table, series_style(curve));
    plot_string(plot, title.bytes);
    buffer_free(&title);
}

bool plot_learning(struct plot *plot, struct figures *figures, size_t measure, struct error *error)
{
    size_t count = figures->condition_count, steps = figures->steps, curves = 0, drawn = 0;
    if (!figures_fit(figures, error))
        return false;
    struct scatter *spreads = allocate(count * steps, sizeof *spreads);
    bool present[PLOT_MOST_PANELS] = {false};
    for (size_t i = 0; i < figures->summary.count; i++) {
        const struct tally *tally = &figures->summary.tallies[i];
        size_t condition = figures_condition(figures, &tally->key);
        if (isnan(tally_value(tally, measure)))
            continue;
        spread_add(&spreads[condition * steps + figures_step(figures, &tally->key)],
                   tally_value(tally, measure));
        curves += !present[condition];
        present[condition] = true;
    }
    if (curves > 0)
        start_panel(plot, figures, measure);
    for (size_t i = 0; i < count; i++) {
        if (!present[i])
            continue;
        add_curve(plot, figures, spreads + i * steps,
                  figures_name_condition(figures, &figures->conditions[i]), drawn,
                  ((double)drawn - (double)(curves - 1) / 2) * fmin(0.06, 0.5 / (double)curves));
        drawn++;
    }
    free(spreads);
    return true;
}
