/* Puts a Method paragraph into words. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/summary.h"
#include "library/particulars.h"
#include "study/report/method.h"

#include "support/memory.h"

/* What lies beyond these is counted. */
enum { MOST_NAMED = 40 };

void method_tell_list(struct buffer *text, const struct names *names, const char *between)
{
    for (size_t i = 0; i < names->count && i < MOST_NAMED; i++)
        buffer_print(text, "%s%s", i ? between : "", names->items[i]);
    if (names->count > MOST_NAMED)
        buffer_print(text, "%s%zu more", between, names->count - MOST_NAMED);
}

const char *method_joint(size_t index, size_t count)
{
    return index == 0 ? "" : index + 1 < count ? ", " : " and ";
}

static void tell_head_count(struct buffer *text, const struct method *method)
{
    static const char *const numbers[] = {"No",   "One",    "Two",   "Three", "Four",
                                          "Five", "Six",    "Seven", "Eight", "Nine",
                                          "Ten",  "Eleven", "Twelve"};
    size_t count = method->subjects.count;
    const char *species = method->species.count == 1 ? method->species.items[0] : "";
    const char *english = species_in_english(species, count != 1);
    if (count < COUNT_OF(numbers))
        buffer_add_text(text, numbers[count]);
    else
        buffer_print(text, "A total of %zu", count);
    buffer_print(text, " %s%s", method->simulated ? "simulated " : "",
                 english
                     ?: count == 1 ? "subject"
                                   : "subjects");
    if (!english && species[0])
        buffer_print(text, " of the species %s", species);
}

static void tell_age(struct buffer *text, const struct spread *days)
{
    double unit = days->low > 2 * 365 ? 365.25 : days->low >= 28 ? 7 : 1;
    struct spread age = {0};
    spread_add(&age, floor(days->low / unit + 1e-9));
    spread_add(&age, floor(days->high / unit + 1e-9));
    spread_tell_range(text, "", &age, 5,
                      unit == 1   ? " days old"
                      : unit == 7 ? " weeks old"
                                  : " years old");
}

/* Such as " (3 female and 3 male; 12 to 14 weeks old; 21 to 25 g)", as far as it is known of all.
 */
static void tell_particulars(struct buffer *text, const struct method *method)
{
    size_t start = text->length, count = method->subjects.count;
    if (method->females == count || method->males == count)
        buffer_print(text, "; %s", method->males > 0 ? "male" : "female");
    else if (method->females + method->males == count)
        buffer_print(text, "; %zu female and %zu male", method->females, method->males);
    if ((size_t)method->age_days.count == count) {
        buffer_add_text(text, "; ");
        tell_age(text, &method->age_days);
    }
    spread_tell_range(text, "; ", &method->weight, 4, " g");
    if (text->length > start) {
        memcpy(text->bytes + start, (const char[]){' ', '('}, 2);
        buffer_add_text(text, ")");
    }
}

static void tell_subjects(struct buffer *text, const struct method *method)
{
    tell_head_count(text, method);
    if (method->subjects.count > 0)
        tell_particulars(text, method);
    buffer_print(text, " took part in %zu session%s", method->sessions,
                 method->sessions == 1 ? "" : "s");
    spread_tell_range(text, " of ", &method->minutes, 3, " min");
    if (method->groups.count > 0) {
        buffer_print(text, ", in the group%s ", method->groups.count == 1 ? "" : "s");
        method_tell_list(text, &method->groups, method->groups.count == 2 ? " and " : ", ");
    }
    if (!method->protocol[0])
        return buffer_add_text(text, ". The data were recorded by another system, and imported.");
    buffer_add_text(text, ". Stimuli were controlled and responses recorded by FIRST ");
    method_tell_list(text, &method->programs, ", ");
    buffer_print(text, ", running the protocol %s.", method->protocol);
}

static int compare_level_numbers(const void *a, const void *b, void *levels)
{
    const char *const *texts = ((const struct names *)levels)->items;
    return compare_level_texts(texts[*(const size_t *)a], texts[*(const size_t *)b]);
}

static void tell_levels(struct buffer *text, struct value_use *use)
{
    size_t *order = allocate(use->count, sizeof *order);
    for (size_t i = 0; i < use->count; i++)
        order[i] = i;
    qsort_r(order, use->count, sizeof *order, compare_level_numbers, &use->levels);
    for (size_t i = 0; i < use->count; i++) {
        buffer_print(text, "%s%s",
                     i == 0                     ? ""
                     : i + 1 < use->count       ? ", "
                     : use->kind == USE_OUTCOME ? " or "
                                                : " and ",
                     use->levels.items[order[i]]);
        if (use->kind == USE_COUNTERBALANCED)
            buffer_print(text, " for %" PRId64, use->counts[order[i]]);
    }
    free(order);
}

static void tell_design(struct buffer *text, struct method *method)
{
    for (size_t i = 0; i < method->value_count; i++) {
        struct value_use *use = &method->value_uses[i];
        if (use->count < (use->kind == USE_FACTOR ? 2 : 1))
            continue;
        buffer_print(text, " The %s%s ", use->kind == USE_OUTCOME ? "" : "factor ",
                     method->value_names.items[i]);
        buffer_add_text(text, use->kind == USE_COUNTERBALANCED
                                  ? "was counterbalanced across subjects: "
                              : use->kind == USE_OUTCOME ? "of a trial was "
                                                         : "had the levels ");
        tell_levels(text, use);
        buffer_add_text(text, ".");
    }
    if (method->stage.count > 0)
        spread_tell_range(text,
                          method->stage.distinct > 1 ? " Training went through stages "
                                                     : " Training was at stage ",
                          &method->stage, 9, ".");
    if (method->reinforcers.high > 0)
        spread_tell_range(text, " A session gave ", &method->reinforcers, 9, " reinforcers.");
}

static void tell_trials(struct buffer *text, struct method *method)
{
    if (method->some_trials_only)
        buffer_add_text(text, " Only the trials that were chosen for this report are told here.");
    method_tell_phases(method, text);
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
    method_tell_list(text, lines, " or ");
    buffer_add_text(text, ".");
}

static void tell_parameters(struct buffer *text, const struct method *method)
{
    for (size_t i = 0; i < method->parameter_count; i++) {
        buffer_print(text, "%s%s", i ? ", " : "The protocol's parameters were ",
                     method->parameters.items[i]);
        spread_tell(text, " ", &method->values[i], i + 1 < method->parameter_count ? "" : ".");
    }
    if (method->rules.count > 0 && method->rate.count > 0) {
        buffer_print(text, "%sThe scoring rule was ", method->parameter_count > 0 ? " " : "");
        method_tell_list(text, &method->rules, "; or ");
        buffer_add_text(
            text,
            method->rule_was_changed
                ? ". These values were used throughout, whatever was changed during a session."
                : ".");
    }
}

static void tell_recording(struct buffer *text, const struct method *method)
{
    struct spread baseline = {0};
    spread_add(&baseline, fabs(method->first.low));
    spread_add(&baseline, fabs(method->first.high));
    bool before = method->first.high < 0;
    buffer_add_text(text, " The response was sampled");
    spread_tell_range(text, " at ", &method->rate, 5, " Hz");
    if (method->units.count == 1 && method->units.items[0][0])
        buffer_print(text, " and measured in %s", method->units.items[0]);
    spread_tell_range(text, ", from ", before ? &baseline : &method->first, 5,
                      before ? " ms before" : " ms");
    spread_tell_range(text, " until ", &method->last, 5, " ms after the zero of each trial.");
    for (size_t i = 0; method->signals.count > 1 && i < method->signals.count; i++)
        buffer_print(text, "%s%s%s",
                     i ? method_joint(i, method->signals.count) : " The signals recorded were ",
                     method->signals.items[i], i + 1 < method->signals.count ? "" : ".");
}

static void tell_corrections(struct buffer *text, const struct method *method)
{
    static const char *const deeds[CORRECTION_UNDO] = {
        [CORRECTION_EXCLUDE] = "excluded",
        [CORRECTION_ONSET] = "given a corrected onset",
        [CORRECTION_NO_RESPONSE] = "scored as having no response"};
    size_t kinds = 0, told = 0;
    for (size_t kind = 0; kind < COUNT_OF(deeds); kind++)
        kinds += method->corrected[kind] > 0;
    for (size_t kind = 0; kind < COUNT_OF(deeds); kind++) {
        int64_t count = method->corrected[kind];
        if (count == 0)
            continue;
        buffer_add_text(text, told ? method_joint(told, kinds) : " On inspection, ");
        buffer_print(text, "%" PRId64 " %s %s%s", count, count == 1 ? "trial was" : "trials were",
                     deeds[kind], ++told == kinds ? ", for the reasons listed below." : "");
    }
    if (method->corrections_ignored)
        buffer_add_text(text, " The corrections that were made by hand are not applied here.");
}

static void tell_scoring(struct buffer *text, const struct method *method)
{
    if (method->rules.count == 0)
        return;
    buffer_add_text(
        text,
        " Responses were scored automatically, by the rule given below. A trial whose baseline was "
        "missing or unsteady was excluded, and CR percentages are of the trials that remained.");
    tell_corrections(text, method);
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
    tell_design(text, method);
    buffer_add_text(text, method->apparatus.count > 0 ? " " : "");
    method_tell_list(text, &method->apparatus, " ");
    if (method->rate.count > 0) {
        tell_recording(text, method);
        tell_scoring(text, method);
    }
    buffer_add_text(text, "\n");
    tell_parameters(text, method);
    buffer_add_text(text, "\n");
    incidents_tell(&method->incidents, text);
}
