#include "study/selection.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/facts.h"
#include "support/array.h"
#include "support/number.h"
#include "support/status.h"

bool requirement_read(const struct vocabulary *vocabulary, const char *text,
                      struct requirement *requirement, struct error *error)
{
    static const struct {
        const char *sign;
        bool below, equal, above;
    } signs[] = {{"<=", true, true, false}, {">=", false, true, true}, {"!=", true, false, true},
                 {"<", true, false, false}, {">", false, false, true}, {"=", false, true, false}};
    size_t length = strcspn(text, "<>=!"), which = 0;
    const char *rest = text + length;
    while (which < COUNT_OF(signs) &&
           strncmp(rest, signs[which].sign, strlen(signs[which].sign)) != 0)
        which++;
    if (which == COUNT_OF(signs))
        return FAIL(error,
                    "write a name, a sign and a value, such as laser=1 or 'current>=0.5', not "
                    "\"%s\". The quotes keep < and > from the shell.",
                    text);
    *requirement = (struct requirement){.below = signs[which].below,
                                        .equal = signs[which].equal,
                                        .above = signs[which].above,
                                        .bound = NAN};
    rest += strlen(signs[which].sign);
    rest += strspn(rest, "= ");
    while (length > 0 && text[length - 1] == ' ')
        length--;
    if (!quantity_find(vocabulary, text, length, &requirement->quantity, error))
        return false;
    if (requirement->below != requirement->above)
        return !isnan(requirement->bound = number_in(rest)) ||
               FAIL(error, "%s needs a number after it, not \"%s\"", signs[which].sign, rest);
    char *copy = copy_text(rest), *levels = copy;
    for (const char *level; (level = strsep(&levels, ","));)
        names_add(&requirement->levels, level);
    free(copy);
    return true;
}

static bool is_level(const char *text, const char *level)
{
    return strcasecmp(text, level) == 0 || number_in(text) == number_in(level);
}

static bool is_among(const struct names *levels, const char *text)
{
    for (size_t i = 0; i < levels->count; i++)
        if (is_level(text, levels->items[i]))
            return true;
    return false;
}

bool requirement_is_met(const struct requirement *requirement, const struct scored_trial *scored,
                        struct buffer *scratch)
{
    const char *text = quantity_text(&requirement->quantity, scored, scratch);
    if (isnan(requirement->bound))
        return requirement->equal ? is_among(&requirement->levels, text)
                                  : text[0] && !is_among(&requirement->levels, text);
    double number = number_in(text);
    return (requirement->below && number < requirement->bound) ||
           (requirement->equal && number == requirement->bound) ||
           (requirement->above && number > requirement->bound);
}

struct level_search {
    const char *value, *level;
    bool found;
    struct names seen;
    struct buffer text;
};

static bool seek_level(void *context, const struct trial *trial)
{
    enum { MOST_LISTED = 30 };
    struct level_search *search = context;
    const char *text = facts_find(trial->extra, search->value, &search->text);
    if (text[0] && search->seen.count < MOST_LISTED)
        names_add(&search->seen, text);
    search->found = is_level(text, search->level);
    return !search->found;
}

void requirement_warn_if_unseen(const struct requirement *requirement, struct study *study)
{
    const struct quantity *quantity = &requirement->quantity;
    if (quantity->kind != OF_VALUE || quantity->cut_count > 0 ||
        names_find(&study->kept, quantity->value) == NO_NAME)
        return;
    for (size_t i = 0; i < requirement->levels.count; i++) {
        struct level_search search = {quantity->value, requirement->levels.items[i],
                                      .found = false};
        study_search_trials(study, seek_level, &search);
        buffer_clear(&search.text);
        if (!search.found)
            study_warn(study, "Warning: no trial has the %s %s. They have: %s.", quantity->column,
                       search.level, names_list(&search.seen, "none", &search.text));
        names_free(&search.seen);
        buffer_free(&search.text);
    }
}

bool selection_read(struct selection *selection, const struct vocabulary *vocabulary,
                    struct study *study)
{
    struct error error;
    study->used |= TAKES_WHERE;
    for (size_t i = 0; i < study->options.conditions.count; i++) {
        struct requirement *requirement = APPEND(selection->items, selection->count);
        if (!requirement_read(vocabulary, study->options.conditions.items[i], requirement, &error))
            return wrong_usage("--where: %s", error.text) == STATUS_OK;
        requirement_warn_if_unseen(requirement, study);
    }
    return true;
}

bool selection_passes(const struct selection *selection, const struct scored_trial *scored,
                      struct buffer *scratch)
{
    for (size_t i = 0; i < selection->count; i++)
        if (!requirement_is_met(&selection->items[i], scored, scratch))
            return false;
    return true;
}

void selection_free(struct selection *selection)
{
    for (size_t i = 0; i < selection->count; i++)
        names_free(&selection->items[i].levels);
    free(selection->items);
}
