/* Makes a recording of a MATLAB file's variables: a block for each trial, or one for all. */
#include <stdlib.h>
#include <strings.h>

#include "library/import/cuts.h"
#include "library/import/matlab_plan.h"
#include "library/import/readers.h"
#include "support/array.h"
#include "support/number.h"

struct matlab_reader {
    struct recording *recording;
    struct matlab_plan plan;
    struct matlab_channel {
        struct matlab_series series;
        size_t which; /* or EACH_SERIES, if the series are trials */
    } * channels;
    size_t count;
};

/* ---- Channels ---- */

static bool add_channel(struct matlab_reader *reader, struct matlab_series series, size_t which)
{
    const struct matlab_file *file = reader->plan.file;
    const struct import_options *options = reader->plan.import->options;
    const struct matlab_variable *labels = matlab_find(file, "labels"),
                                 *units = matlab_find(file, "units");
    size_t count = series_count(series);
    char name[256], unit[256];
    bool is_part = which != EACH_SERIES && count > 1,
         is_value = series.variable == reader->plan.value.variable;
    const char *const named[] = {options->value, options->minus, options->cs_mark,
                                 options->us_mark},
                      *own = matlab_field(series.variable);
    /* The user may give its whole name. */
    for (size_t i = 0; i < COUNT_OF(named); i++)
        if (matlab_find(file, own) != series.variable ||
            (named[i] &&
             strncasecmp(named[i], series.variable->name, strlen(series.variable->name)) == 0))
            own = series.variable->name;
    bool is_numbered = options->value && strchr(options->value, '(') &&
                       strncmp(options->value, own, strlen(own)) == 0;
    if (which == EACH_SERIES || is_numbered || !is_value || !labels ||
        !matlab_value_for(labels, count, which, name))
        snprintf(name, sizeof name, is_part ? "%s(%zu)" : "%s", own, which + 1);
    if (!is_value || !units || units->kind != MATLAB_TEXTS ||
        !matlab_value_for(units, is_part ? count : 1, is_part ? which : 0, unit))
        unit[0] = '\0';
    if (is_value && !is_part)
        reader->recording->usual_channel = reader->count;
    *APPEND(reader->channels, reader->count) = (struct matlab_channel){series, which};
    return recording_add_channel(reader->recording, name, unit);
}

/* Every variable that has the shape of the samples is a channel too. */
static bool add_channels_of(struct matlab_reader *reader, const struct matlab_variable *variable)
{
    const struct matlab_plan *plan = &reader->plan;
    struct matlab_series series = {variable, plan->value.by_columns};
    size_t length = series_length(plan->value, 0);
    if (variable->kind != MATLAB_NUMBERS ||
        (variable == plan->time.variable && variable != plan->value.variable))
        return true;
    if (!plan->is_continuous)
        return series_count(series) != series_count(plan->value) ||
               series_length(series, 0) != length || add_channel(reader, series, EACH_SERIES);
    series.by_columns ^= series_length(series, 0) != length;
    for (size_t i = 0;
         variable->count == 1 && series_length(series, 0) == length && i < series_count(series);
         i++)
        if ((variable != plan->time.variable || i != plan->time_series) &&
            !add_channel(reader, series, i))
            return false;
    return true;
}

static bool add_channels(struct matlab_reader *reader)
{
    const struct matlab_plan *plan = &reader->plan;
    bool ok = add_channels_of(reader, plan->value.variable);
    for (const struct matlab_variable *each = plan->file->variables;
         ok && each < plan->file->variables + plan->file->count; each++)
        ok = each == plan->value.variable || add_channels_of(reader, each);
    return ok;
}

/* ---- Trials ---- */

static double number_for(const struct matlab_file *file, const char *name, size_t count,
                         size_t which)
{
    char text[256];
    const struct matlab_variable *variable = matlab_find(file, name);
    return variable && matlab_value_for(variable, count, which, text) ? number_in(text) : NAN;
}

/* Neuroblinks gives each trial's interval, and a length of 0 to a stimulus that did not come. */
static bool describe_as_neuroblinks(const struct matlab_reader *reader, struct description *said,
                                    size_t count, size_t which)
{
    const struct matlab_plan *plan = &reader->plan;
    double interval = number_for(plan->file, "c_isi", count, which),
           cs = number_for(plan->file, "c_csdur", count, which),
           us = number_for(plan->file, "c_usdur", count, which);
    if (!matlab_find(plan->file, "c_isi") || isnan(cs + us))
        return false;
    if (isnan(plan->import->options->us_ms) && !plan->import->options->trials) {
        import_note(
            plan->import,
            "its onsets were taken from c_isi, c_csdur and c_usdur, as Neuroblinks writes them.");
        said->times[FIELD_CS] = cs > 0 ? plan->import->options->cs_ms : NAN;
        said->times[FIELD_US] = us > 0 ? interval : NAN;
        said->given[FIELD_CS] = said->given[FIELD_US] = true;
    }
    return true;
}

/* A variable with a value for each trial is a column, as in a trials table. */
static void describe_trial(const struct matlab_reader *reader, struct description *said,
                           size_t which)
{
    const struct matlab_plan *plan = &reader->plan;
    struct traces *traces = reader->recording->traces;
    size_t count = series_count(plan->value);
    bool has_own_types = describe_as_neuroblinks(reader, said, count, which);
    for (const struct matlab_variable *each = plan->file->variables;
         each < plan->file->variables + plan->file->count; each++) {
        char text[256];
        if (each == plan->time.variable || !matlab_value_for(each, count, which, text))
            continue;
        size_t prefix = (size_t)(matlab_field(plan->value.variable) - plan->value.variable->name);
        const char *name =
            each->name +
            (strncmp(each->name, plan->value.variable->name, prefix) == 0 ? prefix : 0);
        const struct heading heading = heading_of(name);
        if ((heading.field == FIELD_CS || heading.field == FIELD_US) && heading.unit_ms > 0) {
            said->times[heading.field] = tidy_ms(number_in(text) * heading.unit_ms);
            said->given[heading.field] = true;
        } else if (heading.field == FIELD_SUBJECT || heading.field == FIELD_GROUP ||
                   (heading.field == FIELD_TYPE && !has_own_types)) {
            description_set_text(traces, said, heading.field, text);
        } else {
            description_keep(traces, said, name, text);
        }
    }
}

static bool add_block(struct matlab_reader *reader, size_t which, double *row)
{
    const struct matlab_plan *plan = &reader->plan;
    struct recording *recording = reader->recording;
    if (!recording_begin_block(recording, plan->time.variable ? 0 : 1000 / plan->rate_hz))
        return false;
    struct recorded_block *block = &recording->blocks[recording->block_count - 1];
    if (!plan->is_continuous)
        describe_trial(reader, &block->said, which);
    for (size_t i = 0; i < series_length(plan->value, which); i++) {
        row[0] = plan->time.variable
                     ? tidy_ms(plan->unit_ms *
                               series_number(
                                   plan->time,
                                   plan->time_series == EACH_SERIES ? which : plan->time_series, i))
                     : plan->import->options->first_ms + (double)i * block->period_ms;
        for (size_t j = 0; j < reader->count; j++)
            row[j + 1] = series_number(
                reader->channels[j].series,
                reader->channels[j].which == EACH_SERIES ? which : reader->channels[j].which, i);
        if (isnan(row[0]) && isnan(row[1]))
            continue;
        if (!(fabs(row[0]) < 1e15) || (block->count > 0 && row[0] < block->last_ms))
            return import_fail(
                plan->import,
                "%s: sample %zu of series %zu has no time, or an earlier one than the last",
                plan->time.variable ? plan->time.variable->name : "--rate", i + 1, which + 1);
        if (!recording_add_row(recording, row))
            return false;
    }
    return true;
}

static bool fill_recording(struct matlab_reader *reader)
{
    const struct matlab_plan *plan = &reader->plan;
    const struct matlab_variable *value = plan->value.variable;
    for (size_t i = 0; value->count > 1 && i < value->count; i++)
        if (value->items[i]->rows > 1 && value->items[i]->columns > 1)
            return import_fail(
                plan->import,
                "each element of %s must be one trial's samples, but element %zu is a matrix",
                value->name, i + 1);
    bool ok = add_channels(reader);
    double *row = allocate(reader->count + 2, sizeof *row);
    for (size_t i = 0; ok && i < (plan->is_continuous ? 1 : series_count(plan->value)); i++)
        ok = (!plan->is_continuous && value == plan->time.variable && i == plan->time_series) ||
             add_block(reader, i, row);
    free(row);
    return ok && recording_end(reader->recording);
}

bool import_matlab(struct recording *recording, struct input_file *input)
{
    const struct import *import = recording->import;
    struct matlab_file file;
    struct matlab_reader reader = {recording, .plan = {import, &file, .is_continuous = false}};
    bool ok = matlab_open(&file, input);
    import_describe(import, "a MATLAB file");
    for (size_t i = 0; ok && import->summary && i < file.count; i++) {
        struct buffer shape = {0};
        import_describe(import, "variable %-24s %s", file.variables[i].name,
                        matlab_shape(&file.variables[i], &shape));
        buffer_free(&shape);
    }
    ok = ok && matlab_make_plan(&reader.plan) && fill_recording(&reader);
    matlab_close(&file);
    free(reader.channels);
    return ok && import_recording(recording);
}
