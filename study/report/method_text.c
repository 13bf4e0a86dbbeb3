/* Puts a Method paragraph into words. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "study/report/method.h"
#include "support/memory.h"

/* What lies beyond these is counted. */
enum { MOST_NAMED = 40, MOST_PHASES = 60 };

static void tell_list(struct buffer *text, const struct names *names, const char *between)
{
    for (size_t i = 0; i < names->count && i < MOST_NAMED; i++)
        buffer_print(text, "%s%s", i ? between : "", names->items[i]);
    if (names->count > MOST_NAMED)
        buffer_print(text, "%s%zu more", between, names->count - MOST_NAMED);
}

static void tell_subjects(struct buffer *text, const struct method *method)
{
    size_t count = method->subjects.count;
    buffer_print(text, "%zu %ssubject%s", count, method->simulated ? "simulated " : "",
                 count == 1 ? "" : "s");
    spread_tell_range(text, " weighing ", &method->weight, 4, " g");
    if (method->groups.count > 0) {
        buffer_print(text, " (group%s ", method->groups.count == 1 ? "" : "s");
        tell_list(text, &method->groups, ", ");
        buffer_add_text(text, ")");
    }
    buffer_print(text, " took part in %zu session%s", method->sessions,
                 method->sessions == 1 ? "" : "s");
    spread_tell_range(text, " of ", &method->minutes, 3, " min");
    if (!method->protocol[0]) {
        buffer_add_text(text, ", recorded by another system and imported.");
        return;
    }
    buffer_print(text, ", under the protocol %s", method->protocol);
    buffer_add_text(text, ", controlled and recorded by FIRST ");
    tell_list(text, &method->programs, ", ");
    buffer_add_text(text, ".");
}

static int64_t trials_had(const struct trial_kind *kind, size_t subject)
{
    return subject < kind->count_count ? kind->counts[subject] : 0;
}

/* The types go in the order of their names, so that shuffled days read alike. */
static size_t type_after(const struct stint *stint, size_t last)
{
    const char *const *names = stint->types.items;
    size_t next = NO_NAME;
    for (size_t i = 0; i < stint->kind_count; i++)
        if ((last == NO_NAME || strcmp(names[i], names[last]) > 0) &&
            (next == NO_NAME || strcmp(names[i], names[next]) < 0))
            next = i;
    return next;
}

static const char *joint(size_t index, size_t count)
{
    return index == 0 ? "" : index + 1 < count ? ", " : " and ";
}

/* Nothing if all had the same. Otherwise those that had the same are named together. */
static void tell_shares(struct buffer *text, const struct stint *stint)
{
    struct names shares = {0};
    struct buffer share = {0};
    struct names *who = allocate(stint->subjects.count, sizeof *who);
    for (size_t subject = 0; subject < stint->subjects.count; subject++) {
        buffer_clear(&share);
        for (size_t i = 0, type = NO_NAME; i < stint->kind_count; i++) {
            type = type_after(stint, type);
            buffer_print(&share, "%s%" PRId64 " %s", joint(i, stint->kind_count),
                         trials_had(&stint->kinds[type], subject), stint->types.items[type]);
        }
        names_add(&who[names_add(&shares, buffer_text(&share))], stint->subjects.items[subject]);
    }
    for (size_t i = 0; i < shares.count; i++) {
        if (shares.count > 1) {
            buffer_add_text(text, i ? "; " : ": ");
            tell_list(text, &who[i], ", ");
            buffer_print(text, " had %s", shares.items[i]);
        }
        names_free(&who[i]);
    }
    free(who);
    names_free(&shares);
    buffer_free(&share);
}

static void tell_kinds(struct buffer *text, const struct stint *stint)
{
    for (size_t i = 0, type = NO_NAME; i < stint->kind_count; i++) {
        type = type_after(stint, type);
        struct spread counts = {0};
        for (size_t subject = 0; subject < stint->subjects.count; subject++)
            spread_add(&counts, (double)trials_had(&stint->kinds[type], subject));
        spread_tell(text, joint(i, stint->kind_count), &counts, " ");
        buffer_print(text, "%s (", stint->types.items[type]);
        stimuli_tell(&stint->kinds[type].stimuli, WORDING_PROSE, text);
        buffer_add_text(text, ")");
    }
}

static size_t group_size(const struct method *method, size_t group)
{
    struct names members = {0};
    for (size_t i = 0; i < method->stint_count; i++)
        for (size_t j = 0; method->stints[i].group == group && j < method->stints[i].subjects.count;
             j++)
            names_add(&members, method->stints[i].subjects.items[j]);
    size_t size = members.count;
    names_free(&members);
    return size;
}

/* Replaces `text`. The subjects are named if some of the group's `size` lacked that day. */
static void tell_stint(struct buffer *text, const struct stint *stint, const char *group,
                       size_t size)
{
    buffer_clear(text);
    buffer_add_text(text, stint->kind_count > 0 ? "the trials for " : "there were no trials for ");
    if (stint->subjects.count < size)
        tell_list(text, &stint->subjects, ", ");
    else
        buffer_add_text(text, stint->kind_count > 0 ? "each subject" : "any subject");
    buffer_print(text, "%s%s%s", group[0] ? " in group " : "", group,
                 stint->kind_count > 0 ? " were " : "");
    tell_kinds(text, stint);
    tell_shares(text, stint);
}

static int compare_stints(const void *a, const void *b)
{
    const struct stint *x = a, *y = b;
    return x->group != y->group ? ORDER(x->group, y->group) : ORDER(x->day, y->day);
}

/* One sentence for each group and run of days that were alike. */
static void tell_phases(struct buffer *text, struct method *method)
{
    struct buffer trials = {0}, next = {0};
    const struct stint *first = method->stints, *end = first + method->stint_count;
    qsort(method->stints, method->stint_count, sizeof *method->stints, compare_stints);
    for (int told = 0; first < end && told < MOST_PHASES; told++) {
        const struct stint *last = first;
        const char *group = method->stint_groups.items[first->group];
        size_t size = group_size(method, first->group);
        tell_stint(&trials, first, group, size);
        for (; last + 1 < end && last[1].group == last->group && last[1].day == last->day + 1;
             last++) {
            tell_stint(&next, last + 1, group, size);
            if (strcmp(buffer_text(&next), buffer_text(&trials)) != 0)
                break;
        }
        buffer_print(text, " On %s %" PRId64, last > first ? "each of days" : "day", first->day);
        if (last > first)
            buffer_print(text, " to %" PRId64, last->day);
        buffer_print(text, ", %s.", buffer_text(&trials));
        first = last + 1;
    }
    if (first < end)
        buffer_print(text, " Another %td days of a group varied too much to be told here.",
                     end - first);
    buffer_free(&trials);
    buffer_free(&next);
}

static void tell_trials(struct buffer *text, struct method *method)
{
    if (method->some_trials_only)
        buffer_add_text(text, " Only the trials that were chosen for this report are told here.");
    tell_phases(text, method);
    spread_tell_range(text, " Trials began ", &method->interval, 3, " s apart");
    if (method->interval.count > 0)
        buffer_print(text, " (mean %.3g s).",
                     method->interval.sum / (double)method->interval.count);
    if (method->late.count > 0 && !method->simulated)
        buffer_print(text, " No stimulus edge in a trial was more than %.3g ms late.",
                     method->late.high);
}

static void tell_named_lines(struct buffer *text, const char *role, const struct names *lines)
{
    if (lines->count == 0)
        return;
    buffer_print(text, " For scoring, the %s was taken to be ", role);
    tell_list(text, lines, " or ");
    buffer_add_text(text, ".");
}

static void tell_parameters(struct buffer *text, const struct method *method)
{
    for (size_t i = 0; i < method->parameter_count; i++) {
        buffer_print(text, "%s%s", i ? ", " : " The protocol's parameters were ",
                     method->parameters.items[i]);
        spread_tell(text, " ", &method->values[i], i + 1 < method->parameter_count ? "" : ".");
    }
}

static void tell_scoring(struct buffer *text, const struct method *method)
{
    buffer_add_text(text, " The response was recorded");
    if (method->units.count == 1 && method->units.items[0][0])
        buffer_print(text, " in %s", method->units.items[0]);
    spread_tell_range(text, " at ", &method->rate, 5, " Hz");
    spread_tell_range(text, ", from ", &method->first, 5, " ms");
    spread_tell_range(text, " until ", &method->last, 5, " ms of each trial.");
    if (method->rules.count == 0)
        return;
    buffer_add_text(text, " Trials were scored by FIRST's rule ");
    tell_list(text, &method->rules, "; or ");
    buffer_add_text(text, ". A trial whose baseline was missing or unsteady was excluded, and CR "
                          "percentages are of the trials that remained.");
    if (method->rule_was_changed)
        buffer_add_text(text, " The rule's values above were used throughout, whatever was "
                              "changed during a session.");
    if (method->protocol[0]) {
        tell_named_lines(text, "CS", method->cs_lines);
        tell_named_lines(text, "US", method->us_lines);
    }
}

void method_tell(struct method *method, struct buffer *text)
{
    buffer_clear(text);
    tell_subjects(text, method);
    if (method->trials > 0)
        tell_trials(text, method);
    if (method->rate.count > 0)
        tell_scoring(text, method);
    tell_parameters(text, method);
    buffer_add_text(text, "\n");
    incidents_tell(&method->incidents, text);
}
