/* A page of one subject's trials, for checking their scores by eye. */
#ifndef FIRST_ANALYSIS_PLOT_PAGE_H
#define FIRST_ANALYSIS_PLOT_PAGE_H

#include "analysis/plot.h"

struct page_labels {
    const char *heading, *number;
    const char *hint; /* the command that would correct one of its trials */
};

struct page_panel {
    int64_t session;
    const struct trial *trial;
    const struct score *score;
    const struct score_legend *legend;
    const double *trace;
    double baseline_ms;   /* the length of the baseline, or NAN */
    double low, high;     /* the least that the y axis spans; NAN if it is free */
    const char *reason;   /* of a correction, or NULL */
    double rule_onset_ms; /* before that */
};

/* Adds the next panel to a plot that has a grid. The first also gets the page's labels and key. */
void plot_page_panel(struct plot *plot, const struct page_labels *labels,
                     const struct page_panel *panel);

#endif
