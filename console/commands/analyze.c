/* `first analyze`: scores and counts, as CSV. */
#include "console/study_command.h"
#include "study/overlaps.h"
#include "study/tables.h"

struct wanted_table {
    enum row_unit unit;
    bool wide, operant;
};

static bool read_row_unit(const char *argument, enum row_unit *unit)
{
    static const char *const words[] = {"trial", "block",    "session",    "subject",  "bin",
                                        "irt",   "response", "reinforcer", "stimulus", NULL};
    *unit = word_option("--by", argument, words);
    return *unit != BY_DEFAULT;
}

static bool take_option(void *context, int option, const char *argument)
{
    struct wanted_table *request = context;
    request->wide |= option == 'w';
    request->operant |= option == 'e';

    return option != 'b' || read_row_unit(argument, &request->unit);
}

static enum exit_status write_scores(const struct scoring *scoring,
                                     const struct wanted_table *request)
{
    struct study *study = scoring->study;
    const struct names *asked = &study->options.measures;
    size_t measures[MOST_MEASURES] = {MEASURE_CR}, count = 0;
    struct error error;
    for (; count < asked->count && count < MOST_MEASURES; count++)
        if (!summary_find_measure(&scoring->measures, asked->items[count], &measures[count],
                                  &error))
            return wrong_usage("--measure: %s", error.text);
    struct output output;
    if (!output_open(&output, study, study->options.output))
        return STATUS_FAILED;
    enum row_unit unit = request->unit != BY_DEFAULT ? request->unit
                         : request->wide             ? BY_BLOCK
                                                     : BY_TRIAL;
    return output_close(&output, study,
                        request->wide
                            ? write_wide(scoring, unit, measures, count ? count : 1, &output)
                        : unit == BY_TRIAL ? write_trials(scoring, &output)
                                           : write_summary(scoring, unit, &output));
}

static enum exit_status write_counts(struct study *study, const struct wanted_table *request)
{
    enum row_unit unit = request->unit == BY_DEFAULT ? BY_SESSION : request->unit;
    if (request->wide || (unit < BY_BIN && unit != BY_SESSION))
        return wrong_usage(
            "%sresponses are counted --by session, bin, irt, response, reinforcer or "
            "stimulus, and not --wide",
            study_has_trials(study) ? "" : "there are no trials here; ");
    struct output output;
    if (!output_open(&output, study, study->options.output))
        return STATUS_FAILED;
    return output_close(&output, study, write_operant(study, unit, &output));
}

static enum exit_status analyze(struct study *study, char **paths, void *context)
{
    const struct wanted_table *request = context;
    if (study->options.measures.count > 0 && !request->wide)
        return wrong_usage("--measure chooses the columns of --wide");
    if (!study_add_inputs(study, paths, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_copies(study);
    study_warn_of_overlaps(study);
    if (request->operant || request->unit >= BY_BIN || study->options.responses.count > 0 ||
        (study->session_count > 0 && !study_has_trials(study)))
        return write_counts(study, request);
    for (size_t i = 0; i < study->session_count; i++)
        if (!session_has_trials(&study->sessions[i]))
            study_warn(
                study,
                "%s: sessions without trials are left out. --operant counts their responses.",
                study->inputs[study->sessions[i].input].path);
    struct scoring scoring;
    enum exit_status status = scoring_plan(&scoring, study);
    if (status == STATUS_OK)
        status = write_scores(&scoring, request);
    scoring_free(&scoring);
    return status;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"by", required_argument, NULL, 'b'},
                                            {"wide", no_argument, NULL, 'w'},
                                            {"operant", no_argument, NULL, 'e'},

                                            {0}};
    struct wanted_table request = {.unit = BY_DEFAULT};
    return study_command(argc, argv, TAKES_ANALYSIS,
                         &(struct own_options){options, take_option, &request}, analyze);
}

static const struct command command = {
    "analyze", "score trials or count responses, into CSV",
    "Usage: first analyze INPUT... [OPTION]... [-o FILE]\n"
    "Scores libraries, folders of them, or files that `first import` reads (with its options).\n"
    "A bad input is named, the rest are scored, and the status is 1.\n"
    "\n"
    "  --by trial|block|session|subject   what a row stands for (trial)\n"
    "  --wide             one row a subject, for a repeated-measures ANOVA, with\n"
    "  --measure A,B      these measures (cr_percent)\n" HELP_GROUPING HELP_RULE HELP_CHOICE "\n"
    "Responses, from the event log; the default for sessions without trials:\n"
    "  --operant          counts, rates, inter-response times and pauses, by session\n"
    "  --by bin|irt|response|reinforcer|stimulus   the same in detail\n" HELP_OPERANT "\n"
    "Examples: first analyze study.first --by block -o blocks.csv\n"
    "          first analyze traces.csv --us-ms 250 --rule eyelid --set CRITERION=0.15\n",
    run};
REGISTER_COMMAND(command);
