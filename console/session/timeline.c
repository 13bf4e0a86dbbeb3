#include "console/session/timeline.h"

#include <string.h>

#include "support/names.h"
#include "support/replace.h"

void timeline_add(struct timeline *timeline, const struct account *account)
{
    for (const struct trial_type *type = account->types;
         type < account->types + account->type_count; type++) {
        size_t known = 0;
        while (known < timeline->count && strcmp(timeline->types[known].name, type->name) != 0)
            known++;
        if (known == timeline->count && known < PLOT_MOST_PANELS)
            timeline->types[timeline->count++] = *type;
    }
}

/* As on an oscillograph: a pen for each line, which rises while the line is on. */
static size_t add_pen(struct plot *plot, const struct trial_type *type, const char *line,
                      double low)
{
    size_t table = plot_table(plot);
    PLOT_ROW(plot, type->first_ms, low);
    for (const struct stimulus *span = type->spans; span < type->spans + type->span_count; span++) {
        if (strcmp(span->line, line) != 0)
            continue;
        PLOT_ROW(plot, span->on_ms, low + 0.6);
        PLOT_ROW(plot, fmin(span->off_ms, type->end_ms), low);
    }
    PLOT_ROW(plot, type->end_ms, low);
    plot_end_table(plot);
    return table;
}

static void add_panel(struct plot *plot, const struct trial_type *type, const struct names *lines,
                      double first_ms, double end_ms)
{
    plot_panel(plot, type->name, "Time (ms)", "", "");
    plot_command(plot, "set xrange [%g:%g]; set yrange [%g:1]; set ytics (", first_ms, end_ms,
                 0.6 - (double)lines->count);
    for (size_t i = 0; i < lines->count; i++) {
        plot_command(plot, "%s", i > 0 ? ", " : "");
        plot_string(plot, lines->items[i]);
        plot_command(plot, " %g", -(double)i);
    }
    plot_command(plot, ")\nplot ");
    for (size_t i = 0; i < lines->count; i++)
        plot_command(plot, "%s$d%zu with steps ls %d lw 2", i > 0 ? ", " : "",
                     add_pen(plot, type, lines->items[i], -(double)i), series_style(i));
    plot_command(plot, "\n");
}

bool timeline_draw(const struct timeline *timeline, const char *path, struct error *error)
{
    struct names lines = {0};
    double first_ms = 0, end_ms = 1;
    for (const struct trial_type *type = timeline->types; type < timeline->types + timeline->count;
         type++) {
        first_ms = fmin(first_ms, type->first_ms);
        end_ms = fmax(end_ms, type->end_ms);
        for (size_t i = 0; i < type->span_count; i++)
            names_add(&lines, type->spans[i].line);
    }
    struct plot plot = {0};
    struct buffer picture = {0};
    bool ok =
        (lines.count > 0 || FAIL(error, "%s: there is no trial with a stimulus to draw", path)) &&
        plot_choose_device(path, &plot.device, error);
    for (size_t i = 0; i < timeline->count && ok; i++)
        add_panel(&plot, &timeline->types[i], &lines, first_ms, end_ms);
    ok = ok && plot_draw(&plot, &picture, error) &&
         replace_file(path, picture.bytes, picture.length, error);
    names_free(&lines);
    plot_free(&plot);
    buffer_free(&picture);
    return ok;
}
