#include "kernel/parameters.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/nearest.h"

/* Up to here a double holds every whole number. */
static const double LARGEST_WHOLE = 0x1p53;

static struct span name_of(const char *setting)
{
    return (struct span){setting, strcspn(setting, "=")};
}

static bool is_named(const char *name, struct span span)
{
    return strlen(name) == span.length && strncasecmp(name, span.start, span.length) == 0;
}

static bool value_of(const char *setting, double *value)
{
    const char *text = strchr(setting, '=') + 1;
    char *end;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

bool settings_add(struct settings *settings, const char *argument, struct error *error)
{
    double value;
    if (!strchr(argument, '=') || argument[0] == '=')
        return FAIL(error, "--set takes NAME=VALUE, not \"%s\"", argument);
    if (!value_of(argument, &value))
        return FAIL(error, "--set %s: the value must be a number, such as 500 or 0.5", argument);
    if (settings->count == MOST_PARAMETERS)
        return FAIL(error, "--set can be given at most %d times", MOST_PARAMETERS);
    settings->items[settings->count++] = argument;
    return true;
}

void parameter_format(double value, char text[PARAMETER_TEXT_SIZE])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, PARAMETER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            return;
    }
}

struct parameter *parameters_find(struct parameters *parameters, struct span name)
{
    for (size_t i = 0; i < parameters->count; i++)
        if (is_named(parameters->items[i].name, name))
            return &parameters->items[i];
    return NULL;
}

double parameter_value(const struct parameters *parameters, const struct parameter *parameter)
{
    const void *place = forth_memory(parameters->forth, parameter->address, sizeof(cell));
    if (!place)
        return NAN;
    return parameter->is_float ? *(const double *)place : (double)*(const cell *)place;
}

void parameter_store(struct parameters *parameters, const struct parameter *parameter, double value)
{
    void *place = forth_memory(parameters->forth, parameter->address, sizeof(cell));
    if (place && parameter->is_float)
        *(double *)place = value;
    else if (place)
        *(cell *)place = (cell)value;
    for (const struct parameter *p = parameter + 1; p < parameters->items + parameters->count; p++)
        if (p->leader == parameter->address)
            parameter_store(parameters, p, floor(value / p->divisor));
}

void parameter_set(struct parameters *parameters, struct parameter *parameter, double value)
{
    parameter->leader = 0;
    parameter_store(parameters, parameter, value);
}

bool parameters_check_settings(const struct parameters *parameters, struct error *error)
{
    for (size_t i = parameters->settings.inherited; i < parameters->settings.count; i++) {
        const struct span name = name_of(parameters->settings.items[i]);
        struct nearest nearest;
        nearest_start(&nearest, name.start, name.length);
        for (size_t j = 0; j < parameters->count; j++)
            nearest_offer(&nearest, parameters->items[j].name, strlen(parameters->items[j].name));
        if (is_named(nearest.best, name))
            continue;
        error_set(error, "--set: there is no parameter %.*s. %s", (int)name.length, name.start,
                  nearest.best[0] ? "Did you mean" : "There are:");
        for (size_t j = 0; j < parameters->count; j++) {
            const char *known = parameters->items[j].name;
            size_t used = strlen(error->text);
            if (!nearest.best[0] || strcmp(nearest.best, known) == 0)
                snprintf(error->text + used, sizeof error->text - used, " %s%s", known,
                         nearest.best[0] ? "?" : "");
        }
        return false;
    }
    return true;
}

static void check_value(struct task *task, const struct parameter *parameter, double value)
{
    if (!parameter->is_float && (value != floor(value) || fabs(value) > LARGEST_WHOLE))
        task_fail(task, "%s must be a whole number, not %g", parameter->name, value);
    if (!(value >= parameter->lowest && value <= parameter->highest))
        task_fail(task, "%s must be from %.15g to %.15g, not %.15g", parameter->name,
                  parameter->lowest, parameter->highest, value);
}

static double pop_value(struct task *task, bool is_float)
{
    return is_float ? task_pop_float(task) : (double)task_pop(task);
}

/* The last setting of a name wins over the default. */
static void set_initially(struct task *task, struct parameters *parameters,
                          struct parameter *parameter, double value)
{
    for (size_t i = 0; i < parameters->settings.count; i++)
        if (is_named(parameter->name, name_of(parameters->settings.items[i])))
            parameter->was_set = value_of(parameters->settings.items[i], &value);
    check_value(task, parameter, value);
    parameter_store(parameters, parameter, value);
}

static void store_by_to(struct task *task, void *context)
{
    struct parameters *parameters = context;
    cell address = task_pop(task);
    /* The newest first: a forgotten parameter's address may have been taken again. */
    for (size_t i = parameters->count; i-- > 0;) {
        struct parameter *parameter = &parameters->items[i];
        if (parameter->address != address)
            continue;
        if (!parameter->is_float && task_depth(task) == 0 && task_float_depth(task) > 0)
            task_fail(task, "%s must be a whole number, without a point", parameter->name);
        double value = pop_value(task, parameter->is_float);
        check_value(task, parameter, value);
        if (parameters->change)
            parameters->change(parameters->change_context, task, parameter, value);
        else
            parameter_set(parameters, parameter, value);
        return;
    }
    task_fail(task, "that parameter has been replaced by a newer one of its name");
}

static void note_meaning(struct task *task, struct parameter *parameter)
{
    const struct span rest = task_rest_of_line(task);
    const char *comment = memmem(rest.start, rest.length, "\\ ", 2);
    if (comment)
        snprintf(parameter->meaning, sizeof parameter->meaning, "%.*s",
                 (int)(rest.start + rest.length - comment - 2), comment + 2);
}

static void define(struct task *task, struct parameters *parameters, bool is_float)
{
    const struct span name = task_parse_name(task);
    if (is_float && task_float_depth(task) == 0)
        task_fail(task, "FPARAMETER needs a number with a point before it, such as 2.0");
    if (!is_float && task_depth(task) == 0 && task_float_depth(task) > 0)
        task_fail(task, "PARAMETER takes a whole number. Use FPARAMETER for a fraction.");
    double value = pop_value(task, is_float);
    if (name.length >= PARAMETER_NAME_SIZE)
        task_fail(task, "a parameter's name has at most %d letters", PARAMETER_NAME_SIZE - 1);

    struct parameter *parameter = parameters_find(parameters, name);
    if (!parameter && parameters->count == MOST_PARAMETERS)
        task_fail(task, "there can be at most %d parameters", MOST_PARAMETERS);
    /* One that is declared again keeps its cell, so that the words that use it still do, and
     * its limits, unless the new default defies them. */
    struct parameter fresh = {.is_float = is_float, .lowest = -INFINITY, .highest = INFINITY};
    memcpy(fresh.name, name.start, name.length);
    if (parameter && parameter->is_float == is_float &&
        forth_find(parameters->forth, fresh.name) == parameter->xt) {
        fresh.address = parameter->address;
        fresh.xt = parameter->xt;
        memcpy(fresh.meaning, parameter->meaning, sizeof fresh.meaning);
        if (value >= parameter->lowest && value <= parameter->highest) {
            fresh.lowest = parameter->lowest;
            fresh.highest = parameter->highest;
        }
    } else {
        fresh.address = task_define_value(task, name, is_float, store_by_to, parameters);
        fresh.xt = forth_find(parameters->forth, fresh.name);
    }
    parameter = parameter ? parameter : &parameters->items[parameters->count++];
    *parameter = fresh;
    parameters->latest = parameter;
    note_meaning(task, parameter);
    set_initially(task, parameters, parameter, value);
}

static void define_whole(struct task *task, void *context)
{
    define(task, context, false);
}

static void define_float(struct task *task, void *context)
{
    define(task, context, true);
}

static void allowed(struct task *task, void *context)
{
    struct parameters *parameters = context;
    struct parameter *parameter = parameters->latest;
    if (!parameter)
        task_fail(task, "ALLOWED belongs after a PARAMETER");
    bool floats = parameter->is_float && task_float_depth(task) > 0;
    parameter->highest = pop_value(task, floats);
    parameter->lowest = pop_value(task, floats);
    check_value(task, parameter, parameter_value(parameters, parameter));
}

/* The last value of a name among some of the settings, or NAN. */
static double setting_among(const struct settings *settings, const char *name, size_t from,
                            size_t to)
{
    double value = NAN;
    for (size_t i = from; i < to; i++)
        if (is_named(name, name_of(settings->items[i])))
            value_of(settings->items[i], &value);
    return value;
}

/* It does so unless it has been set, now or in the session whose settings were taken over. */
static void follows(struct task *task, void *context)
{
    struct parameters *parameters = context;
    const struct settings *settings = &parameters->settings;
    struct parameter *own = parameters->latest;
    const struct parameter *leader = parameters_find(parameters, task_parse_name(task));
    double divisor = (double)task_pop(task);
    if (!own || !leader || leader >= own)
        task_fail(task, "a parameter can follow only one that was declared before it");
    double before = setting_among(settings, own->name, 0, settings->inherited);
    double leader_before = setting_among(settings, leader->name, 0, settings->inherited);
    if (!isnan(setting_among(settings, own->name, settings->inherited, settings->count)) ||
        (!isnan(before) && before != floor(leader_before / divisor)))
        return;
    own->leader = leader->address;
    own->divisor = divisor;
    parameter_store(parameters, leader, parameter_value(parameters, leader));
}

static const struct c_word words[] = {
    {"(FOLLOWS)", "( divisor \"name\" -- )", "", follows, WORD_INTERNAL},
    {"PARAMETER", "( n \"name\" -- )",
     "Declares a whole number that --set and TO can change; a second time, gives a new default.",
     define_whole, 0},
    {"FPARAMETER", "( \"name\" -- ) ( F: r -- )", "Declares a parameter that may have a fraction.",
     define_float, 0},
    {"ALLOWED", "( lowest highest -- )", "Limits the parameter that was declared last.", allowed,
     0},
};

void parameters_install(struct parameters *parameters, struct forth *forth,
                        const struct settings *settings)
{
    *parameters = (struct parameters){.forth = forth};
    if (settings)
        parameters->settings = *settings;
    forth_define(forth, "Parameters", words, COUNT_OF(words), parameters);
}
