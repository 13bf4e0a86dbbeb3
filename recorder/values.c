#include "recorder/values.h"

#include "library/facts.h"
#include "support/score.h"

void values_begin_trial(struct trial_values *values)
{
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++)
        for (size_t i = 0; i < values->names.count; i++)
            values->items[chamber][i].who = 0;
}

void values_set(struct trial_values *values, const struct value_record *record)
{
    size_t index = names_find(&values->names, record->name);
    if (index == NO_NAME && values->names.count == MOST_VALUES) {
        values->too_many = true;
        return;
    }
    if (index == NO_NAME) {
        index = names_add(&values->names, record->name);
        values->kinds[index] = record->text[0]
                                   ? (record->is_factor ? VALUE_OF_LINES : VALUE_OF_TEXT)
                                   : (record->is_factor ? VALUE_OF_FACTOR : VALUE_OF_NUMBER);
    }
    FOR_EACH_CHAMBER (chamber, record->who)
        values->items[chamber][index] = *record;
}

const char *values_write(const struct trial_values *values, size_t chamber, struct buffer *json)
{
    buffer_clear(json);
    for (size_t i = 0; i < values->names.count; i++) {
        const struct value_record *value = &values->items[chamber][i];
        if (value->who && value->text[0])
            facts_add(json, value->name, value->text);
        else if (value->who)
            facts_add_number(json, value->name, value->number);
    }
    return buffer_text(json);
}

void values_declare(struct trial_values *values, struct backlog *backlog, struct buffer *news)
{
    for (; values->declared < values->names.count; values->declared++) {
        const char *name = values->names.items[values->declared];
        if (backlog)
            backlog_detail(backlog,
                           &(struct detail){DETAIL_VALUE, name, values->kinds[values->declared]});
        if (column_is_fixed(name) || column_is_standard_measure(name))
            buffer_print(news,
                         "Warning: there is a column %s already, so what the trials SEND under "
                         "that name is in the column value_%s.\n",
                         name, name);
    }
    if (values->too_many && !values->told)
        buffer_print(news,
                     "Warning: a session's trials can have %d named values. The rest are only in "
                     "the event log.\n",
                     MOST_VALUES);
    values->told = values->too_many;
}

void values_forget(struct trial_values *values)
{
    values_begin_trial(values);
    names_free(&values->names);
    values->declared = 0;
    values->too_many = values->told = false;
}
