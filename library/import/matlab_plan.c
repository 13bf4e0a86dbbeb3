#include "library/import/matlab_plan.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/import/traces.h"

enum { SHORTEST_TRACE = 5 };

static bool has_numbers(const struct matlab_variable *variable)
{
    return variable && variable->kind == MATLAB_NUMBERS;
}

/* The longer way. */
static struct matlab_series along(const struct matlab_variable *variable)
{
    return (struct matlab_series){variable, variable->items[0]->rows > variable->items[0]->columns};
}

static bool rises(struct matlab_series series, size_t which)
{
    size_t length = series_length(series, which), steps = 0;
    for (size_t i = 1; i < length && i <= 1000; i++) {
        double step = series_number(series, which, i) - series_number(series, which, i - 1);
        if (step <= 0)
            return false;
        steps += step > 0;
    }
    return steps + 1 >= SHORTEST_TRACE;
}

static bool is_named_as_time(const struct matlab_variable *variable)
{
    const char *field = matlab_field(variable);
    return heading_of(field).field == FIELD_TIME || strcasestr(field, "time") ||
           strcasecmp(field, "tm") == 0 || strcasecmp(field, "ts") == 0;
}

/* A name such as data(2) means one series of the variable. */
static const struct matlab_variable *find_named(const struct matlab_plan *plan, const char *name,
                                                size_t *series)
{
    char own[MATLAB_LONGEST_NAME];
    size_t length = strcspn(name, "(");
    snprintf(own, sizeof own, "%.*s", (int)length, name);
    *series = name[length] ? strtoul(name + length + 1, NULL, 10) - 1 : EACH_SERIES;
    const struct matlab_variable *found = matlab_find(plan->file, own);
    return has_numbers(found) ? found : NULL;
}

static bool refuse(const struct matlab_plan *plan, const char *words)
{
    struct buffer list = {0};
    import_fail(plan->import, "%s Its variables are: %s.", words, matlab_list(plan->file, &list));
    buffer_free(&list);
    return false;
}

/* ---- The samples ---- */

static int merit_of(const struct matlab_variable *variable)
{
    static const char *const words[] = {"eye",   "lid",    "fec",  "emg",   "blink",
                                        "trace", "signal", "data", "values"};
    if (!has_numbers(variable) || series_length(along(variable), 0) < SHORTEST_TRACE ||
        is_named_as_time(variable) ||
        (series_count(along(variable)) == 1 && rises(along(variable), 0)))
        return 0;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasestr(matlab_field(variable), words[i]))
            return (i < 5 ? 5 : 3) + (series_count(along(variable)) > 1);
    return 1 + (series_count(along(variable)) > 1);
}

static bool choose_value(struct matlab_plan *plan)
{
    const struct import *import = plan->import;
    const char *wanted = import->options->value;
    size_t ignored, ties = 0;
    int most = 0;
    if (wanted && (plan->value.variable = find_named(plan, wanted, &ignored)))
        return true;
    for (const struct matlab_variable *each = plan->file->variables;
         each < plan->file->variables + plan->file->count; each++) {
        int merit = merit_of(each);
        ties = merit > most ? 1 : ties + (merit == most);
        plan->value.variable = merit > most ? each : plan->value.variable;
        most = merit > most ? merit : most;
    }
    /* Biopac's files name their channels apart, and --value may be one of those. */
    if (wanted && !(most > 0 && matlab_find(plan->file, "labels")))
        return refuse(plan, "--value names no variable of numbers.");
    if (most == 0 || (ties > 1 && !import->summary && !cuts_trials(import->options)))
        return refuse(plan, "which variable holds the samples? Name it with --value.");
    if (!wanted)
        import_note(import, "%s was taken for the samples. --value names another variable.",
                    plan->value.variable->name);
    return true;
}

/* ---- Their times ---- */

/* Tries the value both ways round, rows first. */
static bool fit_times(struct matlab_plan *plan, const struct matlab_variable *variable,
                      size_t series)
{
    for (int way = 0; way < 2; way++) {
        struct matlab_series value = {plan->value.variable,
                                      way != (plan->import->options->layout == LAYOUT_WIDE)},
                             time = along(variable);
        bool is_shared = series != EACH_SERIES || series_count(time) == 1;
        if (!is_shared || variable == value.variable)
            time.by_columns = value.by_columns;
        size_t first = series == EACH_SERIES ? 0 : series, length = series_length(value, 0);
        if (first >= series_count(time) ||
            (!is_shared && series_count(time) != series_count(value)) || !rises(time, first) ||
            (value.variable->count > 1 && is_shared ? series_length(time, first) < length
                                                    : series_length(time, first) != length))
            continue;
        plan->value = value;
        plan->time = time;
        plan->time_series = is_shared ? first : EACH_SERIES;
        return true;
    }
    return false;
}

static double stated_rate_hz(const struct matlab_file *file, const char **name)
{
    static const char *const names[] = {
        "fs",           "srate",         "sr",      "rate",     "fps", "samplerate", "sample_rate",
        "samplingrate", "sampling_rate", "fsample", "framerate"};
    char text[256];
    const struct matlab_variable *interval =
        matlab_find(file, "isi_units") ? matlab_find(file, "isi") : NULL;
    for (size_t i = 0; i < COUNT_OF(names) + 1; i++) {
        const struct matlab_variable *variable =
            i < COUNT_OF(names) ? matlab_find(file, names[i]) : interval;
        double number = has_numbers(variable) && matlab_value_for(variable, 1, 0, text)
                            ? strtod(text, NULL)
                            : 0;
        if (number >= 1e-3 && number <= 1e7) {
            *name = variable->name;
            return variable == interval ? 1000 / number : number;
        }
    }
    return 0;
}

static bool choose_times(struct matlab_plan *plan)
{
    const struct import_options *options = plan->import->options;
    const struct matlab_file *file = plan->file;
    size_t series,
        prefix = (size_t)(matlab_field(plan->value.variable) - plan->value.variable->name);
    if (options->time) {
        const struct matlab_variable *named = find_named(plan, options->time, &series);
        return (named && fit_times(plan, named, series)) ||
               refuse(plan,
                      "--time must name a variable that rises, and is as long as the samples.");
    }
    /* First among the fields of the same struct. */
    for (size_t i = 0; options->rate_hz == 0 && !plan->time.variable && i < 2 * file->count; i++) {
        const struct matlab_variable *each = &file->variables[i % file->count];
        if (has_numbers(each) && is_named_as_time(each) &&
            (i >= file->count || strncmp(each->name, plan->value.variable->name, prefix) == 0))
            fit_times(plan, each, EACH_SERIES);
    }
    const struct matlab_series own = along(plan->value.variable);
    if (!plan->time.variable && options->rate_hz == 0 && own.variable->count == 1 &&
        series_count(own) > 1)
        fit_times(plan, own.variable, 0);
    if (plan->time.variable)
        import_note(plan->import, "%s%s was taken for the times. --time names another variable.",
                    plan->time.variable->name, plan->time.variable == own.variable ? "(1)" : "");
    return true;
}

static void choose_unit(struct matlab_plan *plan)
{
    size_t which = plan->time_series == EACH_SERIES ? 0 : plan->time_series;
    const char *field = matlab_field(plan->time.variable), *ending = strrchr(field, '_');
    double step = series_number(plan->time, which, 1) - series_number(plan->time, which, 0);
    plan->unit_ms = heading_of(field).unit_ms;
    if (plan->unit_ms == 0 && ending)
        plan->unit_ms = unit_of_time(ending);
    if (plan->unit_ms == 0)
        plan->unit_ms = plan->import->options->unit_ms;
    if (plan->unit_ms > 0)
        return;
    plan->unit_ms = guess_unit_ms(step, step * (double)series_length(plan->time, which));
    import_advise(plan->import, "--time-unit", plan->unit_ms == 1 ? "ms" : "s");
    import_note(plan->import,
                "its times were taken to be in %s, which makes about %.3g samples a second. "
                "--time-unit says otherwise.",
                plan->unit_ms == 1 ? "ms" : "s", 1000 / (step * plan->unit_ms));
}

static bool choose_rate(struct matlab_plan *plan)
{
    const struct import *import = plan->import;
    const char *name = NULL;
    plan->rate_hz =
        import->options->rate_hz > 0 ? import->options->rate_hz : stated_rate_hz(plan->file, &name);
    if (name)
        import_note(import,
                    "its rate was taken to be %g Hz, from %s, and its first sample to be at %g ms. "
                    "--rate and --first-ms say otherwise.",
                    plan->rate_hz, name, import->options->first_ms);
    if (plan->rate_hz > 0)
        return true;
    if (!import->summary)
        return refuse(plan,
                      "name the variable of times with --time, or give --rate and --first-ms.");
    import_advise(import, "--rate", "HZ");
    import_note(import,
                "it has no times. Put its rate in place of HZ. The times shown are for 1000 Hz.");
    plan->rate_hz = 1000;
    return true;
}

bool matlab_make_plan(struct matlab_plan *plan)
{
    enum { LONGEST_LIKELY_TRIAL = 20000 };
    const struct import *import = plan->import;
    const struct import_options *options = import->options;
    if (matlab_find(plan->file, "datastart") && matlab_find(plan->file, "dataend"))
        return import_fail(import, "LabChart has laid this file's channels end to end. Export a "
                                   "LabChart Text File instead.");
    if (!choose_value(plan) || !choose_times(plan))
        return false;
    const struct matlab_series longer = along(plan->value.variable);
    bool is_matrix = longer.variable->count == 1,
         has_own_times = plan->time.variable && plan->time_series == EACH_SERIES;
    plan->is_continuous = is_matrix && !has_own_times &&
                          (cuts_trials(options) || series_count(longer) == 1 ||
                           matlab_find(plan->file, "isi_units") ||
                           (import->summary && series_length(longer, 0) > LONGEST_LIKELY_TRIAL));
    if (!plan->time.variable)
        plan->value.by_columns =
            plan->is_continuous ? longer.by_columns : options->layout == LAYOUT_WIDE;
    size_t count = series_count(plan->value), length = series_length(plan->value, 0);
    if (is_matrix && !plan->is_continuous && !has_own_times && !options->layout &&
        (plan->time.variable ? count == length : count >= length))
        import_note(import,
                    "%s was read as %zu trials of %zu samples. Give --layout wide if each column "
                    "is a trial.",
                    longer.variable->name, count, length);
    if (!plan->time.variable)
        return choose_rate(plan);
    if (!options->time && plan->time.variable != longer.variable)
        import_advise(import, "--time", plan->time.variable->name);
    choose_unit(plan);
    return true;
}
