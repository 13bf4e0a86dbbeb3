#include "analysis/plot_page.h"

#include <inttypes.h>
#include <string.h>

#include "analysis/vector.h"

#define BASELINE_SHADE "'#DCEAF5'"
#define CORRECTED_SHADE "'#FFF3CD'"
#define EXCLUDED_SHADE "'#E4E4E4'"
#define RULE_ONSET_STYLE "lc rgb '#009E73' lw 1.2 dt 2"

enum { LETTERS_AN_INCH = 15 };

/* So that a long text does not run into the next panel. `inches` is the room that it has. */
static void add_fitted(struct plot *plot, const char *text, double inches)
{
    size_t end = 0,
           room = plot->device == PLOT_TEXT ? 70 : (size_t)fmax(8, inches * LETTERS_AN_INCH);
    for (size_t letters = 0; text[end] && letters < room; letters++)
        for (end++; (text[end] & 0xC0) == 0x80;)
            end++;
    struct buffer fitted = {0};
    buffer_print(&fitted, "%.*s%s", (int)end, text, text[end] ? "..." : "");
    plot_string(plot, fitted.bytes);
    buffer_free(&fitted);
}

/* ---- The margins ---- */

static void add_key(struct plot *plot)
{
    static const struct {
        const char *name, *mark;
    } keys[] = {
        {"onset", "pt 9 lc rgb '#009E73'"},
        {"CR peak", "pt 7 lc rgb '#0072B2'"},
        {"UR peak", "pt 5 lc rgb '#D55E00'"},
        {"baseline", "pt 5 ps 2 lc rgb " BASELINE_SHADE},
        {"corrected", "pt 5 ps 2 lc rgb " CORRECTED_SHADE},
        {"excluded", "pt 5 ps 2 lc rgb " EXCLUDED_SHADE},
    };
    const struct page_size size = plot_page_size(plot);
    double scale = fmin(1, size.width / 11), x = 0.6 * scale / size.width, y = 0.42 / size.height;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        plot_command(
            plot, "set label '%s' at screen %g, screen %g font ',%.1f' point %s offset 0.8,-0.15\n",
            keys[i].name, x, y, scale * plot_font_size(plot), keys[i].mark);
        x += 0.95 * scale / size.width;
    }
    plot_command(
        plot,
        "set label 'Dashed: the criterion (grey), and an onset that was overruled (green)' "
        "at screen %g, screen %g font ',%.1f'\n",
        x, y, scale * plot_font_size(plot));
}

/* A line from the left margin, in smaller letters if it is longer than `inches`. */
static void add_line(struct plot *plot, const char *text, double y, double inches, const char *font)
{
    double scale = fmax(0.3, fmin(1, inches * LETTERS_AN_INCH / (double)strlen(text)));
    plot_command(plot, "set label ");
    plot_string(plot, text);
    plot_command(plot, " at screen %g, screen %g font '%s,%.1f'\n",
                 0.55 / plot_page_size(plot).width, y, font, scale * plot_font_size(plot));
}

static void add_margins(struct plot *plot, const struct page_labels *labels)
{
    const struct page_size size = plot_page_size(plot);
    double top = 1 - 0.3 / size.height;
    add_line(plot, labels->heading, top, 0.9 * (size.width - 2), "Helvetica Bold");
    add_line(plot, labels->hint, 0.22 / size.height, size.width - 0.8, "Helvetica");
    plot_command(plot, "set label ");
    plot_string(plot, labels->number);
    plot_command(plot, " at screen %g, screen %g right\n", 1 - 0.3 / size.width, top);
    add_key(plot);
}

/* ---- A panel ---- */

static void start_panel(struct plot *plot, const struct page_panel *panel, double inches)
{
    const struct trial *trial = panel->trial;
    bool is_text = plot->device == PLOT_TEXT, is_leftmost = plot->panels % plot->columns == 0;
    struct buffer text = {0};
    plot_panel(plot, "", plot_time_label(trial),
               is_text || is_leftmost ? plot_trace_label(panel->score) : "",
               is_text || is_leftmost ? score_units(trial, panel->legend) : "");
    buffer_print(&text, "Session %" PRId64 ", %s, trial %" PRId64, panel->session, trial->subject,
                 trial->number);
    /* The name is never cut, since a correction is typed from it. */
    double name_inches = (double)(text.length + 1) / LETTERS_AN_INCH;
    buffer_print(&text, "%s%s", trial->type[0] ? ": " : "", trial->type);
    if (trial->label[0])
        buffer_print(&text, " (%s)", trial->label);
    plot_command(plot, "unset object\nset title ");
    add_fitted(plot, text.bytes, fmax(inches, name_inches));
    buffer_clear(&text);
    plot_add_verdict(trial, panel->score, panel->legend, &text);
    plot_command(plot, ".\"\\n\".");
    add_fitted(plot, text.bytes, inches);
    plot_command(plot, "%s textcolor rgb '#%s'\n", is_text ? "" : " offset 0,0",
                 panel->reason || !score_counts(panel->score) ? "A63C00" : "000000");
    buffer_free(&text);
}

static void add_shades(struct plot *plot, const struct page_panel *panel)
{
    if (panel->reason || !score_counts(panel->score))
        plot_command(plot,
                     "set object rect from graph 0, graph 0 to graph 1, graph 1 behind fc rgb %s "
                     "fs solid noborder\n",
                     score_counts(panel->score) ? CORRECTED_SHADE : EXCLUDED_SHADE);
    if (panel->baseline_ms > 0 && panel->trial->signal.first_ms < trial_zero_ms(panel->trial))
        plot_command(plot,
                     "set object rect from first %g, graph 0 to first 0, graph 1 behind clip "
                     "fc rgb " BASELINE_SHADE " fs solid noborder\n",
                     -panel->baseline_ms);
    plot_command(plot, "set mxtics 4; set grid xtics back lt 1 lc rgb '#CCCCCC' lw 0.4\n");
}

static void add_correction(struct plot *plot, const struct page_panel *panel, double inches)
{
    double overruled = panel->rule_onset_ms - trial_zero_ms(panel->trial);
    if (plot_shows_x(plot, overruled) && plot->device != PLOT_TEXT)
        plot_command(plot,
                     "set arrow from %g, graph 0 to %g, graph 1 nohead " RULE_ONSET_STYLE "\n",
                     overruled, overruled);
    plot_command(plot, "set label ");
    add_fitted(plot, panel->reason, inches - 0.3);
    plot_command(plot, " at graph 0.02, graph 1 offset 0,%s front textcolor rgb '#A63C00'\n",
                 plot->device == PLOT_TEXT ? "-1" : "-0.6");
}

/* With room above for a reason. A trace without a baseline is on another scale than the rest. */
static void set_height(struct plot *plot, const struct page_panel *panel)
{
    size_t count = panel->trial->signal.count, trough = vector_trough(panel->trace, count);
    if (trough == count || panel->score->status == SCORE_NO_BASELINE)
        return;
    double low = fmin(panel->low, panel->trace[trough]),
           high = fmax(panel->high, panel->trace[vector_peak(panel->trace, count)]);
    double span = high - low;
    if (isfinite(span) && span > 1e-6 * fabs(high))
        plot_command(plot, "set yrange [%.9g:%.9g]; set ytics %g\n", low - 0.05 * span,
                     high + 0.15 * span, round_step(span / 5));
}

void plot_page_panel(struct plot *plot, const struct page_labels *labels,
                     const struct page_panel *panel)
{
    double inches = plot_page_size(plot).width / (double)plot->columns - 0.45;
    start_panel(plot, panel, inches);
    if (plot->device != PLOT_TEXT && plot->panels == 1)
        add_margins(plot, labels);
    if (plot->device != PLOT_TEXT)
        add_shades(plot, panel);
    if (panel->reason)
        add_correction(plot, panel, inches);
    set_height(plot, panel);
    plot_trace(plot, panel->trial, panel->score, panel->trace);
}
