#include "analysis/curves.h"

#include <stdlib.h>

#include "support/array.h"

struct curve *curves_find(struct curves *curves, const char *panel, const char *name)
{
    struct buffer key = {0};
    size_t index = names_add(&curves->keys, names_key(&key, panel, name, NULL));
    buffer_free(&key);
    if (index == curves->count)
        *APPEND(curves->items, curves->count) = (struct curve){
            names_add(&curves->panels, panel), names_add(&curves->names, name), .of = ""};
    return &curves->items[index];
}

void curve_add(struct curve *curve, double x, const struct scatter *scatter, bool after_gap)
{
    curve->most = fmax(curve->most, scatter->count);
    *APPEND(curve->points, curve->count) =
        (struct curve_point){x, scatter->mean, scatter_sem(scatter), after_gap};
}

static void set_y_axis(const struct curves *curves, const struct curve_look *look,
                       struct plot *plot)
{
    double low = 0, high = 0;
    for (const struct curve *curve = curves->items; curve < curves->items + curves->count;
         curve++) {
        for (const struct curve_point *point = curve->points; point < curve->points + curve->count;
             point++) {
            low = fmin(low, point->mean - fmax(point->sem, 0));
            high = fmax(high, point->mean + fmax(point->sem, 0));
        }
    }
    double margin = high > low ? (high - low) / 25 : 1;
    if (look->in_percent)
        plot_command(plot, "set yrange [-3:103]; set ytics 20\n");
    else
        plot_command(plot, "set yrange [%g:%g]; set ytics %g\n", low - margin, high + margin,
                     round_step((high - low + margin) / 7));
}

static enum error_marks marks_of(const struct plot *plot, const struct curve_look *look)
{
    enum error_marks asked = plot->style ? plot->style->errors : ERRORS_USUAL;
    return plot->device == PLOT_TEXT ? ERRORS_NONE
           : asked != ERRORS_USUAL   ? asked
           : look->dense             ? ERRORS_BAND
                                     : ERRORS_BARS;
}

static size_t add_points(const struct curve *curve, double shift, struct plot *plot)
{
    size_t table = plot_table(plot);
    for (const struct curve_point *point = curve->points; point < curve->points + curve->count;
         point++) {
        /* An empty row breaks the line. */
        if (point->after_gap)
            plot_row(plot, NULL, 0);
        PLOT_ROW(plot, point->x + shift, point->mean, fmax(point->sem, 0));
    }
    plot_end_table(plot);
    return table;
}

static void add_curve(const struct curves *curves, const struct curve *curve,
                      const struct curve_look *look, struct plot *plot)
{
    enum error_marks marks = curve->most > 1 ? marks_of(plot, look) : ERRORS_NONE;
    double count = (double)curves->names.count;
    double shift = marks_of(plot, look) == ERRORS_BARS
                       ? ((double)curve->name - (count - 1) / 2) * look->shift * fmin(1, 8 / count)
                       : 0;
    size_t table = add_points(curve, shift, plot);
    int style = series_style(curve->name);
    if (marks == ERRORS_BARS)
        plot_command(plot, "$d%zu with yerrorbars ls %d lw 1 pt -1 notitle, ", table, style);
    if (marks == ERRORS_BAND)
        plot_command(plot,
                     "$d%zu using 1:($2-$3):($2+$3) with filledcurves ls %d fill transparent solid "
                     "0.22 noborder notitle, ",
                     table, style);
    plot_command(plot, "$d%zu using 1:2 with %s ls %d title ", table,
                 look->dense ? "lines" : "linespoints", style);
    struct buffer title = {0};
    buffer_add_text(&title, curves->names.items[curve->name]);
    plot_legend(plot, curve->name, &title);
    buffer_print(&title, "%s(n = %.0f%s)", title.length ? " " : "", curve->most, curve->of);
    plot_string(plot, title.bytes);
    buffer_free(&title);
}

static void add_panel(const struct curves *curves, size_t panel, const struct curve_look *look,
                      struct plot *plot)
{
    look->start_panel(look->context, plot, curves->panels.items[panel]);
    set_y_axis(curves, look, plot);
    plot_command(plot,
                 "set key outside %s center horizontal reverse Left samplen 2 height %g\nplot ",
                 look->dense ? "bottom" : "top", look->dense ? 0.6 : 0);
    const char *between = "";
    for (const struct curve *curve = curves->items; curve < curves->items + curves->count;
         curve++) {
        if (curve->panel == panel) {
            plot_command(plot, "%s", between);
            add_curve(curves, curve, look, plot);
            between = ", ";
        }
    }
}

bool curves_draw(struct curves *curves, const struct curve_look *look, struct plot *plot,
                 struct error *error)
{
    bool fits = curves->names.count <= PLOT_MOST_PANELS &&
                plot->panels + curves->panels.count <= PLOT_MOST_PANELS;
    if (!fits)
        error_set(error,
                  "%zu groups, types and levels are too many for one plot. Choose some with "
                  "--group, --type or --where, or give --pool.",
                  curves->count);
    for (size_t panel = 0; fits && panel < curves->panels.count; panel++)
        add_panel(curves, panel, look, plot);
    for (size_t i = 0; i < curves->count; i++)
        free(curves->items[i].points);
    free(curves->items);
    names_free(&curves->panels);
    names_free(&curves->names);
    names_free(&curves->keys);
    return fits;
}
