/* The plots of one subject's operant session. Each adds a panel, if it has anything to show. */
#ifndef FIRST_ANALYSIS_PLOT_OPERANT_H
#define FIRST_ANALYSIS_PLOT_OPERANT_H

#include "analysis/behaviour.h"
#include "analysis/plot.h"

enum { MOST_PLOTTED_BINS = 2000 }; /* of rates */

/* A `bin_s` of 0 is chosen to suit. Not every plot has bins. */
typedef void operant_plotter(struct plot *plot, const struct behaviour *behaviour,
                             const char *title, double bin_s);

operant_plotter plot_cumulative, plot_raster, plot_rates, plot_irts, plot_pauses;

#endif
