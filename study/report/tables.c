/* The page's tables: sessions, timing, scores, excluded trials and responses. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/operant.h"
#include "study/behaviours.h"
#include "study/report/page.h"
#include "study/tables.h"

enum { MOST_LISTED = 500 };

struct listing {
    struct study *study;
    struct buffer rows;
    size_t count;
};

/* Starts a row that names a session. False if the table is long enough. */
static bool start_row(struct listing *listing, const struct study_session *session)
{
    if (listing->count++ >= MOST_LISTED)
        return false;
    bool several = listing->study->input_count > 1;
    html_row(&listing->rows);
    html_cell(&listing->rows, "%s%s%" PRId64 "%s",
              several ? listing->study->inputs[session->input].path : "", several ? ", " : "",
              session->session.id, session->session.simulated ? "\u00a0(simulated)" : "");
    return true;
}

static void add_listing(struct buffer *page, const char *headings, struct listing *listing)
{
    if (listing->count > 0) {
        html_table(page, headings);
        buffer_add(page, listing->rows.bytes, listing->rows.length);
        html_end_table(page);
    }
    if (listing->count > MOST_LISTED)
        buffer_print(page, "<p>These are the first %d of %zu.</p>\n", MOST_LISTED, listing->count);
    buffer_free(&listing->rows);
}

static bool list_session(void *context, struct library *library, const struct study_session *listed,
                         struct error *error)
{
    struct listing *listing = context;
    const struct session *session = &listed->session;
    struct session_size size;
    if (!start_row(listing, listed))
        return true;
    if (!library_measure_session(library, session->id, &size, error))
        return false;
    struct buffer names = {0}, *rows = &listing->rows;
    for (size_t i = 0; i < listed->subject_count; i++)
        buffer_print(&names, "%s%s", i ? ", " : "", listed->subjects[i].name);
    html_cell(rows, "%.10s %.5s", session->date,
              strlen(session->date) > 11 ? session->date + 11 : "");
    html_cell(rows, "%s", session->protocol);
    html_cell(rows, "%s", buffer_text(&names));
    html_number(rows, session->length > 0 ? to_ms(session->length) / 60000 : NAN, 3);
    html_cell(rows, "%" PRId64, size.trials);
    html_cell(rows, "%" PRId64, size.events);
    html_cell(rows, "%s%s", session->resumes[0] ? "resumed, " : "",
              session->outcome[0] ? session->outcome : "killed or running");
    buffer_free(&names);
    return true;
}

bool add_sessions(struct study *study, struct buffer *page)
{
    struct listing listing = {.study = study};
    bool ok = study_each_session(study, list_session, &listing);
    buffer_add_text(page, "<h2>Sessions</h2>\n");
    add_listing(page, "Session,Date,Protocol,Subjects,Length (min),Trials,Events,Outcome",
                &listing);
    return ok;
}

struct timing {
    double tick_ms, worst_edge_ms, missed_ticks;
    double edges, median_ms, high_ms;
    int64_t late, gaps;
};

/* The histogram's lines are "up_to_us,count". Gives the bound within which a share of them fall. */
static double read_histogram(const char *text, double share, double *total)
{
    double wanted = share * *total, sum = 0;
    for (const char *line = text; *line; line += strcspn(line, "\n"), line += *line == '\n') {
        char *end;
        double bound = strtod(line, &end);
        if (*end != ',')
            continue;
        sum += strtod(end + 1, NULL);
        if (wanted > 0 && sum >= wanted)
            return end > line ? bound / 1000 : NAN;
    }
    *total = sum;
    return NAN;
}

static bool note_timing(void *context, const struct detail *detail)
{
    struct timing *timing = context;
    if (detail->kind != DETAIL_TIMING)
        return true;
    if (strcmp(detail->name, "tick_ms") == 0)
        timing->tick_ms = strtod(detail->text, NULL);
    if (strcmp(detail->name, "worst_edge_ms") == 0)
        timing->worst_edge_ms = strtod(detail->text, NULL);
    if (strcmp(detail->name, "missed_ticks") == 0)
        timing->missed_ticks = strtod(detail->text, NULL);
    if (strcmp(detail->name, "edge_lateness") == 0) {
        read_histogram(detail->text, 0, &timing->edges);
        timing->median_ms = read_histogram(detail->text, 0.5, &timing->edges);
        timing->high_ms = read_histogram(detail->text, 0.99, &timing->edges);
    }
    return true;
}

static bool note_flags(void *context, const struct trial *trial)
{
    struct timing *timing = context;
    timing->late += (trial->flags & TRIAL_LATE) != 0;
    timing->gaps += (trial->flags & TRIAL_GAP) != 0;
    timing->worst_edge_ms = fmax(timing->worst_edge_ms, trial->late_ms);
    return true;
}

static bool list_timing(void *context, struct library *library, const struct study_session *session,
                        struct error *error)
{
    struct listing *listing = context;
    struct timing timing = {NAN, NAN, NAN, NAN, NAN, NAN, 0, 0};
    if (!session->session.protocol[0] || !start_row(listing, session))
        return true;
    if (!library_each_detail(library, session->session.id, note_timing, &timing, error) ||
        !library_each_trial(library, session->session.id, note_flags, &timing, error))
        return false;
    const double figures[] = {timing.tick_ms,      timing.edges,         timing.median_ms,
                              timing.high_ms,      timing.worst_edge_ms, timing.missed_ticks,
                              (double)timing.late, (double)timing.gaps};
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        html_number(&listing->rows, figures[i], 3);
    return true;
}

bool add_timing(struct study *study, struct buffer *page)
{
    struct listing listing = {.study = study};
    bool ok = study_each_session(study, list_timing, &listing);
    buffer_print(page, "<h2>Timing quality</h2>\n<p>%s</p>\n",
                 listing.count
                     ? "How long after its planned time each edge of a stimulus was written."
                     : "Imported sessions carry no record of their timing.");
    add_listing(page,
                "Session,Tick (ms),Edges,Half within (ms),99% within (ms),Worst (ms),Missed ticks,"
                "Late trials,Trials with gaps",
                &listing);
    return ok;
}

struct review {
    struct summary summary;
    const struct scoring *scoring;
    struct listing excluded, flagged, corrected;
    int64_t trials;
};

static bool start_trial_row(struct listing *listing, const struct scored_trial *scored)
{
    const struct trial *trial = scored->trial;
    if (!start_row(listing, scored->session))
        return false;
    html_cell(&listing->rows, "%s", trial->subject);
    html_cell(&listing->rows, trial->label[0] ? "%" PRId64 " (%s)" : "%" PRId64 "%s", trial->number,
              trial->label);
    html_cell(&listing->rows, "%s", trial->type);
    html_cell(&listing->rows, "%s", score_status_name(scored->score->status));
    return true;
}

static void list_correction(struct listing *listing, const struct scored_trial *scored)
{
    if (!start_trial_row(listing, scored))
        return;
    html_number(&listing->rows, scored->rule_onset_ms - trial_zero_ms(scored->trial), 4);
    html_number(&listing->rows, scored->score->onset_ms - trial_zero_ms(scored->trial), 4);
    html_cell(&listing->rows, "%s", scored->correction->reason);
    html_cell(&listing->rows, "%.10s", scored->correction->made);
}

static void review_trial(void *context, const struct scored_trial *scored, struct buffer *out,
                         struct buffer *scratch)
{
    (void)out;
    struct review *review = context;
    const struct trial *trial = scored->trial;
    const struct summary_key key = key_of_trial(review->scoring, BY_SUBJECT, scored, scratch);
    struct listing *listing = !score_counts(scored->score) ? &review->excluded
                              : trial->flags               ? &review->flagged
                                                           : NULL;
    review->trials++;
    summary_add(&review->summary, &key, scored->score, false);
    if (scored->correction)
        list_correction(&review->corrected, scored);
    if (!listing || !start_trial_row(listing, scored))
        return;
    html_number(&listing->rows, scored->score->measures[MEASURE_BASELINE_RMS], 3);
    html_cell(&listing->rows, "%s",
              score_flag_names(trial, scored->score, scored->legend, scratch));
    if (review->scoring->reason_column)
        html_cell(&listing->rows, "%s", scored->correction ? scored->correction->reason : "");
}

static void add_subject_scores(struct summary *summary, struct buffer *page)
{
    static const enum measure shown[] = {MEASURE_CR, MEASURE_CR_LATENCY, MEASURE_CR_AMPLITUDE,
                                         MEASURE_UR_AMPLITUDE};
    summary_sort(summary);
    html_table(page, "Subject,Group,Type,Trials,Scored,CRs (%),Mean CR latency (ms),Mean CR "
                     "amplitude,Mean UR amplitude,Units");
    for (const struct tally *tally = summary->tallies; tally < summary->tallies + summary->count;
         tally++) {
        html_row(page);
        html_cell(page, "%s%s", tally->key.subject,
                  tally->key.simulated ? "\u00a0(simulated)" : "");
        html_cell(page, "%s", tally->key.group);
        html_cell(page, "%s", tally->key.type);
        html_cell(page, "%" PRId64, tally->trials);
        html_cell(page, "%" PRId64, tally->statuses[SCORE_OK] + tally->statuses[SCORE_NO_RESPONSE]);
        for (size_t i = 0; i < COUNT_OF(shown); i++)
            html_number(page, tally_value(tally, shown[i]), 3);
        html_cell(page, "%s", tally->key.units);
    }
    html_end_table(page);
}

static void add_corrected(struct buffer *page, struct review *review)
{
    if (review->corrected.count > 0)
        buffer_print(
            page,
            "<h2>Corrected trials</h2>\n<p>The rule was overruled by hand on %zu of %" PRId64
            " trials. Onsets are timed from the trial's zero.</p>\n",
            review->corrected.count, review->trials);
    add_listing(page,
                "Session,Subject,Trial,Type,Status,Onset by the rule (ms),Onset (ms),Reason,Date",
                &review->corrected);
}

bool add_scores(const struct scoring *scoring, struct buffer *results, struct buffer *exclusions)
{
    const char *headings = scoring->reason_column
                               ? "Session,Subject,Trial,Type,Status,Baseline RMS,Flags,Reason"
                               : "Session,Subject,Trial,Type,Status,Baseline RMS,Flags";
    struct review review = {.summary.layout = &scoring->layout,
                            .scoring = scoring,
                            .excluded.study = scoring->study,
                            .flagged.study = scoring->study,
                            .corrected.study = scoring->study};
    bool ok =
        scoring_run(scoring, &(struct score_client){review_trial, NULL, &review, .in_order = true});
    if (review.summary.count > 0)
        add_subject_scores(&review.summary, results);
    summary_clear(&review.summary);
    buffer_print(exclusions,
                 "<h2>Excluded trials</h2>\n<p>%zu of %" PRId64
                 " trials (%.1f%%) were excluded.</p>\n",
                 review.excluded.count, review.trials,
                 review.trials ? 100.0 * (double)review.excluded.count / (double)review.trials : 0);
    add_listing(exclusions, headings, &review.excluded);
    if (review.flagged.count > 0)
        buffer_add_text(
            exclusions,
            "<p>These trials were scored, but something was amiss as they were recorded.</p>\n");
    add_listing(exclusions, headings, &review.flagged);
    add_corrected(exclusions, &review);
    return ok;
}

struct totals {
    struct listing listing;
    enum operant_unit unit;
    const struct study_session *session;
    const struct subject *subject;
};

static void list_response(void *context, const char *response, const double *values)
{
    struct totals *totals = context;
    if (!start_row(&totals->listing, totals->session))
        return;
    html_cell(&totals->listing.rows, "%s", totals->subject->name);
    html_cell(&totals->listing.rows, "%s", response);
    for (size_t i = 0; operant_layouts[totals->unit].columns[i]; i++)
        html_number(&totals->listing.rows, values[i], 3);
}

static bool list_responses(void *context, const struct study_session *session,
                           const struct subject *subject, const struct behaviour *behaviour,
                           struct error *error)
{
    struct totals *totals = context;
    totals->session = session;
    totals->subject = subject;
    return operant_add_rows(&(struct operant_table){totals->unit, 0,
                                                    totals->listing.study->options.stimulus,
                                                    list_response, totals},
                            behaviour, error);
}

static bool add_operant_table(struct study *study, struct buffer *page, enum operant_unit unit,
                              const char *title, const char *headings)
{
    struct totals totals = {.listing.study = study, .unit = unit};
    bool ok = study_each_behaviour(study, list_responses, &totals);
    study->used |= unit == OPERANT_STIMULUS && totals.listing.count > 0 ? TAKES_STIMULUS : 0;
    if (totals.listing.count > 0)
        buffer_add_text(page, title);
    add_listing(page, headings, &totals.listing);
    return ok;
}

bool add_responses(struct study *study, struct buffer *page)
{
    return add_operant_table(
               study, page, OPERANT_SESSION, "<h2>Responses</h2>\n",
               "Session,Subject,Response,Length (s),Responses,Reinforcers,Per minute,Mean IRT "
               "(ms),Median IRT (ms),Mean pause (ms),Median pause (ms)") &&
           add_operant_table(
               study, page, OPERANT_STIMULUS,
               "<p>Responses during each stimulus, and in as long a time before it.</p>\n",
               "Session,Subject,Response,Stimulus,Onset (ms),Length (ms),Before,During,Suppression "
               "ratio");
}
