/* `first plot`: one figure, through gnuplot. */
#include <stdlib.h>
#include <string.h>

#include "console/study_command.h"
#include "study/counts.h"
#include "study/drawing.h"
#include "study/overlaps.h"
#include "study/pages.h"

struct wanted_plot {
    const char *by, *panels;
    bool operant;
    struct grouping grouping;
    struct plot_style style;
    enum plot_kind kind;
    size_t columns, rows; /* of --grid */
};

/* Such as 8.5x6cm or 3.5x2.5in. */
static bool read_size(const char *argument, struct plot_style *style)
{
    char *end;
    double width = strtod(argument, &end), height = *end == 'x' ? strtod(end + 1, &end) : 0;
    double inch = strcmp(end, "in") == 0   ? 1
                  : strcmp(end, "cm") == 0 ? 2.54
                  : strcmp(end, "mm") == 0 ? 25.4
                                           : NAN;
    style->width = width / inch;
    style->height = height / inch;
    return (style->width >= 1.5 && style->width <= 40 && style->height >= 1.5 &&
            style->height <= 40) ||
           wrong_usage("--size takes a width and a height from 4 to 100 cm, as 8.5x6cm, 85x60mm or "
                       "3.5x2.5in, not \"%s\"",
                       argument) == STATUS_OK;
}

static bool read_grid(const char *argument, struct wanted_plot *wanted)
{
    enum { MOST = 10 };
    char *end;
    wanted->columns = strtoul(argument, &end, 10);
    wanted->rows = *end == 'x' ? strtoul(end + 1, &end, 10) : 0;
    return (!*end && wanted->columns >= 1 && wanted->columns <= MOST && wanted->rows >= 1 &&
            wanted->rows <= MOST) ||
           wrong_usage("--grid takes columns and rows from 1 to %d, as 4x3, not \"%s\"", MOST,
                       argument) == STATUS_OK;
}

static bool take_option(void *context, int option, const char *argument)
{
    struct wanted_plot *wanted = context;
    struct plot_style *style = &wanted->style;
    if (option == 'b')
        take_by(&wanted->by, argument);
    const char **text = option == 'p'   ? &wanted->panels
                        : option == 't' ? &style->title
                        : option == 'l' ? &style->legend
                        : option == 'X' ? &style->x_label
                        : option == 'Y' ? &style->y_label
                                        : NULL;
    wanted->operant |= option == 'O';
    if (text)
        *text = argument;
    if (option == 'e')
        return (style->errors = (enum error_marks)(
                    1 + word_option("--errors", argument,
                                    (const char *const[]){"band", "bars", "none", NULL}))) !=
               ERRORS_USUAL;
    if (option == 'x' || option == 'y')
        return pair_option(option == 'x' ? "--xlim" : "--ylim", argument, true,
                           option == 'x' ? style->x_limits : style->y_limits);
    if (option == 'g')
        return read_grid(argument, wanted);
    return option != 's' || read_size(argument, style);
}

static bool shows_measures(enum plot_kind kind)
{
    return kind == KIND_LEARNING || kind == KIND_LEVELS;
}

static bool has_curves(enum plot_kind kind)
{
    return shows_measures(kind) || kind == KIND_AVERAGE || kind == KIND_PETH;
}

static size_t split_named(const struct scoring *scoring, const char *text)
{
    struct quantity quantity;
    bool known = text && quantity_find(&scoring->vocabulary, text, strlen(text), &quantity,
                                       &(struct error){""});
    for (size_t i = 0; known && i < scoring->layout.split_count; i++)
        if (strcmp(scoring->layout.splits[i], quantity.column) == 0)
            return i;
    return NO_SPLIT;
}

static enum exit_status draw_scores(struct scoring *scoring, struct plot *plot,
                                    const struct wanted_plot *wanted)
{
    struct study *study = scoring->study;
    enum plot_kind kind = wanted->kind;
    bool of_rates = kind == KIND_PETH || kind == KIND_RASTER;
    /* Without --measure, the first of the usual ones; but no plot is of a session's length. */
    size_t first = study->options.measures.count == 0 && scoring->source == FROM_DAYS;
    size_t end = study->options.measures.count > 0 ? scoring->shown.count : first + 1;
    study->used |= TAKES_MEASURE;
    if (kind == KIND_TRIAL)
        return draw_trials(scoring, plot) ? STATUS_OK : STATUS_FAILED;
    if (kind == KIND_PAGES)
        return write_pages(scoring, plot);
    if (of_rates && !use_bins(scoring))
        return STATUS_USAGE;
    if (shows_measures(kind) && scoring->shown.count == 0)
        return wrong_usage("these trials have no signal, so say what to plot with --measure, such "
                           "as outcome=correct");
    struct figures figures;
    struct error error = {""};
    bool ok = gather_figures(
        scoring, kind == KIND_LEARNING || kind == KIND_MEANS ? wanted->grouping.unit : BY_SUBJECT,
        shows_measures(kind)               ? GATHER_MEASURES
        : of_rates || kind == KIND_AVERAGE ? GATHER_AVERAGES
                                           : GATHER_TRACES,
        &figures);
    figures.x_split = kind == KIND_LEVELS ? 0 : NO_SPLIT;
    figures.panel_split = split_named(scoring, wanted->panels);
    for (size_t i = first; ok && i < end; i++)
        ok = draw_figures(study, plot, kind, &figures, scoring->shown.items[i], &error);
    figures_free(&figures);
    return ok ? STATUS_OK : error.text[0] ? failed(&error) : STATUS_FAILED;
}

static enum exit_status check_wishes(struct study *study, struct wanted_plot *wanted)
{
    struct study_options *options = &study->options;
    enum plot_kind kind = wanted->kind;
    bool around = kind == KIND_PETH || (kind == KIND_RASTER && options->around);
    if (wanted->grouping.unit >= BY_BIN)
        return wrong_usage("--by takes trial, block or session, and any of the trials' values");
    if (options->measures.count > 0 && !shows_measures(kind) && kind < KIND_CUMULATIVE)
        return wrong_usage("--measure names the measures of `learning` and `levels`");
    if (kind == KIND_LEVELS && options->splits.count == 0)
        return wrong_usage("say which value goes on the x axis, as in --by current");
    if (around ? !options->around : options->around && !shows_measures(kind))
        return wrong_usage("--around EVENT is needed by `peth`, and is also for `raster`, "
                           "`learning` and `levels`");
    if (wanted->grouping.unit == BY_SUBJECT)
        names_add(&options->splits, "subject");
    else if (kind != KIND_LEARNING && kind != KIND_MEANS && (has_curves(kind) || around) &&
             wanted->grouping.unit == BY_SESSION)
        names_add(&options->splits, "day");
    else if ((wanted->grouping.unit != BY_DEFAULT && kind != KIND_LEARNING && kind != KIND_MEANS) ||
             (options->splits.count > 0 && !has_curves(kind) && !around && kind != KIND_MEANS &&
              kind != KIND_LATENCY))
        study_warn(study,
                   "Warning: --by has no effect here. It is for learning curves and mean traces.");
    wanted->grouping.unit =
        wanted->grouping.unit == BY_SUBJECT ? BY_DEFAULT : wanted->grouping.unit;
    if ((wanted->panels || wanted->style.errors != ERRORS_USUAL) && !has_curves(kind))
        return wrong_usage(
            "--panels and --errors are for `learning`, `levels`, `average` and `peth`");
    if (wanted->style.legend && !has_curves(kind) && !around)
        return wrong_usage("--legend is for `learning`, `levels`, `average`, `peth` and a raster "
                           "--around an event");
    if (wanted->panels)
        names_add(&options->splits, wanted->panels);
    return STATUS_OK;
}

/* The letters keep their size, so each panel needs some room. */
static enum exit_status lay_out_pages(const struct study *study, const struct wanted_plot *wanted,
                                      struct plot *plot)
{
    if (wanted->kind != KIND_PAGES)
        return wanted->columns ? wrong_usage("--grid is for `pages`") : STATUS_OK;
    if (!study->options.output)
        return wrong_usage("name the file for the pages, as in -o pages.pdf");
    const struct page_size size = plot_page_size(plot);
    size_t most_columns = (size_t)fmax(0, (size.width - 0.5) / 2),
           most_rows = (size_t)fmax(0, (size.height - 1) / 1.8);
    plot->columns = wanted->columns ?: (size_t)fmax(1, (size.width - 0.5) / 2.5);
    plot->rows = wanted->rows ?: (size_t)fmax(1, (size.height - 1) / 2.2);
    if (plot->columns > most_columns || plot->rows > most_rows)
        return wrong_usage(
            "the page has room for %zux%zu panels, not %zux%zu. Give a larger --size.",
            most_columns, most_rows, plot->columns, plot->rows);
    return STATUS_OK;
}

static enum exit_status draw(struct study *study, struct plot plots[PLOT_KINDS],
                             const struct wanted_plot *wanted)
{
    enum plot_kind kind = wanted->kind;
    study->about_responses = kind >= KIND_CUMULATIVE;
    if (kind >= KIND_CUMULATIVE && !study->options.around)
        return draw_behaviour(study, plots, kind, kind) ? STATUS_OK : STATUS_FAILED;
    struct scoring scoring;
    enum row_source source = shows_measures(kind) || study->options.around
                                 ? choose_source(study, &wanted->grouping, wanted->operant)
                                 : FROM_TRIALS;
    if (source == FROM_DAYS && wanted->grouping.unit != BY_DEFAULT &&
        wanted->grouping.unit != BY_SESSION)
        return wrong_usage(
            "responses are plotted --by session. For trials, leave out --operant and --response.");
    enum exit_status status = scoring_plan(&scoring, study, source);
    if (status == STATUS_OK)
        status = draw_scores(&scoring, &plots[kind], wanted);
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
        study_warn(
            study, "There is nothing to plot: no %s.",
            kind == KIND_PAUSES ? "response follows a reinforcer. --reinforcer names its event"
            : kind >= KIND_CUMULATIVE ? "responses were logged"
            : study_has_trials(study)
                ? "trial has this measure. `first analyze` shows whether the rule has rejected them"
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
    struct wanted_plot *wanted = context;
    int kind = word_option("KIND", arguments[0], plot_kind_names);
    if (kind < 0 ||
        (wanted->by && !grouping_read(&wanted->grouping, wanted->by, &study->options.splits)))
        return STATUS_USAGE;
    if (!arguments[1])
        return wrong_usage("say what to read");
    wanted->kind = (enum plot_kind)kind;
    struct plot plots[PLOT_KINDS] = {0};
    struct error error;
    plots[kind].style = &wanted->style;
    if (!plot_choose_device(study->options.output, &plots[kind].device, &error))
        return wrong_usage("%s", error.text);
    enum exit_status status = check_wishes(study, wanted);
    if (status == STATUS_OK)
        status = lay_out_pages(study, wanted, &plots[kind]);
    if (status != STATUS_OK)
        return status;
    if (!study_add_inputs(study, arguments + 1, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_copies(study);
    study_warn_of_overlaps(study);
    status = draw(study, plots, wanted);
    if (status == STATUS_OK && kind != KIND_PAGES)
        status = deliver(study, &plots[kind], wanted->kind);
    plot_free(&plots[kind]);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"by", required_argument, NULL, 'b'},
                                            {"panels", required_argument, NULL, 'p'},
                                            {"operant", no_argument, NULL, 'O'},
                                            {"errors", required_argument, NULL, 'e'},
                                            {"xlim", required_argument, NULL, 'x'},
                                            {"ylim", required_argument, NULL, 'y'},
                                            {"xlabel", required_argument, NULL, 'X'},
                                            {"ylabel", required_argument, NULL, 'Y'},
                                            {"title", required_argument, NULL, 't'},
                                            {"legend", required_argument, NULL, 'l'},
                                            {"size", required_argument, NULL, 's'},
                                            {"grid", required_argument, NULL, 'g'},
                                            {0}};
    struct wanted_plot wanted = {.grouping.unit = BY_DEFAULT, .style = PLAIN_STYLE};
    return study_command(argc, argv, TAKES_ANALYSIS | TAKES_AROUND,
                         &(struct own_options){options, take_option, &wanted}, plot);
}

static const struct command command = {
    "plot", "draw a learning curve, traces, a cumulative record, ...",
    "Usage: first plot KIND INPUT... [OPTION]... [-o FILE.png|svg|pdf|txt]\n"
    "Draws what `first analyze` reads: into a file, or else a window, or else the terminal.\n"
    "\n"
    "  learning    CR percentage over training, by group and type, with standard errors\n"
    "  levels      a measure against the levels of a value, such as --by current\n"
    "  average     the mean trace of each group, type and level, with a band of its error\n"
    "  means       the mean trace of each block or session\n"
    "  heatmap     every trial of each subject, in colour\n"
    "  waterfall   the same, as lines\n"
    "  latency     histograms of response onsets\n"
    "  trial       one trial, with its criterion, onset and peaks; choose it with --trial\n"
    "  pages       every trial so, for checking: one PDF, or numbered PNG or SVG files\n"
    "  cumulative  the cumulative record of responses\n"
    "  rate        responses a minute, by bin\n"
    "  irt         a histogram of inter-response times\n"
    "  pauses      a histogram of post-reinforcement pauses\n"
    "  raster      every event, in a row for its kind; or the responses --around each event\n"
    "  peth        the mean rate of responses --around an event, with a band of its error\n"
    "\n"
    "  --by trial|block|session   the steps of training (block; session over several days).\n"
    "                     Add values for a curve of each level, as in --by session,laser\n"
    "  --measure A,B      a panel for each of these, such as cr_amplitude or outcome=correct\n"
    "  --operant          the measures of responses by day, such as responses or per_minute\n"
    "  --panels NAME      a panel for each group, type, subject or level, not a curve\n"
    "  --errors band|bars|none   how a standard error is drawn\n"
    "  --xlim A,B         the ends of the x axis; likewise --ylim. One may be left empty\n"
    "  --xlabel TEXT      its label; likewise --ylabel and --title\n"
    "  --legend A,B       names for the curves, in their order\n"
    "  --grid 4x3         the columns and rows of panels on each of the `pages`\n"
    "  --size 8.5x6cm     the figure's width and height, in cm, mm or in\n" HELP_GROUPING HELP_RULE
        HELP_CHOICE HELP_OPERANT HELP_AROUND "\n"
    "Example: first plot learning study.first --type paired -o learning.pdf\n",
    run};
REGISTER_COMMAND(command);
