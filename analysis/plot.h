/* A plot is a gnuplot script in the making: a title and a grid of panels, for one device. */
#ifndef FIRST_ANALYSIS_PLOT_H
#define FIRST_ANALYSIS_PLOT_H

#include <math.h>

#include "support/score.h"

enum plot_device { PLOT_WINDOW, PLOT_TEXT, PLOT_PNG, PLOT_SVG, PLOT_PDF };

enum { PLOT_MOST_PANELS = 16 };

/* What the user has asked of a figure. What was not asked is NULL, NAN or 0. */
struct plot_style {
    const char *title, *x_label, *y_label;
    const char *legend; /* names for the curves, with commas between */
    double x_limits[2], y_limits[2];
    double width, height; /* in inches */
    enum error_marks { ERRORS_USUAL, ERRORS_BAND, ERRORS_BARS, ERRORS_NONE } errors;
};

#define PLAIN_STYLE ((struct plot_style){.x_limits = {NAN, NAN}, .y_limits = {NAN, NAN}})

/* Starts zeroed, but for `device`, and perhaps `style` and the grid. */
struct plot {
    const struct plot_style *style;
    enum plot_device device;
    bool keeps_x_tics;    /* whatever the limits: they are names, or whole numbers */
    bool simulated;       /* the plot will say so */
    bool wide;            /* its panels go one below the other */
    size_t columns, rows; /* the grid of a page; otherwise 0, and the panels decide */
    size_t panels, tables;
    struct buffer data, commands;
};

/* By the file's ending; for a NULL path, a window if there can be one and otherwise text. */
bool plot_choose_device(const char *path, enum plot_device *device, struct error *error);
/* Opens the window, or adds the picture to `picture`. */
bool plot_draw(const struct plot *plot, struct buffer *picture, struct error *error);
void plot_free(struct plot *plot);

/* Pages, one after another. It starts zeroed. */
struct plot_book {
    struct gnuplot *gnuplot; /* that draws all the pages of a PDF */
};

/* Adds a page to `picture`. Of a PDF, some bytes come only with a later page, or at the finish. */
bool plot_book_add(struct plot_book *book, const struct plot *page, struct buffer *picture,
                   struct error *error);
bool plot_book_finish(struct plot_book *book, struct buffer *picture, struct error *error);
void plot_book_free(struct plot_book *book);

/* A panel as in Figure 3 of the 1980 paper. `trace` is the trial's, as its rule left it. */
void plot_trial(struct plot *plot, const struct trial *trial, const struct score *score,
                const struct score_legend *legend, const double *trace);

/* ---- For those who make panels ---- */

/* Line styles. From STYLE_SERIES on there are SERIES_STYLES colours that all readers can tell
 * apart, and then the same with dashes and other points. */
enum { STYLE_INK = 1, STYLE_GUIDE, STYLE_CS, STYLE_US, STYLE_ABSENT, STYLE_SERIES };
enum { SERIES_STYLES = 8 };

static inline int series_style(size_t index)
{
    return STYLE_SERIES + (int)(index % PLOT_MOST_PANELS);
}

/* In inches. */
struct page_size {
    double width, height;
};

struct page_size plot_page_size(const struct plot *plot);

/* Of ordinary letters, in the device's own units. */
int plot_font_size(const struct plot *plot);
/* Whether a place on the x axis is within the user's limits. */
bool plot_shows_x(const struct plot *plot, double x);

/* The parts of plot_trial. A verdict is such as "CR at 180 ms (late)". */
void plot_add_verdict(const struct trial *trial, const struct score *score,
                      const struct score_legend *legend, struct buffer *text);
const char *plot_time_label(const struct trial *trial);
const char *plot_trace_label(const struct score *score);
/* Draws it, with its marks, into the panel that has been started. */
void plot_trace(struct plot *plot, const struct trial *trial, const struct score *score,
                const double *trace);

/* Starts a panel. `units`, unless "", goes in brackets after the label of the y axis. */
void plot_panel(struct plot *plot, const char *title, const char *x_label, const char *y_label,
                const char *units);
/* Adds gnuplot commands. Users' text must go through plot_string instead. */
void plot_command(struct plot *plot, const char *format, ...) PRINTF_LIKE(2);
void plot_string(struct plot *plot, const char *text);
/* The same for the label of a tic, which gnuplot takes for a format. */
void plot_tic_label(struct plot *plot, const char *text);
/* Puts the name that the user has given a curve, if any, in place of its own. Returns `name`. */
const char *plot_legend(const struct plot *plot, size_t curve, struct buffer *name);
/* A vertical line, with a short label of the program's own. */
void plot_mark(struct plot *plot, double x, const char *label, int style);
/* Starts a table, which commands name as $d followed by the number returned. */
size_t plot_table(struct plot *plot);
void plot_row(struct plot *plot, const double *values, size_t count);
#define PLOT_ROW(plot, ...)                                                                        \
    plot_row(plot, (const double[]){__VA_ARGS__},                                                  \
             sizeof((const double[]){__VA_ARGS__}) / sizeof(double))
void plot_end_table(struct plot *plot);
/* Adds the plot element that draws a table of (middle, height) as bars. */
void plot_bars(struct plot *plot, size_t table, double width, int style);
/* The least of 1, 2, 5, 10, 20, ... or 0.1, 0.2, ... that is not below a positive number. */
double round_step(double at_least);

#endif
