/* The sentences of a Method that say who had which trials, and what those were. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "study/report/method.h"
#include "study/report/stimulus_prose.h"
#include "support/array.h"

/* Later phases are only counted, and a type with more versions is told once for all its days. */
enum { MOST_PHASES = 60, MOST_VERSIONS = 4 };

struct told_kinds {
    const struct names *pooled; /* the types that are not told day by day */
    struct names types, sentences;
    size_t *latest, count; /* for each type, the number of its sentence */
};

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
            buffer_print(&share, "%s%" PRId64 " %s", method_joint(i, stint->kind_count),
                         trials_had(&stint->kinds[type], subject), stint->types.items[type]);
        }
        names_add(&who[names_add(&shares, buffer_text(&share))], stint->subjects.items[subject]);
    }
    for (size_t i = 0; i < shares.count; i++) {
        if (shares.count > 1) {
            buffer_add_text(text, i ? "; " : ": ");
            method_tell_list(text, &who[i], ", ");
            buffer_print(text, " had %s", shares.items[i]);
        }
        names_free(&who[i]);
    }
    free(who);
    names_free(&shares);
    buffer_free(&share);
}

static void tell_counts(struct buffer *text, const struct stint *stint)
{
    for (size_t i = 0, type = NO_NAME; i < stint->kind_count; i++) {
        type = type_after(stint, type);
        struct spread counts = {0};
        for (size_t subject = 0; subject < stint->subjects.count; subject++)
            spread_add(&counts, (double)trials_had(&stint->kinds[type], subject));
        spread_tell(text, method_joint(i, stint->kind_count), &counts, " ");
        const char *name = stint->types.items[type];
        buffer_print(text, "%s%strial%s", name, name[0] ? " " : "", counts.high == 1 ? "" : "s");
    }
}

/* A sentence for each type, unless it is the one that was last told of that type. */
static void tell_kinds(struct buffer *text, const struct stint *stint, struct told_kinds *told)
{
    struct buffer sentence = {0};
    for (size_t i = 0, type = NO_NAME; i < stint->kind_count; i++) {
        type = type_after(stint, type);
        const char *name = stint->types.items[type];
        if (names_find(told->pooled, name) != NO_NAME)
            continue;
        buffer_clear(&sentence);
        buffer_print(&sentence, " On %s trials, ", name[0] ? name : "these");
        stimuli_narrate(&stint->kinds[type].stimuli, &sentence);
        size_t index = names_add(&told->types, name),
               said = names_add(&told->sentences, sentence.bytes);
        if (index < told->count && told->latest[index] == said)
            continue;
        *(index < told->count ? &told->latest[index] : APPEND(told->latest, told->count)) = said;
        buffer_print(text, "%s.", sentence.bytes);
    }
    buffer_free(&sentence);
}

static void forget_kinds(struct told_kinds *told)
{
    names_free(&told->types);
    names_free(&told->sentences);
    free(told->latest);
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

/* The subjects are named if some of the group's `size` lacked that day. */
static void tell_stint(struct buffer *text, const struct stint *stint, const char *group,
                       size_t size, struct told_kinds *told)
{
    if (stint->subjects.count < size)
        method_tell_list(text, &stint->subjects, ", ");
    else
        buffer_add_text(text, stint->kind_count == 0 ? "no subject"
                              : size == 1            ? "the subject"
                                                     : "each subject");
    buffer_print(text, "%s%s received ", group[0] ? " in group " : "", group);
    if (stint->kind_count == 0)
        buffer_add_text(text, stint->subjects.count < size ? "no trial" : "any trial");
    tell_counts(text, stint);
    tell_shares(text, stint);
    buffer_add_text(text, ".");
    tell_kinds(text, stint, told);
}

static bool read_alike(const struct stint *a, const struct stint *b, size_t size,
                       const struct names *pooled)
{
    struct buffer texts[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        struct told_kinds told = {.pooled = pooled};
        tell_stint(&texts[i], i ? b : a, "", size, &told);
        forget_kinds(&told);
    }
    bool alike = strcmp(texts[0].bytes, texts[1].bytes) == 0;
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
    return alike;
}

/* Those whose stimuli hung on what the subjects did, and so differ from one day to the next. */
static struct names list_changeable(const struct method *method)
{
    struct names changeable = {0};
    struct buffer text = {0};
    for (size_t type = 0; type < method->type_count; type++) {
        struct names versions = {0};
        for (const struct stint *stint = method->stints;
             stint < method->stints + method->stint_count; stint++) {
            size_t own = names_find(&stint->types, method->types.items[type]);
            buffer_clear(&text);
            if (own != NO_NAME) {
                stimuli_narrate(&stint->kinds[own].stimuli, &text);
                names_add(&versions, text.bytes);
            }
        }
        if (versions.count > MOST_VERSIONS)
            names_add(&changeable, method->types.items[type]);
        names_free(&versions);
    }
    buffer_free(&text);
    return changeable;
}

static int compare_stints(const void *a, const void *b)
{
    const struct stint *x = a, *y = b;
    return x->group != y->group ? ORDER(x->group, y->group) : ORDER(x->day, y->day);
}

/* One sentence for each group and run of days that were alike. */
void method_tell_phases(struct method *method, struct buffer *text)
{
    struct names pooled = list_changeable(method);
    struct told_kinds kinds = {.pooled = &pooled};
    const struct stint *first = method->stints, *end = first + method->stint_count;
    qsort(method->stints, method->stint_count, sizeof *method->stints, compare_stints);
    for (int told = 0; first < end && told < MOST_PHASES; told++) {
        const struct stint *last = first;
        size_t size = group_size(method, first->group);
        while (last + 1 < end && last[1].group == last->group && last[1].day == last->day + 1 &&
               read_alike(first, last + 1, size, &pooled))
            last++;
        buffer_print(text, " On %s %" PRId64, last > first ? "each of days" : "day", first->day);
        if (last > first)
            buffer_print(text, " %s %" PRId64, last == first + 1 ? "and" : "to", last->day);
        buffer_add_text(text, ", ");
        tell_stint(text, first, method->stint_groups.items[first->group], size, &kinds);
        first = last + 1;
    }
    if (first < end)
        buffer_print(text, " Another %td days of a group varied too much to be told here.",
                     end - first);
    for (size_t i = 0; i < pooled.count; i++) {
        buffer_print(text, " On %s trials, over all days, ",
                     pooled.items[i][0] ? pooled.items[i] : "these");
        stimuli_narrate(&method->pooled[names_find(&method->types, pooled.items[i])], text);
        buffer_add_text(text, ".");
    }
    forget_kinds(&kinds);
    names_free(&pooled);
}
