/*
 * What the plots of many trials are drawn from. The trials are shown to it twice: figures_survey
 * finds the axes and the learning curves, and then figures_add fills in the traces and latencies.
 */
#ifndef FIRST_ANALYSIS_FIGURES_H
#define FIRST_ANALYSIS_FIGURES_H

#include "analysis/groups.h"
#include "analysis/plot.h"
#include "analysis/summary.h"

enum { MOST_MEAN_TRACES = 400, MOST_SINGLE_TRACES = 4000, MOST_US_TIMES = 4 };

struct observation {
    struct summary_key key;
    const struct trial *trial;
    const struct score *score;
    const double *trace;
    const double *ticks; /* around an event: the times of the responses, in ms */
    size_t tick_count;
};

/* The distinct times of the US after zero, for drawing. */
struct us_times {
    double given[MOST_US_TIMES], withheld[MOST_US_TIMES];
    size_t given_count, withheld_count;
};

/* The trials of one group, type and level. */
struct condition {
    struct summary_key key; /* its subject, day and block are not used */
    struct us_times us;
    struct mean *traces;           /* for each step of training, for each point; or NULL */
    size_t *cr_counts, *ur_counts; /* of onsets in each bin */
};

/* One subject's trials, in order. */
struct trace_stack {
    const char *subject, *units;
    struct us_times us;
    float *points;
    size_t rows;
};

/* One subject's trials of one condition. */
struct subject_trace {
    const char *subject;
    size_t condition;
    struct scatter *points;
};

/* The responses around one event. */
struct raster_row {
    const char *subject;
    size_t condition, first, count; /* of the ticks */
};

enum { NO_SPLIT = MOST_SPLITS, MOST_POINTS = 500, MOST_TICKS = 200000 };

struct figures {
    struct summary summary;      /* set its `layout`, in a zeroed struct, to start */
    size_t x_split, panel_split; /* and these, to one of its splits or NO_SPLIT */
    const char *around;    /* and this, to the event at zero if the traces are rates of responses */
    bool averages;         /* and this, to gather only `traces` and `rows` */
    const char *step_name; /* and this, to such as "Block of 10 trials" */
    bool by_block, simulated;
    /* The grid of times from zero on which traces are laid: */
    double first_ms, end_ms, period_ms, step_ms;
    size_t points;
    double last_onset_ms, bin_ms;
    size_t bins;
    /* The steps of training: every day and block that any subject had. */
    struct names step_keys;
    size_t steps;
    struct curve_step {
        int64_t day;
        double place; /* on an axis: its session or block, or over several days a count of blocks */
    } * step_list;
    struct names condition_keys, stack_keys, texts;
    struct condition *conditions;
    struct trace_stack *stacks;
    size_t condition_count, stack_count, stacked;
    struct names trace_keys;
    struct subject_trace *traces;
    struct raster_row *rows;
    double *ticks;
    size_t trace_count, row_count, tick_count;
    bool left_out; /* some trials found no room in the stacks */
    struct buffer key;
};

void figures_survey(struct figures *figures, const struct observation *seen);
void figures_settle(struct figures *figures);
void figures_add(struct figures *figures, const struct observation *seen);
void figures_free(struct figures *figures);

/* From 0. */
size_t figures_step(struct figures *figures, const struct summary_key *key);
size_t figures_condition(struct figures *figures, const struct summary_key *key);
/* `axis` is gnuplot's name for it. */
void figures_set_step_axis(const struct figures *figures, struct plot *plot, const char *axis);
/* Fails if there are more conditions than one plot can show. */
bool figures_fit(const struct figures *figures, struct error *error);
/* These replace `name`: with what tells a curve from the others, such as "lesion, paired", */
const char *figures_name_curve(const struct figures *figures, const struct summary_key *key,
                               struct buffer *name);
/* with the title of its panel, */
const char *figures_name_panel(const struct figures *figures, const struct summary_key *key,
                               struct buffer *name);
/* and with "Running speed" for the start of running_speed. */
const char *figures_label(const char *column, size_t length, struct buffer *name);
/* The numbers of the conditions, by group, type and level. The caller frees them. */
size_t *figures_order(const struct figures *figures);
/* Starts a panel over a trial's time, with its stimuli marked. */
void figures_start_panel(const struct figures *figures, struct plot *plot, const char *title,
                         const struct us_times *us, const char *y_label, const char *units);
void figures_set_time_axis(struct plot *plot, double first, double end);
double figures_time_of(const struct figures *figures, size_t point);

/* Each adds panels, or none if it has nothing to show. It fails if there would be too many. */
bool plot_learning(struct plot *plot, struct figures *figures, size_t measure, struct error *error);
bool plot_levels(struct plot *plot, struct figures *figures, size_t measure, struct error *error);
bool plot_averages(struct plot *plot, struct figures *figures, struct error *error);
bool plot_event_rasters(struct plot *plot, struct figures *figures, struct error *error);
bool plot_means(struct plot *plot, struct figures *figures, struct error *error);
bool plot_latencies(struct plot *plot, struct figures *figures, struct error *error);
void plot_heat_maps(struct plot *plot, const struct figures *figures);
void plot_waterfalls(struct plot *plot, const struct figures *figures);

#endif
