/* Curves of means with their standard errors, overlaid or in panels that share one scale. */
#ifndef FIRST_ANALYSIS_CURVES_H
#define FIRST_ANALYSIS_CURVES_H

#include "analysis/groups.h"
#include "analysis/plot.h"

/* A zeroed one is empty. */
struct curves {
    struct names panels, names, keys;
    struct curve {
        size_t panel, name;
        double most;    /* behind any one point */
        const char *of; /* what those are, if not subjects */
        struct curve_point {
            double x, mean, sem;
            bool after_gap;
        } * points;
        size_t count;
    } * items;
    size_t count;
};

/* The curve of that panel and name, which is added if it is new. */
struct curve *curves_find(struct curves *curves, const char *panel, const char *name);
/* Points come from left to right. */
void curve_add(struct curve *curve, double x, const struct scatter *scatter, bool after_gap);

struct curve_look {
    bool dense;   /* so a line with a band, and not points with bars */
    double shift; /* sideways, from each curve to the next, so that bars do not hide one another */
    bool in_percent;
    /* Calls plot_panel, and sets the x axis. */
    void (*start_panel)(void *context, struct plot *plot, const char *title);
    void *context;
};

/* Adds the panels, and frees the curves. It fails if there would be too many. */
bool curves_draw(struct curves *curves, const struct curve_look *look, struct plot *plot,
                 struct error *error);

#endif
