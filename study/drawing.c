#include "study/drawing.h"

#include <inttypes.h>

#include "analysis/plot_operant.h"
#include "study/behaviours.h"

const char *const plot_kind_names[PLOT_KINDS + 1] = {
    "learning", "means", "heatmap",    "waterfall", "latency", "trial",  "pages",  "levels",
    "average",  "peth",  "cumulative", "rate",      "irt",     "pauses", "raster", NULL};

struct plot_data {
    const struct scoring *scoring;
    enum row_unit unit;
    struct figures *figures;
    void (*show)(struct figures *figures, const struct observation *seen);
};

static void show_trial(void *context, const struct scored_trial *scored, struct buffer *out,
                       struct buffer *scratch)
{
    (void)out;
    const struct plot_data *gathering = context;
    gathering->show(
        gathering->figures,
        &(struct observation){key_of_trial(gathering->scoring, gathering->unit, scored, scratch),
                              scored->trial, scored->score, scored->trace, scored->ticks,
                              scored->tick_count});
}

static bool has_several_days(const struct study *study)
{
    int64_t day = 0;
    for (const struct study_session *each = study->sessions;
         each < study->sessions + study->session_count; each++) {
        for (size_t i = 0; i < each->subject_count; i++) {
            if (day != 0 && each->subjects[i].day != day)
                return true;
            day = each->subjects[i].day;
        }
    }
    return false;
}

bool gather_figures(const struct scoring *scoring, enum row_unit unit, enum gathered gathered,
                    struct figures *figures)
{
    struct study *study = scoring->study;
    if (unit == BY_DEFAULT)
        unit = scoring->source == FROM_DAYS ||
                       (has_several_days(study) && !option_given(&study->options, "--block-size"))
                   ? BY_SESSION
                   : BY_BLOCK;
    char blocks[64];
    snprintf(blocks, sizeof blocks, "Block of %" PRId64 " trials", study->options.block_size);
    *figures = (struct figures){.summary.layout = &scoring->layout,
                                .x_split = NO_SPLIT,
                                .panel_split = NO_SPLIT,
                                .around = study->options.around,
                                .averages = gathered == GATHER_AVERAGES,
                                .by_block = unit == BY_BLOCK};
    figures->step_name = unit == BY_SESSION ? "Session"
                         : unit == BY_TRIAL ? "Trial"
                                            : names_keep(&study->texts, blocks);
    struct plot_data gathering = {scoring, unit, figures, figures_survey};
    const struct score_client client = {show_trial, NULL, &gathering, .in_order = true};
    if (!scoring_run(scoring, &client))
        return false;
    figures_settle(figures);
    gathering.show = figures_add;
    return gathered == GATHER_MEASURES || scoring_run(scoring, &client);
}

static bool draw_rasters(struct study *study, struct plot *plot, struct figures *figures,
                         struct error *error)
{
    bool ok = plot_event_rasters(plot, figures, error);
    if (ok && figures->left_out)
        study_warn(study,
                   "The raster shows only the first %zu events, of up to %d subjects. Choose "
                   "others with --subject and --session.",
                   figures->row_count, PLOT_MOST_PANELS);
    return ok;
}

bool draw_figures(struct study *study, struct plot *plot, enum plot_kind kind,
                  struct figures *figures, size_t measure, struct error *error)
{
    plot->simulated = figures->simulated;
    study->used |= kind == KIND_HEATMAP || kind == KIND_WATERFALL ? 0 : TAKES_POOL;
    study->used |=
        figures->by_block && (kind == KIND_LEARNING || kind == KIND_MEANS) ? TAKES_BLOCKS : 0;
    if (kind == KIND_LEARNING)
        return plot_learning(plot, figures, measure, error);
    if (kind == KIND_LEVELS)
        return plot_levels(plot, figures, measure, error);
    if (kind == KIND_AVERAGE || kind == KIND_PETH)
        return plot_averages(plot, figures, error);
    if (kind == KIND_RASTER)
        return draw_rasters(study, plot, figures, error);
    if (kind == KIND_MEANS)
        return plot_means(plot, figures, error);
    if (kind == KIND_LATENCY)
        return plot_latencies(plot, figures, error);
    (kind == KIND_HEATMAP ? plot_heat_maps : plot_waterfalls)(plot, figures);
    if (figures->left_out)
        study_warn(study,
                   "The %s shows only the first %zu trials, of %zu subjects. Choose others with "
                   "--subject and --session.",
                   plot_kind_names[kind], figures->stacked, figures->stack_count);
    return true;
}

struct gallery {
    struct plot *plot;
    bool numbers_chosen, left_out;
    const struct study_session *session; /* of the first trial */
    int64_t number;
};

static void draw_trial(void *context, const struct scored_trial *scored, struct buffer *out,
                       struct buffer *scratch)
{
    (void)out;
    (void)scratch;
    struct gallery *gallery = context;
    if (!gallery->session) {
        gallery->session = scored->session;
        gallery->number = scored->trial->number;
    }
    bool wanted = scored->session == gallery->session && gallery->plot->panels < PLOT_MOST_PANELS &&
                  (gallery->numbers_chosen || scored->trial->number == gallery->number);
    gallery->left_out |= !wanted;
    gallery->plot->simulated |= wanted && scored->session->session.simulated;
    if (wanted)
        plot_trial(gallery->plot, scored->trial, scored->score, scored->legend, scored->trace);
}

bool draw_trials(const struct scoring *scoring, struct plot *plot)
{
    struct gallery gallery = {.plot = plot,
                              .numbers_chosen = scoring->study->options.trials.count > 0};
    bool ok =
        scoring_run(scoring, &(struct score_client){draw_trial, NULL, &gallery, .in_order = true});
    if (ok && gallery.left_out)
        study_warn(scoring->study,
                   "This shows session %" PRId64 ", from trial %" PRId64 ". Choose with --session, "
                   "--subject and --trial, or see them all with `first plot pages`.",
                   gallery.session->session.id, gallery.number);
    return ok;
}

struct example {
    struct plot *plot;
    const struct study_session *session;
    int merit;
};

static void consider_trial(void *context, const struct scored_trial *scored, struct buffer *out,
                           struct buffer *scratch)
{
    (void)out;
    (void)scratch;
    enum { LATEST = 200 }; /* drawing is slow beside scoring, so it must not go on for ever */
    struct example *example = context;
    int merit = 1 + 4 * !scored->correction + 2 * (scored->score->measures[MEASURE_CR] == 1) +
                !isnan(scored->trial->us_ms);
    if (merit < example->merit ||
        (merit == example->merit &&
         (scored->session != example->session || scored->trial->number > LATEST)))
        return;
    *example = (struct example){example->plot, scored->session, merit};
    plot_free(example->plot);
    example->plot->simulated = scored->session->session.simulated;
    plot_trial(example->plot, scored->trial, scored->score, scored->legend, scored->trace);
}

bool draw_example(const struct scoring *scoring, struct plot *plot)
{
    return scoring_run(scoring,
                       &(struct score_client){consider_trial, NULL, &(struct example){.plot = plot},
                                              .in_order = true});
}

struct panels {
    struct study *study;
    struct plot *plots;
    enum plot_kind first, last;
};

static void warn_of_narrow_bins(struct study *study, const struct behaviour *behaviour)
{
    double bin_s = study->options.bin_s;
    if (bin_s > 0 && bin_s * MOST_PLOTTED_BINS < to_ms(behaviour->length) / 1000)
        study_warn(
            study,
            "Warning: a plot of rates has at most %d bins, so they are wider than --bin-s asks.",
            MOST_PLOTTED_BINS);
}

static bool draw_subject(void *context, const struct study_session *session,
                         const struct subject *subject, const struct behaviour *behaviour,
                         struct error *error)
{
    static operant_plotter *const plotters[PLOT_KINDS] = {[KIND_CUMULATIVE] = plot_cumulative,
                                                          [KIND_RATE] = plot_rates,
                                                          [KIND_IRT] = plot_irts,
                                                          [KIND_PAUSES] = plot_pauses,
                                                          [KIND_RASTER] = plot_raster};
    (void)error;
    const struct panels *panels = context;
    bool wanted =
        panels->first == panels->last; /* a report leaves out subjects that had no input */
    for (size_t i = 0; i < behaviour->count; i++)
        wanted |= behaviour->series[i].is_response;
    if (!wanted)
        return true;
    char title[300];
    snprintf(title, sizeof title, "%.250s, day %" PRId64, subject->name, subject->day);
    for (enum plot_kind kind = panels->first; kind <= panels->last; kind++) {
        struct plot *plot = &panels->plots[kind];
        if (plot->panels == PLOT_MOST_PANELS) {
            study_warn(panels->study,
                       "A plot shows only the first %d subjects and sessions. Choose "
                       "others with --subject and --session.",
                       PLOT_MOST_PANELS);
            continue;
        }
        /* A bin of the session's time suits rates, not intervals, so only they get it. */
        bool binned = kind == KIND_RATE || panels->first == panels->last;
        if (binned && kind != KIND_CUMULATIVE && kind != KIND_RASTER)
            panels->study->used |= TAKES_BINS;
        if (kind == KIND_RATE)
            warn_of_narrow_bins(panels->study, behaviour);
        plotters[kind](plot, behaviour, title, binned ? panels->study->options.bin_s : 0);
        plot->simulated |= session->session.simulated;
    }
    return true;
}

bool draw_behaviour(struct study *study, struct plot plots[PLOT_KINDS], enum plot_kind first,
                    enum plot_kind last)
{
    return study_each_behaviour(study, draw_subject, &(struct panels){study, plots, first, last});
}
