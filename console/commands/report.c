/* `first report`: one HTML page that needs no other file. */
#include <string.h>

#include "console/study_command.h"
#include "study/drawing.h"
#include "study/idle_options.h"
#include "study/overlaps.h"
#include "study/report/page.h"

static const char *const captions[PLOT_KINDS] = {
    [KIND_LEARNING] =
        ("Learning curves. Each point is the mean over subjects of the percentage of scored "
         "trials with a CR. A bar is one standard error."),
    [KIND_MEANS] = ("Mean traces over training. Each is the mean displacement from baseline of all "
                    "subjects' scored trials."),
    [KIND_HEATMAP] = "Every trial of each subject. Training runs from top to bottom.",
    [KIND_LATENCY] = "Onset latencies. Each scored response counts once, as a CR or a UR.",
    [KIND_TRIAL] = "One trial, as the rule scored it. The dotted line is the baseline.",
    [KIND_CUMULATIVE] = "Cumulative records. A pip marks a reinforcer.",
    [KIND_RATE] = "Response rates over the session.",
    [KIND_IRT] = "Inter-response times. The last bar holds all that are longer.",
    [KIND_PAUSES] = "Post-reinforcement pauses. Each runs from a reinforcer to the next response.",
    [KIND_RASTER] =
        "Event rasters. Each line is the onset of an event, and grey shows how long it lasted.",
};

static void add_warning(struct study *study, struct buffer *page, const struct error *error)
{
    study_warn(study, "%s", error->text);
    buffer_add_text(page, "<p class=\"warning\">A figure is missing here: ");
    html_text(page, error->text);
    buffer_add_text(page, "</p>\n");
}

/* Without gnuplot the page is still worth having. */
static void add_plots(struct study *study, struct buffer *page, struct plot plots[PLOT_KINDS],
                      enum plot_kind first, enum plot_kind last)
{
    for (enum plot_kind kind = first; kind <= last; kind++) {
        struct buffer svg = {0};
        struct error error;
        if (plots[kind].panels == 0)
            continue;
        if (plot_draw(&plots[kind], &svg, &error)) {
            html_figure(page, &svg, captions[kind]);
        } else {
            add_warning(study, page, &error);
            study->troubled = true;
        }
        buffer_free(&svg);
    }
}

static bool add_conditioning(const struct scoring *scoring, struct buffer *page,
                             struct plot plots[PLOT_KINDS])
{
    struct study *study = scoring->study;
    struct buffer scores = {0}, exclusions = {0};
    struct figures figures;
    bool ok = gather_figures(scoring, BY_DEFAULT, GATHER_TRACES, &figures) &&
              add_scores(scoring, &scores, &exclusions) &&
              draw_example(scoring, &plots[KIND_TRIAL]);
    buffer_add_text(page, "<h2>Conditioned responses</h2>\n");
    for (enum plot_kind kind = 0; ok && kind < KIND_TRIAL; kind++) {
        struct error error;
        if (captions[kind] &&
            !draw_figures(study, &plots[kind], kind, &figures, MEASURE_CR, &error))
            add_warning(study, page, &error);
    }
    if (ok)
        add_plots(study, page, plots, KIND_LEARNING, KIND_TRIAL);
    buffer_print(page, "%s%s", buffer_text(&scores), buffer_text(&exclusions));
    buffer_free(&scores);
    buffer_free(&exclusions);
    figures_free(&figures);
    return ok;
}

static bool add_operant(struct study *study, struct buffer *page, struct plot plots[PLOT_KINDS])
{
    if (!add_responses(study, page) || !draw_behaviour(study, plots, KIND_CUMULATIVE, KIND_RASTER))
        return false;
    add_plots(study, page, plots, KIND_CUMULATIVE, KIND_RASTER);
    return true;
}

static void add_heading(const struct study *study, struct buffer *page)
{
    struct buffer title = {0};
    buffer_print(&title, "Report on %s", basename(study->inputs[0].path));
    if (study->input_count > 1)
        buffer_print(&title, " and %zu more", study->input_count - 1);
    html_start(page, title.bytes);
    buffer_free(&title);
    size_t simulated = 0;
    for (size_t i = 0; i < study->session_count; i++)
        simulated += study->sessions[i].session.simulated;
    if (simulated > 0)
        buffer_print(page, "<p class=\"warning\">%s simulated, and comes from no animal.</p>\n",
                     simulated == study->session_count ? "This data is" : "Some of this data is");
}

/* Whoever is sent the page should know what its maker was told. */
static void add_messages(const struct study *study, struct buffer *page)
{
    enum { MOST_SHOWN = 50 };
    if (study->said.count > 0)
        buffer_add_text(page, "<h2>Messages</h2>\n");
    for (size_t i = 0; i < study->said.count && i < MOST_SHOWN; i++) {
        buffer_add_text(page, "<p class=\"warning\">");
        html_text(page, study->said.items[i]);
        buffer_add_text(page, "</p>\n");
    }
}

static enum exit_status write_page(const struct scoring *scoring)
{
    struct study *study = scoring->study;
    struct output output;
    if (!output_open(&output, study, study->options.output))
        return STATUS_FAILED;
    struct plot plots[PLOT_KINDS];
    for (enum plot_kind kind = 0; kind < PLOT_KINDS; kind++)
        plots[kind] = (struct plot){.device = PLOT_SVG};
    struct buffer page = {0};
    add_heading(study, &page);
    bool complete = add_method(scoring, &page) &&
                    (!study_has_trials(study) || add_conditioning(scoring, &page, plots)) &&
                    add_operant(study, &page, plots) && add_timing(study, &page) &&
                    add_sessions(study, &page);
    if (complete)
        study_warn_of_idle_options(study);
    add_messages(study, &page);
    html_end(&page);
    complete = complete && output_drain(&output, &page);
    for (enum plot_kind kind = 0; kind < PLOT_KINDS; kind++)
        plot_free(&plots[kind]);
    buffer_free(&page);
    return output_close(&output, study, complete);
}

static enum exit_status report(struct study *study, char **paths, UNUSED void *context)
{
    if (!study->options.output)
        return wrong_usage("name the page, with -o FILE.html");
    if (!study_add_inputs(study, paths, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_copies(study);
    study_warn_of_overlaps(study);
    struct scoring scoring;
    enum exit_status status = scoring_plan(&scoring, study, FROM_TRIALS);
    if (status == STATUS_OK)
        status = write_page(&scoring);
    scoring_free(&scoring);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    return study_command(argc, argv, TAKES_ANALYSIS, NULL, report);
}

static const struct command command = {
    "report", "write one HTML page of plots, exclusions, timing and method",
    "Usage: first report INPUT... -o FILE.html [OPTION]...\n"
    "Writes a page that needs no other file: a Method paragraph made from what was recorded, the\n"
    "plots, each subject's scores or responses, the excluded trials and the timing "
    "quality.\n" HELP_GROUPING HELP_RULE HELP_CHOICE HELP_OPERANT "\n"
    "Example: first report study.first -o study.html\n",
    run};
REGISTER_COMMAND(command);
