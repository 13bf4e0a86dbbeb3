/* `first analyze`: scores and counts, as CSV. */
#include "console/command.h"
#include "console/study_command.h"
#include "study/counts.h"
#include "study/overlaps.h"
#include "study/tables.h"

struct wanted_table {
    const char *by;
    struct grouping grouping;
    bool wide, operant;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct wanted_table *request = context;
    request->wide |= option == 'w';
    request->operant |= option == 'e';
    if (option == 'b')
        take_by(&request->by, argument);
    return true;
}

static enum row_unit usual_unit(const struct wanted_table *request, const struct study *study,
                                enum row_source source)
{
    if (study->options.splits.count > 0)
        return BY_SUBJECT;
    return source == FROM_DAYS     ? BY_SESSION
           : !request->wide        ? BY_TRIAL
           : source == FROM_EVENTS ? BY_SUBJECT
                                   : BY_BLOCK;
}

static enum exit_status check_request(const struct wanted_table *request, const struct study *study,
                                      enum row_source source)
{
    const struct study_options *options = &study->options;
    enum row_unit unit = request->grouping.unit;
    bool is_summary = request->wide || (unit > BY_TRIAL && unit < BY_BIN);
    if (request->wide && request->grouping.by_group)
        return wrong_usage("--wide has a row for each subject, and so cannot be --by group");
    if (source == FROM_DAYS &&
        (unit < BY_SESSION || (unit >= BY_BIN && (request->wide || options->splits.count > 0))))
        return wrong_usage("%sresponses are counted --by session, day, subject or group, which can "
                           "be --wide; or --by bin, irt, response, reinforcer or stimulus",
                           study_has_trials(study) ? "" : "there are no trials here; ");
    if (source == FROM_EVENTS &&
        (unit > BY_BIN || (unit == BY_BIN && (request->wide || request->grouping.by_group))))
        return wrong_usage(
            "responses --around an event are counted --by trial, block, session, "
            "day, subject, group or any value; or --by bin, which has rows for each subject");

    if (options->splits.count > 0 && !is_summary && unit != BY_BIN)
        return wrong_usage(
            "--by trial has every value as a column already. Leave out `trial` to group by one.");
    if (options->measures.count > 0 && !is_summary)
        return wrong_usage(
            "--measure chooses the columns of --wide, or of a summary such as --by group");
    return STATUS_OK;
}

static enum exit_status write_table(struct scoring *scoring, const struct wanted_table *request)
{
    struct study *study = scoring->study;
    enum row_unit unit = request->grouping.unit;
    struct output output;
    if (unit == BY_BIN && !use_bins(scoring))
        return STATUS_USAGE;
    if (!output_open(&output, study, study->options.output))
        return STATUS_FAILED;
    return output_close(&output, study,
                        unit == BY_BIN ? write_rates(scoring, &output)
                        : unit == BY_TRIAL && !request->wide
                            ? write_trials(scoring, &output)
                            : write_summary(scoring, &request->grouping, request->wide, &output));
}

/* The tables of responses that have rows of their own, and are no summaries. */
static bool is_plain_count(const struct wanted_table *request, const struct study_options *options)
{
    return request->grouping.unit >= BY_BIN ||
           (request->grouping.unit == BY_SESSION && !request->grouping.by_day && !request->wide &&
            options->splits.count + options->measures.count + options->conditions.count == 0);
}

static void warn_of_left_out(struct study *study)
{
    for (const struct study_session *each = study->sessions;
         each < study->sessions + study->session_count; each++) {
        const char *path = study->inputs[each->input].path;
        if (each->all_rows.first > each->all_rows.last)
            study_warn(
                study,
                "%s: sessions without trials are left out. --operant counts their responses.",
                path);
        else if (!session_has_trials(each))
            study_warn(study, "%s: trials without a signal are left out. --by trial has them too.",
                       path);
    }
}

static enum exit_status analyze(struct study *study, char **paths, void *context)
{
    struct wanted_table *request = context;
    if (request->by && !grouping_read(&request->grouping, request->by, &study->options.splits))
        return STATUS_USAGE;
    if (!study_add_inputs(study, paths, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_copies(study);
    study_warn_of_overlaps(study);
    enum row_source source = choose_source(study, &request->grouping, request->operant);
    if (request->grouping.unit == BY_DEFAULT)
        request->grouping.unit = usual_unit(request, study, source);
    enum exit_status status = check_request(request, study, source);
    if (status != STATUS_OK)
        return status;
    if (source == FROM_DAYS && is_plain_count(request, &study->options)) {
        struct output output;
        return output_open(&output, study, study->options.output)
                   ? output_close(&output, study,
                                  write_operant(study, request->grouping.unit, &output))
                   : STATUS_FAILED;
    }
    if (source == FROM_TRIALS)
        warn_of_left_out(study);
    struct scoring scoring;
    status = scoring_plan(&scoring, study, source);
    if (status == STATUS_OK)
        status = write_table(&scoring, request);
    scoring_free(&scoring);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"by", required_argument, NULL, 'b'},
                                            {"wide", no_argument, NULL, 'w'},
                                            {"operant", no_argument, NULL, 'e'},
                                            {0}};
    struct wanted_table request = {.grouping.unit = BY_DEFAULT};
    return study_command(argc, argv, TAKES_ANALYSIS | TAKES_AROUND,
                         &(struct own_options){options, take_option, &request}, analyze);
}

static const struct command command = {
    "analyze", "score trials or count responses, into CSV",
    "Usage: first analyze INPUT... [OPTION]... [-o FILE]\n"
    "Scores libraries, folders of them, or files that `first import` reads (with its options).\n"
    "A bad input is named, the rest are scored, and the status is 1.\n"
    "\n"
    "  --by trial|block|session|day|subject|group   what a row stands for (trial). Add values\n"
    "                     to keep them apart, as in --by group,day,laser or --by speed:5:15\n"
    "  --wide             one row a subject, for a repeated-measures ANOVA\n"
    "  --measure A,B      these measures or values (cr_percent); outcome=hit is a "
    "percentage\n" HELP_GROUPING HELP_RULE HELP_CHOICE "\n"
    "Responses, from the event log; the default for sessions without signals:\n"
    "  --operant          counts, rates, inter-response times and pauses, by session, day or "
    "group\n"
    "  --by bin|irt|response|reinforcer|stimulus   the same in detail\n" HELP_OPERANT "\n"
    "The count, rate and latency of responses around each event; or --by bin, their "
    "histogram:\n" HELP_AROUND "\n"
    "Examples: first analyze study.first --by block -o blocks.csv\n"
    "          first analyze traces.csv --us-ms 250 --rule eyelid --set CRITERION=0.15\n"
    "          first analyze licks.first --around trial --window 500,1500 --by subject\n",
    run};

REGISTER_COMMAND(command);
