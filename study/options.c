#include "study/options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

void study_options_free(struct study_options *options)
{
    free(options->sessions.items);
    free(options->trials.items);
    free(options->given);
    names_free(&options->subjects);
    names_free(&options->groups);
    names_free(&options->types);
    names_free(&options->cs_lines);
    names_free(&options->us_lines);
    names_free(&options->measures);
    names_free(&options->conditions);
    names_free(&options->splits);
    names_free(&options->responses);
}

const char *option_given(const struct study_options *options, const char *name)
{
    for (size_t i = 0; i < options->given_count; i++)
        if (strcmp(options->given[i].name, name) == 0)
            return name;
    return NULL;
}

bool ranges_hold(const struct ranges *ranges, int64_t number)
{
    for (size_t i = 0; i < ranges->count; i++)
        if (number >= ranges->items[i].first && number <= ranges->items[i].last)
            return true;
    return ranges->count == 0;
}

bool names_hold(const struct names *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++)
        if (strcasecmp(names->items[i], name) == 0)
            return true;
    return names->count == 0;
}

const char *first_missing(const struct names *wanted, const struct names *seen)
{
    for (size_t i = 0; i < wanted->count; i++)
        if (seen->count == 0 || !names_hold(seen, wanted->items[i]))
            return wanted->items[i];
    return NULL;
}

bool chooses_subject(const struct study_options *options, const char *name, const char *group)
{
    return names_hold(&options->subjects, name) && names_hold(&options->groups, group);
}

bool chooses_trial(const struct study_options *options, const struct trial *trial)
{
    return chooses_subject(options, trial->subject, trial->group) &&
           names_hold(&options->types, trial->type) && ranges_hold(&options->trials, trial->number);
}
