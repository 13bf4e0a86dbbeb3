/*
 * A first pass finds the series, each one subject's trials of one session, with their number and
 * their height. A session's subjects lie mixed in the library, so each series then gets a pass of
 * its own. Scoring again costs little beside drawing.
 */
#include "study/pages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/plot_page.h"
#include "analysis/vector.h"
#include "study/output.h"
#include "study/progress.h"
#include "support/array.h"

struct trial_series {
    const struct study_session *session;
    const char *subject;
    size_t trials;
    double low, high; /* of the traces that count, so that their panels can share a scale */
};

struct pages {
    const struct scoring *scoring;
    struct names keys; /* in step with `series` */
    struct trial_series *series;
    size_t series_count, total, done;
    const struct trial_series *at_hand;
    struct plot *plot;
    struct plot_book book;
    struct output output; /* unless each page has a file */
    struct buffer heading, number, hint, picture, path;
    bool failed;
};

/* ---- Counting ---- */

static void widen(struct trial_series *series, const struct scored_trial *scored)
{
    size_t count = scored->trial->signal.count, low = vector_trough(scored->trace, count);
    if (low == count || !score_counts(scored->score) || !isfinite(scored->trace[low]))
        return;
    double high = fmax(scored->trace[vector_peak(scored->trace, count)], scored->score->level);
    series->low = fmin(series->low, scored->trace[low]);
    series->high = isfinite(high) ? fmax(series->high, high) : series->high;
}

static void count_trial(void *context, const struct scored_trial *scored, UNUSED struct buffer *out,
                        struct buffer *key)
{
    struct pages *pages = context;
    struct study *study = pages->scoring->study;
    buffer_clear(key);
    buffer_print(key, "%td %s", scored->session - study->sessions, scored->trial->subject);
    size_t index = names_add(&pages->keys, key->bytes);
    if (index == pages->series_count)
        *APPEND(pages->series, pages->series_count) = (struct trial_series){
            scored->session, names_keep(&study->texts, scored->trial->subject), 0, NAN, NAN};
    pages->total += pages->series[index].trials++ % (pages->plot->columns * pages->plot->rows) == 0;
    widen(&pages->series[index], scored);
}

/* ---- Labels ---- */

static void add_argument(struct buffer *command, const char *option, const char *text)
{
    buffer_add_text(command, option);
    add_shell_word(command, text);
}

static void add_names(struct buffer *command, const char *option, const char *const *names,
                      size_t count)
{
    struct buffer list = {0};
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(&list, i ? "," : "");
        for (const char *at = names[i]; *at; at++)
            buffer_print(&list, *at == ',' ? "\\," : "%c", *at);
    }
    if (count > 0)
        add_argument(command, option, buffer_text(&list));
    buffer_free(&list);
}

/* It repeats the options on which the meaning of an onset depends. */
static void write_hint(const struct study *study, const struct trial_series *series,
                       struct buffer *hint)
{
    const struct study_input *input = &study->inputs[series->session->input];
    const struct study_options *options = &study->options;
    buffer_clear(hint);
    if (input->memory)
        return buffer_add_text(
            hint, "To correct a trial, make a library of this file with first import.");
    add_argument(hint, "first correct", input->path);
    buffer_print(hint, " --session %" PRId64, series->session->session.id);
    add_names(hint, " --subject", &series->subject, 1);
    if (options->signal)
        add_argument(hint, " --signal", options->signal);
    add_names(hint, " --cs-line", options->cs_lines.items, options->cs_lines.count);
    add_names(hint, " --us-line", options->us_lines.items, options->us_lines.count);
    buffer_add_text(hint,
                    " --trial N  --exclude | --onset MS | --no-response | --undo  --reason TEXT");
}

static void write_heading(struct pages *pages, const struct trial_series *series)
{
    const struct study *study = pages->scoring->study;
    const struct session *session = &series->session->session;
    const char *title = pages->plot->style->title;
    struct buffer *heading = &pages->heading;
    buffer_clear(heading);
    buffer_print(heading, "%s%s%s, session %" PRId64, title ?: "", title ? ": " : "",
                 basename(study->inputs[series->session->input].path), session->id);
    if (session->date[0])
        buffer_print(heading, " (%.10s)", session->date);
    buffer_print(heading, ", %s. Rule %s", series->subject,
                 pages->scoring->rules[series->session->rule].name);
    if (study->options.signal)
        buffer_print(heading, ", signal %s", study->options.signal);
    buffer_print(heading, "%s.%s", study->options.uncorrected ? ", uncorrected" : "",
                 session->simulated ? " Simulated data." : "");
}

static double baseline_length(const struct study_rule *rule)
{
    static const char setting[] = " BASELINE-MS=";
    const char *found = strstr(rule->all_settings, setting);
    return found ? strtod(found + strlen(setting), NULL) : NAN;
}

/* ---- Writing ---- */

static bool has_file_a_page(const struct pages *pages)
{
    return pages->plot->device == PLOT_PNG || pages->plot->device == PLOT_SVG;
}

/* Such as pages-007.png, with as many digits as keep them all in order. */
static const char *name_page(struct pages *pages, size_t number)
{
    const char *path = pages->scoring->study->options.output, *ending = strrchr(path, '.');
    int digits = snprintf(NULL, 0, "%zu", pages->total);
    buffer_clear(&pages->path);
    buffer_print(&pages->path, "%.*s-%0*zu%s", (int)(ending - path), path, digits > 3 ? digits : 3,
                 number, ending);
    return pages->path.bytes;
}

static bool write_picture(struct pages *pages)
{
    struct study *study = pages->scoring->study;
    struct output own;
    if (!has_file_a_page(pages))
        return output_drain(&pages->output, &pages->picture);
    return output_open(&own, study, name_page(pages, pages->done)) &&
           output_close(&own, study, output_drain(&own, &pages->picture)) == STATUS_OK;
}

static void finish_page(struct pages *pages)
{
    struct error error = {""};
    if (pages->plot->panels == 0)
        return;
    progress_show("Drawing", (double)pages->done++, (double)pages->total);
    if (pages->plot->device == PLOT_TEXT)
        buffer_print(&pages->picture, "%s %s\n", pages->heading.bytes, pages->number.bytes);
    pages->failed =
        !plot_book_add(&pages->book, pages->plot, &pages->picture, &error) || !write_picture(pages);
    if (pages->failed)
        study_complain(pages->scoring->study, &error);
    plot_free(pages->plot);
}

static void draw_trial(void *context, const struct scored_trial *scored, UNUSED struct buffer *out,
                       UNUSED struct buffer *scratch)
{
    struct pages *pages = context;
    const struct trial_series *series = pages->at_hand;
    if (pages->failed || strcmp(scored->trial->subject, series->subject) != 0)
        return;
    buffer_clear(&pages->number);
    buffer_print(&pages->number, "Page %zu of %zu", pages->done + 1, pages->total);
    plot_page_panel(
        pages->plot,
        &(struct page_labels){pages->heading.bytes, pages->number.bytes, pages->hint.bytes},
        &(struct page_panel){
            scored->session->session.id, scored->trial, scored->score, scored->legend,
            scored->trace, baseline_length(&pages->scoring->rules[scored->session->rule]),
            series->low, series->high, scored->correction ? scored->correction->reason : NULL,
            scored->rule_onset_ms});
    if (pages->plot->panels == pages->plot->columns * pages->plot->rows)
        finish_page(pages);
}

static bool draw_series(struct pages *pages, const struct trial_series *series)
{
    pages->at_hand = series;
    write_heading(pages, series);
    write_hint(pages->scoring->study, series, &pages->hint);
    if (!scoring_run_session(pages->scoring,
                             &(struct score_client){draw_trial, NULL, pages, .in_order = true,
                                                    .shows_progress = true},
                             series->session))
        return false;
    finish_page(pages);
    return !pages->failed;
}

static bool draw_all(struct pages *pages)
{
    struct error error = {""};
    bool ok = true;
    for (size_t i = 0; ok && i < pages->series_count; i++)
        ok = draw_series(pages, &pages->series[i]);
    ok = ok && plot_book_finish(&pages->book, &pages->picture, &error);
    if (!ok)
        study_complain(pages->scoring->study, &error);
    plot_book_free(&pages->book);
    progress_erase();
    return ok;
}

static bool write_files(struct pages *pages)
{
    struct study *study = pages->scoring->study;
    if (!has_file_a_page(pages))
        return output_open(&pages->output, study, study->options.output) &&
               output_close(&pages->output, study, draw_all(pages) && write_picture(pages)) ==
                   STATUS_OK;
    if (!draw_all(pages))
        return false;
    fputs(name_page(pages, 1), stderr);
    if (pages->done > 1)
        fprintf(stderr, " to %s", name_page(pages, pages->done));
    fprintf(stderr, ": %zu page%s.\n", pages->done, pages->done == 1 ? "" : "s");
    return true;
}

enum exit_status write_pages(const struct scoring *scoring, struct plot *plot)
{
    struct pages pages = {.scoring = scoring, .plot = plot};
    bool ok =
        scoring_run(scoring, &(struct score_client){count_trial, NULL, &pages, .in_order = true});
    if (ok && pages.total == 0)
        study_warn(scoring->study,
                   "There is nothing to plot: no session has trials with a signal.");
    ok = ok && pages.total > 0 && write_files(&pages);
    struct buffer *buffers[] = {&pages.heading, &pages.number, &pages.hint, &pages.picture,
                                &pages.path};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    names_free(&pages.keys);
    free(pages.series);
    return ok ? STATUS_OK : STATUS_FAILED;
}
