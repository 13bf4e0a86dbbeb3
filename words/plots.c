#include "words/plots.h"

#include <stdlib.h>

#include "analysis/plot.h"
#include "kernel/task_strings.h"
#include "support/array.h"
#include "support/replace.h"

enum { MOST_CURVES = 1000, MOST_POINTS = 2000000 };

enum curve_style { LINE, DOTS, BARS };

struct sketched_curve {
    char name[SKETCH_TEXT_SIZE];
    enum curve_style style;
    double width; /* of a bar */
    struct point {
        double x, y;
    } * points;
    size_t count;
};

void sketch_free(struct sketch *sketch)
{
    for (size_t i = 0; i < sketch->count; i++)
        free(sketch->curves[i].points);
    free(sketch->curves);
    buffer_free(&sketch->picture);
    *sketch = (struct sketch){.sealed = sketch->sealed,
                              .trace = sketch->trace,
                              .score = sketch->score,
                              .legend = sketch->legend};
}

static void start(struct task *task, void *context)
{
    struct sketch *sketch = context;
    sketch_free(sketch);
    task_pop_string(task, sketch->title, sizeof sketch->title);
}

static void label_axes(struct task *task, void *context)
{
    struct sketch *sketch = context;
    task_pop_string(task, sketch->y_label, sizeof sketch->y_label);
    task_pop_string(task, sketch->x_label, sizeof sketch->x_label);
}

static void add_curve(struct task *task, struct sketch *sketch, enum curve_style style)
{
    struct sketched_curve curve = {.style = style,
                                   .width = style == BARS ? task_pop_float(task) : 1};
    task_pop_string(task, curve.name, sizeof curve.name);
    if (!(curve.width > 0 && isfinite(curve.width)))
        task_fail(task, "a bar's width must be above 0");
    if (sketch->count == MOST_CURVES)
        task_fail(task, "a plot can have at most %d curves", MOST_CURVES);
    *APPEND(sketch->curves, sketch->count) = curve;
    sketch->of_trial = false;
}

static void add_line(struct task *task, void *context)
{
    add_curve(task, context, LINE);
}

static void add_dots(struct task *task, void *context)
{
    add_curve(task, context, DOTS);
}

static void add_bars(struct task *task, void *context)
{
    add_curve(task, context, BARS);
}

static void add_point(struct task *task, void *context)
{
    struct sketch *sketch = context;
    double y = task_pop_float(task), x = task_pop_float(task);
    if (sketch->count == 0)
        task_fail(task, "start a curve first, with PLOT-LINE, PLOT-DOTS or PLOT-BARS");
    if (sketch->points == MOST_POINTS)
        task_fail(task, "a plot can have at most %d points", MOST_POINTS);
    struct sketched_curve *curve = &sketch->curves[sketch->count - 1];
    if (curve->style == BARS)
        x = (floor(x / curve->width + 1e-9) + 0.5) * curve->width;
    if (isfinite(x) && isfinite(y)) {
        *APPEND(curve->points, curve->count) = (struct point){x, y};
        sketch->points++;
    }
}

static void choose_trial(struct task *task, void *context)
{
    (void)task;
    ((struct sketch *)context)->of_trial = true;
}

static int compare_x(const void *a, const void *b)
{
    const struct point *p = a, *q = b;
    return (p->x > q->x) - (p->x < q->x);
}

/* The points in one bar become one, with the sum of their heights. */
static void merge_bars(struct sketched_curve *curve)
{
    qsort(curve->points, curve->count, sizeof *curve->points, compare_x);
    size_t kept = 1;
    for (size_t i = 1; i < curve->count; i++) {
        if (curve->points[i].x == curve->points[kept - 1].x)
            curve->points[kept - 1].y += curve->points[i].y;
        else
            curve->points[kept++] = curve->points[i];
    }
    curve->count = kept;
}

static void plot_curves(struct plot *plot, struct sketch *sketch)
{
    plot_panel(plot, sketch->title, sketch->x_label, sketch->y_label, "");
    for (size_t i = 0; i < sketch->count; i++)
        if (sketch->curves[i].style == BARS)
            plot_command(plot, "set yrange [*<0:*]\n");
    plot_command(plot,
                 "set key outside top center horizontal reverse Left samplen 2\nplot NaN notitle");
    for (size_t i = 0; i < sketch->count; i++) {
        struct sketched_curve *curve = &sketch->curves[i];
        if (curve->count == 0)
            continue;
        if (curve->style == BARS)
            merge_bars(curve);
        size_t table = plot_table(plot);
        for (size_t j = 0; j < curve->count; j++)
            PLOT_ROW(plot, curve->points[j].x, curve->points[j].y);
        plot_end_table(plot);
        plot_command(plot, ", ");
        if (curve->style == BARS)
            plot_bars(plot, table, curve->width, series_style(i));
        else
            plot_command(plot, "$d%zu with %s ls %d", table,
                         curve->style == LINE ? "lines" : "points", series_style(i));
        plot_command(plot, " title ");
        plot_string(plot, curve->name);
    }
}

static void draw(struct task *task, struct sketch *sketch, const char *path)
{
    struct plot plot = {0};
    struct error error;
    if (sketch->of_trial && !sketch->legend)
        task_fail(task, "there is no trial at hand. Use NEXT-TRIAL first.");
    buffer_clear(&sketch->picture);
    bool ok = plot_choose_device(path, &plot.device, &error);
    if (ok && sketch->of_trial)
        plot_trial(&plot, &sketch->trace->trial, sketch->score, sketch->legend,
                   sketch->trace->samples);
    else if (ok && sketch->points > 0)
        plot_curves(&plot, sketch);
    ok = ok && plot_draw(&plot, &sketch->picture, &error) &&
         (!path || replace_file(path, sketch->picture.bytes, sketch->picture.length, &error));
    plot_free(&plot);
    task_check(task, ok, &error);
}

static void save(struct task *task, void *context)
{
    char path[PATH_MAX];
    task_pop_path(task, ((struct sketch *)context)->sealed, path);
    draw(task, context, path);
}

static void show(struct task *task, void *context)
{
    task_check_unsealed(task, ((struct sketch *)context)->sealed);
    draw(task, context, NULL);
}

static void print(struct task *task, void *context)
{
    const struct buffer *picture = &((const struct sketch *)context)->picture;
    task_write(task, (struct span){buffer_text(picture), picture->length});
}

static const struct c_word words[] = {
    {"PLOT-NEW", "( c-addr u -- )", "Starts a plot with this title.", start, WORD_BLOCKS},
    {"PLOT-AXES", "( c-addr1 u1 c-addr2 u2 -- )", "Labels its x and y axes.", label_axes, 0},
    {"PLOT-LINE", "( c-addr u -- )", "Starts a curve of this name, whose points are joined.",
     add_line, WORD_BLOCKS},
    {"PLOT-DOTS", "( c-addr u -- )", "Starts a curve of separate points.", add_dots, WORD_BLOCKS},
    {"PLOT-BARS", "( c-addr u -- ) ( F: width -- )",
     "Starts a histogram: a bar's height is the sum of y over the points within its width.",
     add_bars, WORD_BLOCKS},
    {"PLOT-POINT", "( F: x y -- )", "Adds a point to the curve, unless x or y is MISSING.",
     add_point, WORD_BLOCKS},
    {"PLOT-TRIAL", "( -- )", "Makes the plot that of the trial at hand, with its scoring marks.",
     choose_trial, 0},
    {"PLOT-SAVE", "( c-addr u -- )", "Writes the plot to a .png, .svg, .pdf or .txt file.", save,
     WORD_BLOCKS},
    {"(PLOT-DRAW)", "( -- )", "Draws the plot in a window, or as text.", show,
     WORD_BLOCKS | WORD_INTERNAL},
    {"(PLOT-PRINT)", "( -- )", "Prints that text.", print, WORD_INTERNAL},
};

void sketch_install(struct sketch *sketch, struct forth *forth)
{
    forth_define(forth, "Plots of your own", words, COUNT_OF(words), sketch);
}
