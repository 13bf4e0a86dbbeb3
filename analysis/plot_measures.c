/* A measure's mean over subjects, against the steps of training or the levels of a value. */
#include <stdlib.h>
#include <string.h>

#include "analysis/curves.h"
#include "analysis/figures.h"
#include "support/memory.h"
#include "support/number.h"

struct measure_plot {
    struct figures *figures;
    size_t measure;
    struct names categories; /* the levels on the x axis, in order */
    bool numeric;            /* so they stand at their sizes, and not evenly */
    double first_x, last_x;
    struct buffer panel, name;
};

static bool ends_with(const char *column, const char *ending)
{
    size_t length = strlen(column);
    return length > strlen(ending) && strcmp(column + length - strlen(ending), ending) == 0;
}

static const char *common_units(const struct figures *figures)
{
    const char *units = figures->conditions[0].key.units;
    for (size_t i = 1; i < figures->condition_count; i++)
        units = strcmp(figures->conditions[i].key.units, units) == 0 ? units : "";
    return units;
}

static void start_measure_panel(const struct measure_plot *drawing, struct plot *plot,
                                const char *title, const char *x_label)
{
    static const char *const labels[STANDARD_MEASURES] = {
        "CRs",        "CR latency",   "CR amplitude", "CR peak time",       "CR area",
        "UR latency", "UR amplitude", "UR peak time", "Greatest amplitude", "Peak time",
        "Total area", "Baseline",     "Baseline RMS"};
    size_t measure = drawing->measure;
    const char *column = drawing->figures->summary.layout->measures->items[measure],
               *own = common_units(drawing->figures);
    bool in_ms = ends_with(column, "_ms"), in_percent = ends_with(column, "_percent");
    char area[128];
    snprintf(area, sizeof area, "%.100s%sms", own, own[0] ? " " : "signal \u00d7 ");
    const char *units = measure == MEASURE_CR || in_percent ? "%"
                        : in_ms                             ? "ms"
                        : measure >= STANDARD_MEASURES      ? ""
                        : ends_with(column, "_area")        ? area
                                                            : own;
    struct buffer label = {0};
    figures_label(column,
                  in_ms || in_percent ? (size_t)(strrchr(column, '_') - column) : strlen(column),
                  &label);
    plot_panel(plot, title, x_label, measure < STANDARD_MEASURES ? labels[measure] : label.bytes,
               units);
    plot->keeps_x_tics = true;
    buffer_free(&label);
}

static struct curve *curve_of(struct measure_plot *drawing, struct curves *curves,
                              const struct group_mean *mean)
{
    const struct summary_key *key = &mean->tally.key;
    return curves_find(curves, figures_name_panel(drawing->figures, key, &drawing->panel),
                       figures_name_curve(drawing->figures, key, &drawing->name));
}

static bool finish(struct measure_plot *drawing, struct curves *curves, struct curve_look look,
                   struct plot *plot, struct error *error)
{
    look.in_percent = drawing->measure == MEASURE_CR;
    look.context = drawing;
    bool ok = curves_draw(curves, &look, plot, error);
    names_free(&drawing->categories);
    buffer_free(&drawing->panel);
    buffer_free(&drawing->name);
    return ok;
}

/* ---- Over training ---- */

static void start_learning_panel(void *context, struct plot *plot, const char *title)
{
    const struct measure_plot *drawing = context;
    const struct figures *figures = drawing->figures;
    start_measure_panel(drawing, plot, title, figures->step_name);
    figures_set_step_axis(figures, plot, "x");
    for (size_t step = 1; figures->summary.tallies[0].key.block > 0 && step < figures->steps;
         step++)
        if (figures->step_list[step].day != figures->step_list[step - 1].day)
            plot_mark(plot, (double)step + 0.5, "", STYLE_GUIDE);
}

bool plot_learning(struct plot *plot, struct figures *figures, size_t measure, struct error *error)
{
    struct measure_plot drawing = {figures, .measure = measure};
    struct groups groups = groups_of(&figures->summary);
    struct curves curves = {0};
    int64_t last_day = 0;
    for (const struct group_mean *each = groups.items; each < groups.items + groups.count; each++) {
        const struct summary_key *key = &each->tally.key;
        if (each->measures[measure].count == 0)
            continue;
        struct curve *curve = curve_of(&drawing, &curves, each);
        /* The line breaks over days without such trials. */
        curve_add(curve, figures->step_list[figures_step(figures, key)].place,
                  &each->measures[measure], curve->count > 0 && key->day > last_day + 1);
        last_day = key->day;
    }
    groups_free(&groups);
    return finish(&drawing, &curves,
                  (struct curve_look){.shift = 0.06, .start_panel = start_learning_panel}, plot,
                  error);
}

/* ---- Over the levels of a value ---- */

static int compare_texts(const void *a, const void *b)
{
    return compare_level_texts(*(const char *const *)a, *(const char *const *)b);
}

static void find_x_axis(struct measure_plot *drawing, const struct groups *groups)
{
    const char **levels = allocate(groups->count + 1, sizeof *levels);
    size_t count = 0;
    bool numbers = true;
    for (const struct group_mean *each = groups->items; each < groups->items + groups->count;
         each++) {
        const char *level = each->tally.key.levels[drawing->figures->x_split];
        if (level[0] && each->measures[drawing->measure].count > 0) {
            levels[count++] = level;
            numbers &= !isnan(number_in(level));
        }
    }
    qsort(levels, count, sizeof *levels, compare_texts);
    for (size_t i = 0; i < count; i++)
        names_add(&drawing->categories, levels[i]);
    drawing->numeric = numbers && count > 0;
    drawing->first_x = drawing->numeric ? number_in(levels[0]) : 0;
    drawing->last_x =
        drawing->numeric ? number_in(levels[count - 1]) : (double)drawing->categories.count - 1;
    free(levels);
}

static double x_of(const struct measure_plot *drawing, const char *level)
{
    return drawing->numeric ? number_in(level) : (double)names_find(&drawing->categories, level);
}

/* Each level gets a tic, unless they would crowd one another. */
static bool has_own_tics(const struct measure_plot *drawing)
{
    const char *const *levels = drawing->categories.items;
    for (size_t i = 1; drawing->numeric && i < drawing->categories.count; i++)
        if (x_of(drawing, levels[i]) - x_of(drawing, levels[i - 1]) <
            (drawing->last_x - drawing->first_x) / 12)
            return false;
    return true;
}

static void start_levels_panel(void *context, struct plot *plot, const char *title)
{
    const struct measure_plot *drawing = context;
    const char *value = drawing->figures->summary.layout->splits[drawing->figures->x_split];
    struct buffer label = {0};
    start_measure_panel(drawing, plot, title, figures_label(value, strlen(value), &label));
    buffer_free(&label);
    double span = drawing->last_x - drawing->first_x,
           margin = drawing->numeric && span > 0 ? span / 12 : 0.5;
    plot_command(plot, "set xrange [%.10g:%.10g]\n", drawing->first_x - margin,
                 drawing->last_x + margin);
    for (size_t i = 0, count = has_own_tics(drawing) ? drawing->categories.count : 0; i < count;
         i++) {
        plot_command(plot, i == 0 ? "set xtics (" : ", ");
        plot_tic_label(plot, drawing->categories.items[i]);
        plot_command(plot, " %.10g%s", x_of(drawing, drawing->categories.items[i]),
                     i + 1 == count ? ")\n" : "");
    }
}

static int compare_points(const void *a, const void *b)
{
    return ORDER(((const struct curve_point *)a)->x, ((const struct curve_point *)b)->x);
}

bool plot_levels(struct plot *plot, struct figures *figures, size_t measure, struct error *error)
{
    struct measure_plot drawing = {figures, .measure = measure};
    struct groups groups = groups_of(&figures->summary);
    struct curves curves = {0};
    find_x_axis(&drawing, &groups);
    for (const struct group_mean *each = groups.items; each < groups.items + groups.count; each++) {
        const char *level = each->tally.key.levels[figures->x_split];
        if (level[0] && each->measures[measure].count > 0)
            curve_add(curve_of(&drawing, &curves, each), x_of(&drawing, level),
                      &each->measures[measure], false);
    }
    for (size_t i = 0; i < curves.count; i++)
        qsort(curves.items[i].points, curves.items[i].count, sizeof(struct curve_point),
              compare_points);
    groups_free(&groups);
    return finish(&drawing, &curves,
                  (struct curve_look){.shift = (drawing.last_x - drawing.first_x) / 120,
                                      .start_panel = start_levels_panel},
                  plot, error);
}
