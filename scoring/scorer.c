#include "scoring/scorer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "analysis/vector.h"
#include "scoring/measure_words.h"
#include "support/array.h"
#include "support/bundle.h"
#include "support/names.h"
#include "support/nearest.h"

#define RULES "rules/"

/* Ample for a rule that loops over every sample many times; an endless one ends within a second. */
enum { LOADING_STEPS = 100000000, TRIAL_STEPS = 20000000, SAMPLE_STEPS = 1000 };

/* What SURVEY has given for one subject. */
struct survey {
    double *values;
    size_t count;
    double median, mean;
    bool settled;
};

struct scorer {
    char *name, *text;
    struct forth *forth;
    struct task *task;
    struct parameters parameters;
    struct measures measures;
    cell score, survey;
    bool surveyed_ahead;
    struct names subjects; /* in step with `surveys` */
    struct survey *surveys;
    size_t survey_count;
};

/* Standard output may be the CSV. */
static void print_aside(void *context, const char *bytes, size_t length)
{
    (void)context;
    fwrite(bytes, 1, length, stderr);
}

static bool find_stored(void *context, const char *name, struct span *text)
{
    const struct scorer *scorer = context;
    *text = span_of(scorer->text);
    return strcmp(name, scorer->name) == 0;
}

static bool no_such_rule(const char *rule, struct error *error)
{
    struct buffer known = {0};
    struct nearest nearest;
    nearest_start(&nearest, rule, strlen(rule));
    for (const struct bundled_file *file = bundled_files; file->name; file++) {
        if (strncmp(file->name, RULES, strlen(RULES)) != 0)
            continue;
        const char *name = file->name + strlen(RULES);
        nearest_offer(&nearest, name, strcspn(name, "."));
        buffer_print(&known, " %.*s", (int)strcspn(name, "."), name);
    }
    if (nearest.best[0])
        error_set(error, "%s: there is no such rule or file. Did you mean %s?", rule, nearest.best);
    else
        error_set(error, "%s: there is no such rule or file. The rules are:%s", rule, known.bytes);
    buffer_free(&known);
    return false;
}

static size_t count_sources(const struct forth *forth)
{
    size_t count = 0;
    while (forth_source(forth, count))
        count++;
    return count;
}

static bool load_rule(struct scorer *scorer, struct error *error)
{
    const struct bundled_file *bundled = scorer->text ? NULL : bundle_find(RULES, scorer->name);
    if (!bundled && !scorer->text && access(scorer->name, F_OK) != 0)
        return no_such_rule(scorer->name, error);
    size_t own_source = count_sources(scorer->forth);
    if (bundled)
        task_include_bundled(scorer->task, bundled->name);
    else
        task_include(scorer->task, scorer->name);
    if (!task_finish(scorer->task, LOADING_STEPS, error))
        return false;
    const struct source_file *source = forth_source(scorer->forth, own_source);
    if (!bundled && !scorer->text && source)
        scorer->text = strndup(source->text.start, source->text.length);
    /* So that a session stores it, and keeps its results when there is a newer one. */
    struct parameter *edition = parameters_find(&scorer->parameters, span_of(EDITION));
    if (edition)
        edition->was_set = true;
    scorer->score = forth_find(scorer->forth, "SCORE");
    scorer->survey = forth_find(scorer->forth, "SURVEY");
    if (task_depth(scorer->task) > 0 || task_float_depth(scorer->task) > 0)
        return FAIL(error, "%s: loading it leaves numbers on the stack", scorer->name);
    return scorer->score ||
           FAIL(error, "%s: a rule must define SCORE ( F: -- latency )", scorer->name);
}

struct scorer *scorer_open(const char *rule, const char *text, const struct settings *settings,
                           struct error *error)
{
    struct scorer *scorer = allocate(1, sizeof *scorer);
    scorer->name = copy_text(rule);
    scorer->text = text ? copy_text(text) : NULL;
    const struct forth_host host = {.context = scorer,
                                    .write = print_aside,
                                    .find_source = text ? find_stored : NULL,
                                    .sealed = text != NULL};
    scorer->forth = forth_start(&host, false, error);
    if (scorer->forth) {
        scorer->task = task_new(scorer->forth, scorer);
        scorer->measures.legend.rule = scorer->name;
        parameters_install(&scorer->parameters, scorer->forth, settings);
        if (measures_install(&scorer->measures, scorer->forth, error) && load_rule(scorer, error))
            return scorer;
    }
    scorer_close(scorer);
    return NULL;
}

void scorer_close(struct scorer *scorer)
{
    if (!scorer)
        return;
    scorer_start_session(scorer);
    if (scorer->forth)
        forth_free(scorer->forth);
    free(scorer->name);
    free(scorer->text);
    free(scorer);
}

struct parameters *scorer_parameters(struct scorer *scorer)
{
    return &scorer->parameters;
}

const struct score_legend *scorer_legend(const struct scorer *scorer)
{
    return &scorer->measures.legend;
}

const char *scorer_source(const struct scorer *scorer)
{
    return scorer->text;
}

const double *scorer_trace(const struct scorer *scorer)
{
    return scorer->measures.trace.samples;
}

bool scorer_reads_signals(const struct scorer *scorer)
{
    const struct trace *trace = &scorer->measures.trace;
    for (size_t i = 0; i < trace->reading_count; i++)
        if (trace->readings[i].kind == READS_SIGNAL)
            return true;
    return false;
}

static bool has_name(const struct names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (same_column(names->items[i], name))
            return true;
    return false;
}

bool scorer_finds(const struct scorer *scorer, enum reading_kind kind, const struct names *known,
                  struct error *error)
{
    static const char *const nouns[] = {"signal", "input", "value"};
    const struct trace *trace = &scorer->measures.trace;
    for (const struct reading *each = trace->readings;
         each < trace->readings + trace->reading_count; each++) {
        if (each->kind != kind || has_name(known, each->name))
            continue;
        struct buffer list = {0};
        error_set(error, "rule %s reads the %s %s, but there is no such %s. There are: %s.",
                  scorer->name, nouns[kind], each->name, nouns[kind],
                  names_list(known, "none", &list));
        buffer_free(&list);
        return false;
    }
    return true;
}

/* Leaves the task idle, with empty stacks. */
static bool abandon(struct scorer *scorer, const struct trial *trial, struct error *error)
{
    int64_t budget = TRIAL_STEPS;
    task_execute(scorer->task, scorer->score);
    task_abort(scorer->task, "");
    task_run(scorer->task, &budget);
    error_prefix(error, "scoring trial %" PRId64 " of subject %s: ", trial->number, trial->subject);
    return false;
}

/* Runs SCORE or SURVEY on the trial. */
static bool apply(struct scorer *scorer, cell word, const struct trial *trial, double *result,
                  struct error *error)
{
    struct task *task = scorer->task;
    trace_load(&scorer->measures.trace, trial);
    measures_clear(&scorer->measures);
    task_execute(task, word);
    if (!task_finish(task, TRIAL_STEPS + SAMPLE_STEPS * (int64_t)trial->signal.count, error))
        return abandon(scorer, trial, error);
    if (task_depth(task) == 0 && task_float_depth(task) == 1) {
        *result = task_pop_float(task);
        return true;
    }
    error_set(error,
              "%s: %s must leave one float and nothing else, not %zu floats and %zu whole numbers",
              scorer->name, word == scorer->score ? "SCORE" : "SURVEY", task_float_depth(task),
              task_depth(task));
    return abandon(scorer, trial, error);
}

bool scorer_surveys(const struct scorer *scorer)
{
    return scorer->survey != 0;
}

void scorer_start_session(struct scorer *scorer)
{
    for (size_t i = 0; i < scorer->survey_count; i++)
        free(scorer->surveys[i].values);
    free(scorer->surveys);
    scorer->surveys = NULL;
    scorer->survey_count = 0;
    scorer->surveyed_ahead = false;
    names_free(&scorer->subjects);
}

static struct survey *survey_of(struct scorer *scorer, const char *subject)
{
    size_t index = names_add(&scorer->subjects, subject);
    return index < scorer->survey_count ? &scorer->surveys[index]
                                        : APPEND(scorer->surveys, scorer->survey_count);
}

static bool survey_trial(struct scorer *scorer, const struct trial *trial, struct error *error)
{
    double value = NAN;
    scorer->measures.surveyed = scorer->measures.surveyed_mean = NAN;
    if (!(trial->flags & TRIAL_INTERRUPTED) && trial_has_signal(trial) &&
        !apply(scorer, scorer->survey, trial, &value, error))
        return false;
    struct survey *survey = survey_of(scorer, trial->subject);
    *APPEND(survey->values, survey->count) = value;
    survey->settled = false;
    return true;
}

bool scorer_survey(struct scorer *scorer, const struct trial *trial, struct error *error)
{
    scorer->surveyed_ahead = true;
    return !scorer->survey || survey_trial(scorer, trial, error);
}

static bool recall_survey(struct scorer *scorer, const struct trial *trial, struct error *error)
{
    if (!scorer->surveyed_ahead && !survey_trial(scorer, trial, error))
        return false;
    struct survey *survey = survey_of(scorer, trial->subject);
    if (!survey->settled) {
        survey->median = vector_median(survey->values, survey->count);
        survey->mean = vector_mean(survey->values, survey->count);
    }
    survey->settled = true;
    scorer->measures.surveyed = survey->median;
    scorer->measures.surveyed_mean = survey->mean;
    return true;
}

static bool score_nothing(struct scorer *scorer, const struct trial *trial, struct score *score)
{
    trace_load(&scorer->measures.trace, trial);
    measures_clear(&scorer->measures);
    measures_read(&scorer->measures, score);
    score->status = SCORE_NO_SIGNAL;
    score->onset_ms = NAN;
    return true;
}

bool scorer_score(struct scorer *scorer, const struct trial *trial, struct score *score,
                  struct error *error)
{
    double latency;
    if (!trial_has_signal(trial))
        return score_nothing(scorer, trial, score);
    if ((scorer->survey && !recall_survey(scorer, trial, error)) ||
        !apply(scorer, scorer->score, trial, &latency, error))
        return false;
    if (trial->flags & TRIAL_INTERRUPTED) {
        measures_clear(&scorer->measures);
        latency = -SCORE_EXCLUDED;
    }
    if (!(latency >= 0 || (latency >= -SCORE_EXCLUDED && latency == rint(latency)))) {
        error_set(error, "%s: SCORE gave %g, not a latency or a word such as NO-RESPONSE",
                  scorer->name, latency);
        return abandon(scorer, trial, error);
    }
    measures_read(&scorer->measures, score);
    score->status = latency >= 0 ? SCORE_OK : (enum score_status) - latency;
    score->onset_ms = latency >= 0 ? scorer->measures.trace.zero_ms + latency : NAN;
    return true;
}

static bool is_among(const char *words, const char *word)
{
    for (size_t length; *words; words += length + strspn(words + length, " ")) {
        length = strcspn(words, " ");
        if (strcspn(word, " ") == length && strncasecmp(words, word, length) == 0)
            return true;
    }
    return false;
}

bool scorer_suits(const struct scorer *scorer, const struct trial *trial, struct error *warning)
{
    const char *expected = scorer->measures.expected_units;
    const char *units = trial->signal.units[0] ? trial->signal.units : "unknown";
    if (!expected[0] || trial->signal.count == 0 || is_among(expected, units))
        return true;
    for (size_t i = 0; i < scorer->parameters.count; i++)
        if (scorer->parameters.items[i].was_set &&
            strcasecmp(scorer->parameters.items[i].name, "CRITERION") == 0)
            return true;
    const char *better = is_among("uV mV", units) ? "emg" : is_among("FEC", units) ? "eyelid" : "";
    if (better[0] && strcmp(better, scorer->name) != 0)
        return FAIL(
            warning,
            "Warning: the samples' units are %s, but the CRITERION of rule %s is in %.*s. Did you "
            "mean --rule %s? Otherwise give --set CRITERION=N in the samples' units.",
            units, scorer->name, (int)strcspn(expected, " "), expected, better);
    return FAIL(
        warning,
        "Warning: the samples' units are %s, but the CRITERION of rule %s is in %.*s. Give "
        "--set CRITERION=N in the samples' units, or scale them to the UR with --rule eyelid "
        "--set NORMALIZE=1%s.",
        units, scorer->name, (int)strcspn(expected, " "), expected,
        trial->signal.units[0] ? "" : ", or name their units with --units as you import them");
}
