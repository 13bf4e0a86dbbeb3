/*
 * What the plots of many trials are drawn from. The trials are shown to it twice: figures_survey
 * finds the axes and the learning curves, and then figures_add fills in the traces and latencies.
 */
#ifndef FIRST_ANALYSIS_FIGURES_H
#define FIRST_ANALYSIS_FIGURES_H

#include "analysis/plot.h"
#include "analysis/summary.h"

enum { MOST_MEAN_TRACES = 400, MOST_SINGLE_TRACES = 4000, MOST_US_TIMES = 4 };

struct observation {
    struct summary_key key;
    const struct trial *trial;
    const struct score *score;
    const double *trace;
};

/* The distinct times of the US after zero, for drawing. */
struct us_times {
    double given[MOST_US_TIMES], withheld[MOST_US_TIMES];
    size_t given_count, withheld_count;
};

/* The trials of one group and type. */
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

struct figures {
    struct summary summary; /* set its `measures`, in a zeroed struct, to start */
    const char *step_name;  /* and this, to such as "Block of 10 trials" */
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
/* What tells a condition from the others, such as "lesion, paired". */
const char *figures_name_condition(struct figures *figures, const struct condition *condition);

/* Each adds panels, or none if it has nothing to show. It fails if there would be too many. */
bool plot_learning(struct plot *plot, struct figures *figures, size_t measure, struct error *error);
bool plot_means(struct plot *plot, struct figures *figures, struct error *error);
bool plot_latencies(struct plot *plot, struct figures *figures, struct error *error);
void plot_heat_maps(struct plot *plot, const struct figures *figures);
void plot_waterfalls(struct plot *plot, const struct figures *figures);

#endif
