#include "console/session/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "support/memory.h"
#include "support/replace.h"

static size_t count_panels(const struct timeline *timeline)
{
    return timeline->types.count < PLOT_MOST_PANELS ? timeline->types.count : PLOT_MOST_PANELS;
}

void timeline_add(struct timeline *timeline, const struct account *account)
{
    for (size_t i = 0; i < account->type_count; i++) {
        const struct trial_type *type = &account->types[i];
        size_t index = names_add(&timeline->types, account->type_names.items[i]);
        if (index >= PLOT_MOST_PANELS)
            continue;
        struct panel *panel = &timeline->panels[index];
        if (!panel->trial.delivered) {
            panel->trial = type->first;
            panel->trial.delivered = copy_text(type->first.delivered);
        }
        panel->varies |= type->varies || strcmp(panel->trial.delivered, type->first.delivered) != 0;
    }
}

void timeline_free(struct timeline *timeline)
{
    for (size_t i = 0; i < count_panels(timeline); i++)
        free(timeline->panels[i].trial.delivered);
    names_free(&timeline->types);
}

/* As on an oscillograph: a pen for each line, which is up while it is on, or a level is not 0. */
static size_t add_pen(struct plot *plot, const struct specimen *trial, const char *line, double low)
{
    size_t table = plot_table(plot);
    double height = NAN;
    struct stimulus span;
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &span);) {
        if (strcmp(span.line, line) != 0 || span.on_ms >= trial->end_ms)
            continue;
        if (isnan(height) && !isnan(span.on_ms))
            PLOT_ROW(plot, trial->first_ms, low);
        height = span.volts == 0 ? low : low + 0.6;
        PLOT_ROW(plot, fmax(span.on_ms, trial->first_ms), height);
        if (!isnan(span.off_ms)) {
            height = low;
            PLOT_ROW(plot, fmin(span.off_ms, trial->end_ms), height);
        }
    }
    if (isnan(height))
        PLOT_ROW(plot, trial->first_ms, low);
    PLOT_ROW(plot, trial->end_ms, isnan(height) ? low : height);
    plot_end_table(plot);
    return table;
}

static void add_panel(struct plot *plot, const char *type, const struct panel *panel,
                      const struct names *lines, double first_ms, double end_ms)
{
    char title[SUBJECT_NAME_SIZE + 32];
    snprintf(title, sizeof title, "%s%s", type, panel->varies ? " (the first; they vary)" : "");
    plot_panel(plot, title, "Time (ms)", "", "");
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
                     add_pen(plot, &panel->trial, lines->items[i], -(double)i), series_style(i));
    plot_command(plot, "\n");
}

bool timeline_draw(const struct timeline *timeline, const char *path, struct error *error)
{
    struct names lines = {0};
    double first_ms = 0, end_ms = 1;
    for (size_t i = 0; i < count_panels(timeline); i++) {
        const struct specimen *trial = &timeline->panels[i].trial;
        struct stimulus span;
        first_ms = fmin(first_ms, trial->first_ms);
        end_ms = fmax(end_ms, trial->end_ms);
        for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &span);)
            names_add(&lines, span.line);
    }
    if (timeline->types.count > PLOT_MOST_PANELS)
        fprintf(stderr, WARNING "%s shows only the first %d of %zu types of trial.\n", path,
                PLOT_MOST_PANELS, timeline->types.count);
    struct plot plot = {0};
    struct buffer picture = {0};
    bool ok =
        (lines.count > 0 || FAIL(error, "%s: there is no trial with a stimulus to draw", path)) &&
        plot_choose_device(path, &plot.device, error);
    for (size_t i = 0; i < count_panels(timeline) && ok; i++)
        add_panel(&plot, timeline->types.items[i], &timeline->panels[i], &lines, first_ms, end_ms);
    ok = ok && plot_draw(&plot, &picture, error) &&
         replace_file(path, picture.bytes, picture.length, error);
    names_free(&lines);
    plot_free(&plot);
    buffer_free(&picture);
    return ok;
}
