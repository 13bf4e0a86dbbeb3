/* `first plot`: one figure, through gnuplot. */
#include "console/study_command.h"
#include "study/drawing.h"
#include "study/overlaps.h"

static bool take_option(void *context, int option, const char *argument)
{
    (void)option;
    int choice =
        word_option("--by", argument, (const char *const[]){"trial", "block", "session", NULL});
    *(enum row_unit *)context = (enum row_unit)(BY_TRIAL + choice);
    return choice >= 0;
}

static enum exit_status draw_scores(const struct scoring *scoring, struct plot *plot,
                                    enum plot_kind kind, enum row_unit unit)
{
    struct study *study = scoring->study;
    const struct names *asked = &study->options.measures;
    struct error error;
    size_t measure = MEASURE_CR;
    if (asked->count > (kind == KIND_LEARNING ? 1 : 0))
        return wrong_usage("--measure names the one measure of a learning curve");
    if (asked->count > 0 &&
        !summary_find_measure(&scoring->measures, asked->items[0], &measure, &error))
        return wrong_usage("--measure: %s", error.text);
    study->used |= TAKES_MEASURE;
    if (kind == KIND_TRIAL)
        return draw_trials(scoring, plot) ? STATUS_OK : STATUS_FAILED;
    struct figures figures;
    enum exit_status status = STATUS_FAILED;
    if (gather_figures(scoring, unit, kind != KIND_LEARNING, &figures))
        status =
            draw_figures(study, plot, kind, &figures, measure, &error) ? STATUS_OK : failed(&error);
    figures_free(&figures);
    return status;
}

static enum exit_status draw(struct study *study, struct plot plots[PLOT_KINDS],
                             enum plot_kind kind, enum row_unit unit)
{
    if (unit != BY_DEFAULT && kind != KIND_LEARNING && kind != KIND_MEANS)
        study_warn(study,
                   "Warning: --by has no effect here. It is for learning curves and mean traces.");
    study->about_responses = kind >= KIND_CUMULATIVE;
    if (kind >= KIND_CUMULATIVE)
        return draw_behaviour(study, plots, kind, kind) ? STATUS_OK : STATUS_FAILED;
    struct scoring scoring;
    enum exit_status status = scoring_plan(&scoring, study);
    if (status == STATUS_OK)
        status = draw_scores(&scoring, &plots[kind], kind, unit);
    scoring_free(&scoring);
    return status;
}

static enum exit_status deliver(struct study *study, const struct plot *plot, enum plot_kind kind)
{
    struct buffer picture = {0};
    struct error error;
    struct output output;
    enum exit_status status = STATUS_FAILED;
    if (plot->panels == 0)
        study_warn(study, "There is nothing to plot: no %s.",
                   kind == KIND_PAUSES
                       ? "response follows a reinforcer. --reinforcer names its event"
                   : kind >= KIND_CUMULATIVE ? "responses were logged"
                   : study_has_trials(study)
                       ? "trial has this measure"
                       : "session has trials. For responses, try `first plot cumulative`");
    else if (!plot_draw(plot, &picture, &error))
        study_complain(study, &error);
    else if (output_open(&output, study, study->options.output))
        status = output_close(&output, study, output_drain(&output, &picture));
    buffer_free(&picture);
    return status;
}

static enum exit_status plot(struct study *study, char **arguments, void *context)
{
    int kind = word_option("KIND", arguments[0], plot_kind_names);
    if (kind < 0)
        return STATUS_USAGE;
    if (!arguments[1])
        return wrong_usage("say what to read");
    struct plot plots[PLOT_KINDS] = {0};
    struct error error;
    if (!plot_choose_device(study->options.output, &plots[kind].device, &error))
        return wrong_usage("%s", error.text);
    if (!study_add_inputs(study, arguments + 1, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_copies(study);
    study_warn_of_overlaps(study);
    enum exit_status status = draw(study, plots, (enum plot_kind)kind, *(enum row_unit *)context);
    if (status == STATUS_OK)
        status = deliver(study, &plots[kind], (enum plot_kind)kind);
    plot_free(&plots[kind]);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"by", required_argument, NULL, 'b'}, {0}};
    enum row_unit unit = BY_DEFAULT;
    return study_command(argc, argv, TAKES_ANALYSIS,
                         &(struct own_options){options, take_option, &unit}, plot);
}

static const struct command command = {
    "plot", "draw a learning curve, traces, a cumulative record, ...",
    "Usage: first plot KIND INPUT... [OPTION]... [-o FILE.png|svg|pdf|txt]\n"
    "Draws what `first analyze` reads: into a file, or else a window, or else the terminal.\n"
    "\n"
    "  learning    CR percentage over training, by group and type, with standard errors\n"
    "  means       the mean trace of each block or session\n"
    "  heatmap     every trial of each subject, in colour\n"
    "  waterfall   the same, as lines\n"
    "  latency     histograms of response onsets\n"
    "  trial       one trial, with its criterion, onset and peaks; choose it with --trial\n"
    "  cumulative  the cumulative record of responses\n"
    "  rate        responses a minute, by bin\n"
    "  irt         a histogram of inter-response times\n"
    "  pauses      a histogram of post-reinforcement pauses\n"
    "  raster      every event, in a row for its kind\n"
    "\n"
    "  --by trial|block|session   the steps of training (block; session over several days)\n"
    "  --measure NAME     a learning curve of another column, such as cr_amplitude\n" HELP_GROUPING
        HELP_RULE HELP_CHOICE HELP_OPERANT "\n"
    "Example: first plot learning study.first --type paired -o learning.pdf\n",
    run};
REGISTER_COMMAND(command);
