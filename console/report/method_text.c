/* Puts a Method paragraph into words. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/report/method.h"

/* `before`, then "4" or "4 to 6", then `after`; or nothing, if there was no value. */
static void tell_extent(struct buffer *text, const char *before, const struct extent *extent,
                        int digits, const char *after)
{
    char ends[2][32];
    for (int i = 0; i < 2; i++) {
        double value = i ? extent->high : extent->low;
        snprintf(ends[i], sizeof ends[i], "%.*g", fabs(value) >= pow(10, digits) - 1 ? 9 : digits,
                 fabs(value) >= pow(10, digits) - 1 ? rint(value) : value);
    }
    bool same = strcmp(ends[0], ends[1]) == 0;
    if (extent->count > 0)
        buffer_print(text, "%s%s%s%s%s", before, ends[0], same ? "" : " to ", same ? "" : ends[1],
                     after);
}

static void tell_list(struct buffer *text, const struct names *names, const char *between,
                      size_t most)
{
    for (size_t i = 0; i < names->count && i < most; i++)
        buffer_print(text, "%s%s", i ? between : "", names->items[i]);
    if (names->count > most)
        buffer_print(text, "%sothers", between);
}

static void tell_subjects(struct buffer *text, const struct method *method)
{
    size_t count = method->subjects.count;
    buffer_print(text, "%zu %ssubject%s", count, method->simulated ? "simulated " : "",
                 count == 1 ? "" : "s");
    tell_extent(text, " weighing ", &method->weight, 4, " g");
    if (method->groups.count > 0) {
        buffer_print(text, " (group%s ", method->groups.count == 1 ? "" : "s");
        tell_list(text, &method->groups, ", ", 20);
        buffer_add_text(text, ")");
    }
    buffer_print(text, " took part in %zu session%s", method->sessions,
                 method->sessions == 1 ? "" : "s");
    tell_extent(text, " of ", &method->minutes, 3, " min");
    if (!method->protocol[0]) {
        buffer_add_text(text, ", recorded by another system and imported.");
        return;
    }
    buffer_print(text, ", under the protocol %s", method->protocol);
    buffer_add_text(text, ", controlled and recorded by FIRST ");
    tell_list(text, &method->programs, ", ", MOST_WAYS);
    buffer_add_text(text, ".");
}

/* Those that some trials lacked are told with their share, unless they are too many. */
static void tell_stimuli(struct buffer *text, const struct trial_kind *kind)
{
    size_t varying = 0, start = text->length;
    for (size_t i = 0; i < kind->stimuli.count; i++)
        varying += kind->counts[i] < kind->count;
    for (size_t i = 0; i < kind->stimuli.count; i++) {
        bool always = kind->counts[i] >= kind->count;
        if (always || varying <= MOST_VARYING)
            buffer_print(text, "%s%s", text->length > start ? ", " : "", kind->stimuli.items[i]);
        if (!always && varying <= MOST_VARYING)
            buffer_print(text, " on %.3g%% of them",
                         100.0 * (double)kind->counts[i] / (double)kind->count);
    }
    if (varying > MOST_VARYING)
        buffer_add_text(text,
                        text->length > start ? ", and stimuli that varied" : "stimuli that varied");
    else if (text->length == start)
        buffer_add_text(text, "no stimulus");
}

/* The types go in the order of their names, so that shuffled days read alike. */
static void tell_stint(struct buffer *text, const struct stint *stint)
{
    const char *last = NULL;
    int64_t subjects = (int64_t)stint->subjects.count;
    buffer_clear(text);
    for (size_t told = 0; told < stint->kind_count; told++) {
        size_t next = NO_NAME;
        for (size_t i = 0; i < stint->kind_count; i++)
            if ((!last || strcmp(stint->types.items[i], last) > 0) &&
                (next == NO_NAME || strcmp(stint->types.items[i], stint->types.items[next]) < 0))
                next = i;
        const struct trial_kind *kind = &stint->kinds[next];
        last = stint->types.items[next];
        buffer_print(text, "%s%s%.4g %s (",
                     told == 0                      ? ""
                     : told + 1 < stint->kind_count ? ", "
                                                    : " and ",
                     kind->count % subjects ? "on average " : "",
                     (double)kind->count / (double)subjects, last);
        tell_stimuli(text, kind);
        buffer_add_text(text, ")");
    }
}

static int compare_stints(const void *a, const void *b)
{
    const struct stint *x = a, *y = b;
    return x->group != y->group ? (x->group > y->group) - (x->group < y->group)
                                : (x->day > y->day) - (x->day < y->day);
}

/* One sentence for each group and run of days that were alike. */
static void tell_phases(struct buffer *text, struct method *method)
{
    struct buffer trials = {0}, next = {0};
    const struct stint *first = method->stints, *end = first + method->stint_count;
    qsort(method->stints, method->stint_count, sizeof *method->stints, compare_stints);
    for (int told = 0; first < end && told < MOST_PHASES; told++) {
        const struct stint *last = first;
        tell_stint(&trials, first);
        for (; last + 1 < end && last[1].group == last->group && last[1].day == last->day + 1;
             last++) {
            tell_stint(&next, last + 1);
            if (strcmp(buffer_text(&next), buffer_text(&trials)) != 0)
                break;
        }
        const char *group = method->stint_groups.items[first->group];
        buffer_print(text, " On %s %" PRId64, last > first ? "each of days" : "day", first->day);
        if (last > first)
            buffer_print(text, " to %" PRId64, last->day);
        buffer_print(text, ", the trials for each subject%s%s were %s.",
                     group[0] ? " in group " : "", group, buffer_text(&trials));
        first = last + 1;
    }
    if (first < end)
        buffer_add_text(text, " The other days varied too much to be told here.");
    buffer_free(&trials);
    buffer_free(&next);
}

static void tell_trials(struct buffer *text, struct method *method)
{
    tell_phases(text, method);
    tell_extent(text, " Trials began ", &method->interval, 3, " s apart");
    if (method->interval.count > 0)
        buffer_print(text, " (mean %.3g s).", method->interval.sum / method->interval.count);
    if (method->late.count > 0 && !method->simulated)
        buffer_print(text, " No stimulus edge in a trial was more than %.3g ms late.",
                     method->late.high);
}

static void tell_scoring(struct buffer *text, const struct method *method)
{
    buffer_add_text(text, " The response was recorded");
    if (method->units.count == 1 && method->units.items[0][0])
        buffer_print(text, " in %s", method->units.items[0]);
    tell_extent(text, " at ", &method->rate, 5, " Hz");
    tell_extent(text, ", from ", &method->first, 5, " ms");
    tell_extent(text, " until ", &method->last, 5, " ms of each trial.");
    if (method->rules.count == 0)
        return;
    buffer_add_text(text, " Trials were scored by FIRST's rule ");
    tell_list(text, &method->rules, "; or ", MOST_WAYS);
    buffer_add_text(text, ". A trial whose baseline was missing or unsteady was excluded, and CR "
                          "percentages are of the trials that remained.");
}

void method_tell(struct method *method, struct buffer *text)
{
    buffer_clear(text);
    tell_subjects(text, method);
    if (method->stint_count > 0)
        tell_trials(text, method);
    if (method->rate.count > 0)
        tell_scoring(text, method);
    if (method->parameters.count > 0) {
        buffer_add_text(text, " The protocol's parameters were ");
        tell_list(text, &method->parameters, "; or ", MOST_WAYS);
        buffer_add_text(text, ".");
    }
}
