/* What the rows of a table or the points of a plot stand for. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "analysis/operant.h"
#include "study/tables.h"
#include "support/memory.h"

static bool take_word(struct grouping *grouping, const char *word, struct names *splits)
{
    static const char *const units[] = {"trial", "block",    "session",    "subject", "bin",
                                        "irt",   "response", "reinforcer", "stimulus"};
    enum row_unit unit = strcasecmp(word, "day") == 0 ? BY_SESSION : BY_DEFAULT;
    grouping->by_day |= unit == BY_SESSION;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        unit = strcasecmp(word, units[i]) == 0 ? (enum row_unit)i : unit;
    if (strcasecmp(word, "group") == 0)
        grouping->by_group = true;
    /* The group is a value too, which a plot may have on its x axis. */
    if (unit == BY_DEFAULT) {
        names_add(splits, word);
        return true;
    }
    /* Every finer row is a subject's anyway. */
    if (grouping->unit != BY_DEFAULT && grouping->unit != BY_SUBJECT && unit != BY_SUBJECT &&
        unit != grouping->unit)
        return wrong_usage("--by takes only one of trial, block, session, day, bin, irt, response, "
                           "reinforcer and stimulus") == STATUS_OK;
    grouping->unit = unit == BY_SUBJECT && grouping->unit != BY_DEFAULT ? grouping->unit : unit;
    return true;
}

bool grouping_read(struct grouping *grouping, const char *argument, struct names *splits)
{
    char *copy = copy_text(argument), *rest = copy;
    bool ok = true;
    *grouping = (struct grouping){.unit = BY_DEFAULT};
    names_free(splits);
    for (const char *word; ok && (word = strsep(&rest, ","));)
        ok = take_word(grouping, word, splits);
    free(copy);
    return ok;
}

static bool is_operant_measure(const char *name)
{
    const char *const *column = operant_layouts[OPERANT_SESSION].columns;
    while (*column && strcasecmp(*column, name) != 0)
        column++;
    return *column;
}

static bool asks_about_trials(const struct study_options *options, const struct grouping *grouping)
{
    bool asks = options->conditions.count > 0 || options->splits.count > grouping->by_group;
    for (size_t i = 0; i < options->measures.count; i++)
        asks |= !is_operant_measure(options->measures.items[i]);
    return asks;
}

static bool names_a_value(const struct study *study)
{
    for (size_t i = 0; i < study->options.measures.count; i++)
        for (size_t j = 0; j < study->kept.count; j++)
            if (strcasestr(study->options.measures.items[i], study->kept.items[j]))
                return true;
    return false;
}

enum row_source choose_source(struct study *study, const struct grouping *grouping, bool operant)
{
    const struct study_options *options = &study->options;
    if (options->around)
        return FROM_EVENTS;
    bool counts = options->measures.count > 0 && is_operant_measure(options->measures.items[0]) &&
                  !study_has_trials(study);
    if (operant || counts || options->responses.count > 0 || grouping->unit >= BY_BIN)
        return FROM_DAYS;
    bool unscored = !study_has_trials(study);
    if (grouping->unit == BY_TRIAL || names_a_value(study) ||
        (unscored && (grouping->unit == BY_BLOCK || asks_about_trials(options, grouping))))
        study_include_all_trials(study);
    return study->session_count == 0 || study_has_trials(study) || study->lost_trials ? FROM_TRIALS
                                                                                      : FROM_DAYS;
}
