#include "scoring/measure_words.h"

#include <stdio.h>
#include <string.h>

#include "kernel/task_strings.h"

WORD(store_float)
{
    void *place = task_memory(task, task_pop(task), sizeof(double));
    *(double *)place = task_pop_float(task);
}

WORD(store_cell)
{
    void *place = task_memory(task, task_pop(task), sizeof(cell));
    *(cell *)place = task_pop(task);
}

static void *define_value(struct task *task, struct span name, bool is_float)
{
    cell address =
        task_define_value(task, name, is_float, is_float ? store_float : store_cell, NULL);
    return task_memory(task, address, sizeof(cell));
}

static void spell(struct task *task, struct span name, char hyphen, char spelled[COLUMN_NAME_SIZE])
{
    struct error error;
    task_check(task, column_spell(name.start, name.length, hyphen, spelled, &error), &error);
}

/* A name that is declared again keeps its column. */
static size_t place_name(struct task *task, char (*names)[COLUMN_NAME_SIZE], size_t count,
                         size_t most, const char *name)
{
    size_t index = 0;
    while (index < count && strcmp(names[index], name) != 0)
        index++;
    if (index == most)
        task_fail(task, "a rule can have at most %zu of these", most);
    snprintf(names[index], COLUMN_NAME_SIZE, "%s", name);
    return index;
}

static void measure(struct task *task, void *context)
{
    struct measures *measures = context;
    struct score_legend *legend = &measures->legend;
    const struct span name = task_parse_name(task);
    char column[COLUMN_NAME_SIZE];
    spell(task, name, '_', column);
    if (column_is_fixed(column))
        task_fail(task, "there is a column %s already. Choose another name.", column);
    if (strcmp(column, "is_cr") == 0)
        snprintf(column, sizeof column, "%s", standard_measure_names[MEASURE_CR]);
    size_t index = place_name(task, legend->measures, legend->measure_count, MOST_MEASURES, column);
    measures->values[index] = define_value(task, name, true);
    *measures->values[index] = NAN;
    legend->measure_count += index == legend->measure_count;
}

static void rule_flag(struct task *task, void *context)
{
    struct measures *measures = context;
    struct score_legend *legend = &measures->legend;
    const struct span name = task_parse_name(task);
    char flag[COLUMN_NAME_SIZE];
    spell(task, name, '-', flag);
    size_t index = place_name(task, legend->flags, legend->flag_count, MOST_RULE_FLAGS, flag);
    measures->flags[index] = define_value(task, name, false);
    legend->flag_count += index == legend->flag_count;
}

/* A text that is declared again keeps its place. */
static void rule_warning(struct task *task, void *context)
{
    struct measures *measures = context;
    struct score_legend *legend = &measures->legend;
    char text[RULE_WARNING_SIZE];
    task_pop_string(task, text, sizeof text);
    size_t index = 0;
    while (index < legend->warning_count && strcmp(legend->warnings[index], text) != 0)
        index++;
    if (index == MOST_RULE_WARNINGS)
        task_fail(task, "a rule can have at most %d warnings", MOST_RULE_WARNINGS);
    snprintf(legend->warnings[index], RULE_WARNING_SIZE, "%s", text);
    measures->warnings[index] = define_value(task, task_parse_name(task), false);
    legend->warning_count += index == legend->warning_count;
}

static void define_level(struct task *task, void *context)
{
    ((struct measures *)context)->level = define_value(task, task_parse_name(task), true);
}

static void expects_units(struct task *task, void *context)
{
    struct measures *measures = context;
    task_pop_string(task, measures->expected_units, sizeof measures->expected_units);
}

static void gives_units(struct task *task, void *context)
{
    struct measures *measures = context;
    task_pop_string(task, measures->legend.units, sizeof measures->legend.units);
}

static void surveyed(struct task *task, void *context)
{
    task_push_float(task, ((const struct measures *)context)->surveyed);
}

static void surveyed_mean(struct task *task, void *context)
{
    task_push_float(task, ((const struct measures *)context)->surveyed_mean);
}

static const struct c_word words[] = {
    {"MEASURE", "( \"name\" -- )",
     "Declares a value that a rule sets with TO, and a column for it. It starts each trial as "
     "MISSING.",
     measure, 0},
    {"RULE-FLAG", "( \"name\" -- )",
     "Declares a value that a rule sets true with TO, to list its name in the column flags.",
     rule_flag, 0},
    {"RULE-WARNING", "( c-addr u \"name\" -- )",
     "Declares a value that a rule sets true with TO. An analysis says in how many trials it was, "
     "with this text.",
     rule_warning, 0},
    {"LEVEL-MEASURE", "( \"name\" -- )", "Declares the value that plots draw as the criterion.",
     define_level, WORD_INTERNAL},
    {"EXPECTS-UNITS", "( c-addr u -- )",
     "Says which units, with spaces between them, the rule's CRITERION suits. Others get a "
     "warning.",
     expects_units, 0},
    {"GIVES-UNITS", "( c-addr u -- )",
     "Says what the measures are in, if the rule rescales the trace.", gives_units, 0},
    {"SURVEYED", "( F: -- r )",
     "The median of what the rule's word SURVEY gave for this subject's session, or MISSING.",
     surveyed, 0},
    {"SURVEYED-MEAN", "( F: -- r )", "As SURVEYED, but the mean.", surveyed_mean, 0},
};

bool measures_install(struct measures *measures, struct forth *forth, struct error *error)
{
    if (!trace_install(&measures->trace, forth, error))
        return false;
    measures->surveyed = measures->surveyed_mean = NAN;
    forth_define(forth, "Scoring rules", words, COUNT_OF(words), measures);
    return forth_load(forth, "measures.fs", error);
}

void measures_clear(const struct measures *measures)
{
    *measures->level = NAN;
    for (size_t i = 0; i < measures->legend.measure_count; i++)
        *measures->values[i] = NAN;
    for (size_t i = 0; i < measures->legend.flag_count; i++)
        *measures->flags[i] = 0;
    for (size_t i = 0; i < measures->legend.warning_count; i++)
        *measures->warnings[i] = 0;
}

static uint32_t as_bits(cell *const *values, size_t count)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < count; i++)
        bits |= *values[i] ? 1U << i : 0;
    return bits;
}

void measures_read(const struct measures *measures, struct score *score)
{
    score->level = *measures->level;
    for (size_t i = 0; i < measures->legend.measure_count; i++)
        score->measures[i] = *measures->values[i];
    score->flags = as_bits(measures->flags, measures->legend.flag_count);
    score->warnings = as_bits(measures->warnings, measures->legend.warning_count);
}

void measures_write(const struct measures *measures, const struct score *score)
{
    *measures->level = score->level;
    for (size_t i = 0; i < STANDARD_MEASURES; i++)
        *measures->values[i] = score->measures[i];
}
