/* The plots of a study. `first plot` draws one, and `first report` all that apply. */
#ifndef FIRST_STUDY_DRAWING_H
#define FIRST_STUDY_DRAWING_H

#include "analysis/figures.h"
#include "study/tables.h"

enum plot_kind {
    KIND_LEARNING,
    KIND_MEANS,
    KIND_HEATMAP,
    KIND_WATERFALL,
    KIND_LATENCY,
    KIND_TRIAL,
    KIND_PAGES,
    KIND_LEVELS,
    KIND_AVERAGE,
    KIND_PETH,
    /* From the event log: */
    KIND_CUMULATIVE,
    KIND_RATE,
    KIND_IRT,
    KIND_PAUSES,
    KIND_RASTER,
    PLOT_KINDS
};

/* They end with NULL. */
extern const char *const plot_kind_names[PLOT_KINDS + 1];

enum gathered { GATHER_MEASURES, GATHER_TRACES, GATHER_AVERAGES };

/* Scores the study into `figures`. BY_DEFAULT is by session if there are several days and no
 * --block-size, and otherwise by block. */
bool gather_figures(const struct scoring *scoring, enum row_unit unit, enum gathered gathered,
                    struct figures *figures);
/* For the plots that sum up many trials. `measure` is for LEARNING and LEVELS. */
bool draw_figures(struct study *study, struct plot *plot, enum plot_kind kind,
                  struct figures *figures, size_t measure, struct error *error);
/* The trials chosen by --trial; or without it the first that is chosen, for each subject. */
bool draw_trials(const struct scoring *scoring, struct plot *plot);
/* A trial to show the scoring by: the last with a CR and a US in the first session that has one. */
bool draw_example(const struct scoring *scoring, struct plot *plot);
/* Adds a panel for each subject and session to each plot from `first` to `last`. */
bool draw_behaviour(struct study *study, struct plot plots[PLOT_KINDS], enum plot_kind first,
                    enum plot_kind last);

#endif
