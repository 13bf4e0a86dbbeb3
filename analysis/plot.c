#include "analysis/plot.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "analysis/gnuplot.h"
#include "support/number.h"

bool plot_choose_device(const char *path, enum plot_device *device, struct error *error)
{
    static const char *const endings[] = {
        [PLOT_TEXT] = ".txt", [PLOT_PNG] = ".png", [PLOT_SVG] = ".svg", [PLOT_PDF] = ".pdf"};
    if (!path || strcmp(path, "-") == 0) {
        *device = !path && gnuplot_has_window() ? PLOT_WINDOW : PLOT_TEXT;
        return true;
    }
    const char *ending = strrchr(path, '.');
    for (*device = PLOT_TEXT; ending && *device <= PLOT_PDF; ++*device)
        if (strcasecmp(ending, endings[*device]) == 0)
            return true;
    return FAIL(error, "%s: the name of a plot ends in .png, .svg, .pdf or .txt", path);
}

static const struct plot_style *style_of(const struct plot *plot)
{
    static const struct plot_style plain = {.x_limits = {NAN, NAN}, .y_limits = {NAN, NAN}};
    return plot->style ?: &plain;
}

/* In text, a page's panels go one below the other like any others. */
static bool is_page(const struct plot *plot)
{
    return plot->columns > 0 && plot->device != PLOT_TEXT;
}

/* Lying on its side, it fits on both A4 and Letter. */
struct page_size plot_page_size(const struct plot *plot)
{
    const struct plot_style *style = style_of(plot);
    return style->width > 0 ? (struct page_size){style->width, style->height}
                            : (struct page_size){11, 8.25};
}

int plot_font_size(const struct plot *plot)
{
    return plot->device == PLOT_PNG ? 9 : 13;
}

bool plot_shows_x(const struct plot *plot, double x)
{
    const double *limits = style_of(plot)->x_limits;
    return isfinite(x) && !(x < limits[0]) && !(x > limits[1]);
}

static size_t count_columns(const struct plot *plot)
{
    if (plot->wide || plot->panels <= 1 || plot->device == PLOT_TEXT)
        return 1;
    return plot->panels == 3 || plot->panels > 4 ? 3 + (plot->panels > 9) : 2;
}

static void add_terminal(const struct plot *plot, size_t columns, size_t rows,
                         struct buffer *script)
{
    enum { PNG_DPI = 200, SVG_DPI = 116 };
    double width = columns > 1 ? 3.4 * (double)columns : plot->wide ? 7.2 : 5.4; /* in inches */
    double height = (plot->panels > 1 ? 2.6 * (double)rows : 3.5) + (plot->simulated ? 0.2 : 0);
    if (style_of(plot)->width > 0 || is_page(plot)) {
        width = plot_page_size(plot).width;
        height = plot_page_size(plot).height;
    }
    struct winsize screen = {0};
    switch (plot->device) {
    case PLOT_WINDOW:
        buffer_add_text(script, "set termoption noenhanced\n");
        break;
    case PLOT_TEXT:
        ioctl(STDOUT_FILENO, TIOCGWINSZ, &screen);
        buffer_print(script, "set terminal dumb nofeed noenhanced size %d,%zu\n",
                     screen.ws_col > 40 ? (screen.ws_col < 140 ? screen.ws_col - 1 : 140) : 79,
                     24 * rows);
        break;
    case PLOT_PNG:
        buffer_print(script,
                     "set terminal pngcairo noenhanced font 'Helvetica,%d' size %.0f,%.0f "
                     "fontscale 2 linewidth 2 dashlength 1 pointscale 2\n",
                     plot_font_size(plot), width * PNG_DPI, height * PNG_DPI);
        break;
    case PLOT_SVG:
        buffer_print(
            script,
            "set terminal svg noenhanced font 'Helvetica,%d' size %.0f,%.0f background 'white'\n",
            plot_font_size(plot), width * SVG_DPI, height * SVG_DPI);
        break;
    case PLOT_PDF:
        buffer_print(script,
                     "set terminal pdfcairo noenhanced font 'Helvetica,%d' size %.2fin,%.2fin "
                     "linewidth 0.75 pointscale 0.8\n",
                     plot_font_size(plot), width, height);
        break;
    }
}

/* The colours are Okabe and Ito's, and the palette runs from dark to light as viridis does. */
static void add_styles(const struct plot *plot, struct buffer *script)
{
    static const char *const colours[SERIES_STYLES] = {"0072B2", "D55E00", "009E73", "CC79A7",
                                                       "E69F00", "56B4E9", "000000", "999999"};
    static const int points[SERIES_STYLES] = {7, 5, 9, 13, 11, 6, 4, 8};
    buffer_print(
        script,
        "set style line %d lc rgb '#000000' lw 1.4\n"
        "set style line %d lc rgb '#888888' lw 0.8 dt 3\n"
        "set style line %d lc rgb '#0072B2' lw 1\n"
        "set style line %d lc rgb '#D55E00' lw 1\n"
        "set style line %d lc rgb '#AAAAAA' lw 1 dt 2\n"
        "set palette defined (0 '#440154', 1 '#3B528B', 2 '#21918C', 3 '#5EC962', 4 '#FDE725')\n"
        "set datafile missing NaN\n",
        STYLE_INK, STYLE_GUIDE, STYLE_CS, STYLE_US, STYLE_ABSENT);
    /* In text, the type of a line chooses its character: 1 is a star, and 0 a dot. */
    if (plot->device == PLOT_TEXT)
        buffer_print(script,
                     "set style line %d lt 1; set style line %d lt 0; set style line %d lt 0\n",
                     STYLE_INK, STYLE_GUIDE, STYLE_ABSENT);
    for (size_t i = 0; i < PLOT_MOST_PANELS; i++) {
        size_t round = i / SERIES_STYLES;
        buffer_print(script, "set style line %d lc rgb '#%s' lw 1.5 dt %zu pt %d ps 0.7\n",
                     series_style(i), colours[i % SERIES_STYLES], round + 1,
                     plot->device == PLOT_TEXT ? (int)i + 1
                                               : points[(i + 5 * round) % SERIES_STYLES]);
    }
}

static void add_limits(const char *axis, const double limits[2], bool keeps_tics,
                       struct buffer *script)
{
    if (isnan(limits[0]) && isnan(limits[1]))
        return;
    /* An end that is left empty stays as it was. */
    buffer_print(script, "set %srange [", axis);
    for (size_t end = 0; end < 2; end++) {
        if (!isnan(limits[end]))
            buffer_print(script, "%.10g", limits[end]);
        buffer_add_text(script, end == 0 ? ":" : "]\n");
    }
    if (!keeps_tics)
        buffer_print(script, "set %stics autofreq\n", axis);
}

/* The user's wishes go just before each panel is drawn. No text of a user's can start a line. */
static void add_panels(const struct plot *plot, struct buffer *script)
{
    const struct plot_style *style = style_of(plot);
    const char *rest = buffer_text(&plot->commands);
    for (const char *line; (line = strstr(rest, "\nplot ")); rest = line + 1) {
        buffer_add(script, rest, (size_t)(line + 1 - rest));
        add_limits("x", style->x_limits, plot->keeps_x_tics, script);
        add_limits("y", style->y_limits, false, script);
        if (style->title && plot->panels == 1 && plot->columns == 0) {
            buffer_add_text(script, "set title ");
            gnuplot_add_string(script, style->title);
            buffer_add_text(script, "\n");
        }
    }
    buffer_add_text(script, rest);
}

static void start_multiplot(const struct plot *plot, size_t columns, size_t rows,
                            struct buffer *script)
{
    const char *own = style_of(plot)->title;
    struct buffer title = {0};
    buffer_print(&title, "%s%s", own ?: "",
                 !plot->simulated ? ""
                 : own            ? " (simulated data)"
                                  : "Simulated data");
    buffer_print(script, "set multiplot layout %zu,%zu %s", rows, columns,
                 title.length ? "title " : "");
    if (title.length)
        gnuplot_add_string(script, title.bytes);
    buffer_add_text(script, "\n");
    buffer_free(&title);
}

/* The margins are fixed, so that a page that is not full has panels like the others. */
static void add_page(const struct plot *plot, struct buffer *script)
{
    const struct page_size size = plot_page_size(plot);
    add_styles(plot, script);
    buffer_add(script, plot->data.bytes, plot->data.length);
    buffer_print(script, "set multiplot layout %zu,%zu margins %g,%g,%g,%g spacing %g,%g\n",
                 plot->rows, plot->columns, 0.75 / size.width, 1 - 0.3 / size.width,
                 1.1 / size.height, 1 - 1.0 / size.height, 0.5 / size.width, 1.0 / size.height);
    add_panels(plot, script);
    buffer_add_text(script, "\nunset multiplot\n");
}

/* Adds the whole script. For a window, it can be sent to one gnuplot again and again. */
static void plot_add_script(const struct plot *plot, struct buffer *script)
{
    size_t columns = count_columns(plot),
           rows = plot->panels ? (plot->panels - 1) / columns + 1 : 1;
    buffer_add_text(script, "reset\nset encoding utf8\n");
    add_terminal(plot, columns, rows, script);
    if (is_page(plot))
        return add_page(plot, script);
    add_styles(plot, script);
    buffer_add(script, plot->data.bytes, plot->data.length);
    /* Without multiplot, a window can be zoomed and resized. */
    if (plot->panels > 1)
        start_multiplot(plot, columns, rows, script);
    else if (plot->simulated)
        buffer_add_text(script,
                        "set label 999 'Simulated data' at screen 0.99, character 0.8 right "
                        "textcolor rgb '#666666'\n");
    add_panels(plot, script);
    buffer_add_text(script, plot->panels > 1 ? "\nunset multiplot\n" : "\n");
}

bool plot_draw(const struct plot *plot, struct buffer *picture, struct error *error)
{
    if (plot->panels == 0)
        return FAIL(error, "there is nothing to plot");
    struct buffer script = {0};
    if (plot->device == PLOT_WINDOW)
        buffer_print(&script, "eval 'set terminal '.GPVAL_TERM.' size %s title \"FIRST\"'\n",
                     plot->panels > 2   ? "1150,760"
                     : plot->panels > 1 ? "1100,520"
                                        : "820,540");
    plot_add_script(plot, &script);
    bool ok = plot->device == PLOT_WINDOW ? gnuplot_show(&script, error)
                                          : gnuplot_draw(&script, picture, error);
    buffer_free(&script);
    if (ok && plot->device == PLOT_TEXT)
        buffer_add_text(picture, "\n");
    return ok;
}

bool plot_book_add(struct plot_book *book, const struct plot *page, struct buffer *picture,
                   struct error *error)
{
    if (page->device != PLOT_PDF)
        return plot_draw(page, picture, error);
    struct buffer script = {0};
    if (book->gnuplot) {
        buffer_add_text(&script, "reset\n");
        add_page(page, &script);
    } else {
        plot_add_script(page, &script);
        book->gnuplot = gnuplot_start_drawing(error);
    }
    bool ok = book->gnuplot && gnuplot_draw_more(book->gnuplot, &script, picture, error);
    buffer_free(&script);
    return ok;
}

bool plot_book_finish(struct plot_book *book, struct buffer *picture, struct error *error)
{
    return !book->gnuplot || gnuplot_finish_drawing(book->gnuplot, picture, error);
}

void plot_book_free(struct plot_book *book)
{
    gnuplot_close(book->gnuplot);
    book->gnuplot = NULL;
}

void plot_free(struct plot *plot)
{
    buffer_free(&plot->data);
    buffer_free(&plot->commands);
    *plot = (struct plot){
        .device = plot->device, .style = plot->style, .columns = plot->columns, .rows = plot->rows};
}

void plot_command(struct plot *plot, const char *format, ...)
{
    char text[1024];
    PRINT_ARGUMENTS(text, format);
    buffer_add_text(&plot->commands, text);
}

void plot_string(struct plot *plot, const char *text)
{
    gnuplot_add_string(&plot->commands, text);
}

const char *plot_legend(const struct plot *plot, size_t curve, struct buffer *name)
{
    const char *given = style_of(plot)->legend ?: "";
    for (; curve > 0 && *given; curve--) {
        given += strcspn(given, ",");
        given += *given == ',';
    }
    given += strspn(given, " ");
    if (strcspn(given, ",") > 0) {
        buffer_clear(name);
        buffer_add(name, given, strcspn(given, ","));
    }
    return buffer_text(name);
}

void plot_tic_label(struct plot *plot, const char *text)
{
    struct buffer label = {0};
    for (; *text; text++)
        buffer_add(&label, *text == '%' ? "%%" : text, *text == '%' ? 2 : 1);
    plot_string(plot, buffer_text(&label));
    buffer_free(&label);
}

void plot_panel(struct plot *plot, const char *title, const char *x_label, const char *y_label,
                const char *units)
{
    struct buffer label = {0};
    const struct plot_style *style = style_of(plot);
    buffer_add_text(&label, style->y_label ?: y_label);
    if (units[0] && !style->y_label)
        buffer_print(&label, " (%s)", units);
    plot_command(
        plot,
        "\n%sunset arrow; unset key; unset colorbox; set autoscale; set border 3 front\n"
        "set tics out nomirror scale %s; set xtics autofreq; set ytics autofreq\nset title ",
        plot->panels++ > 0 ? "unset label; " : "", plot->device == PLOT_TEXT ? "0" : "0.6");
    plot_string(plot, title);
    plot_command(plot, " offset 0,%s\nset xlabel ", plot->device == PLOT_TEXT ? "1" : "0.3");
    plot_string(plot, style->x_label ?: x_label);
    /* Text cannot be turned on its side. */
    plot_command(plot, plot->device == PLOT_TEXT ? "\nset label " : "\nset ylabel ");
    plot_string(plot, buffer_text(&label));
    plot_command(plot, plot->device == PLOT_TEXT ? " at graph 0.02, graph 1 front\n" : "\n");
    buffer_free(&label);
}

void plot_mark(struct plot *plot, double x, const char *label, int style)
{
    if (!plot_shows_x(plot, x))
        return;
    plot_command(plot, "set arrow from %g, graph 0 to %g, graph 1 nohead ls %d %s\n", x, x, style,
                 plot->device == PLOT_TEXT ? "back" : "front");
    if (label[0])
        plot_command(plot,
                     "set label '%s' at %g, graph 1 offset 0,%s center textcolor ls %d front\n",
                     label, x, plot->device == PLOT_TEXT ? "1" : "0.55", style);
}

size_t plot_table(struct plot *plot)
{
    buffer_print(&plot->data, "$d%zu << END\n", plot->tables);
    return plot->tables++;
}

void plot_row(struct plot *plot, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char number[NUMBER_ROOM + 1] = "NaN";
        char *end = isfinite(values[i]) ? format_measure(number, values[i]) : number + 3;
        *end++ = ' ';
        buffer_add(&plot->data, number, (size_t)(end - number));
    }
    buffer_add_text(&plot->data, "\n");
}

void plot_end_table(struct plot *plot)
{
    buffer_add_text(&plot->data, "END\n");
}

void plot_bars(struct plot *plot, size_t table, double width, int style)
{
    plot_command(plot, "$d%zu using 1:($2 > 0 ? $2 : NaN):(%g) with boxes ls %d %s", table,
                 0.9 * width, style, plot->device == PLOT_TEXT ? "" : "fill solid 0.85 noborder");
}

double round_step(double at_least)
{
    double decade = pow(10, floor(log10(at_least))), ratio = at_least / decade;
    return decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}
