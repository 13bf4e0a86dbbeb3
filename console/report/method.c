/* The Method paragraph. It says what the libraries hold, not what a protocol meant to do. */
#include <stdlib.h>

#include "console/report/page.h"
#include "library/facts.h"
#include "support/array.h"

enum { MOST_WAYS = 3, MOST_STIMULI = 100, MOST_VARYING = 6 };

struct extent {
    double low, high, sum, count;
};

struct trial_kind {
    int64_t count;
    struct names stimuli;         /* in words */
    int64_t counts[MOST_STIMULI]; /* of the trials that had each */
};

/* All that one protocol's sessions have in common, or vary in. */
struct method {
    const char *protocol;
    bool simulated;
    size_t sessions;
    struct names subjects, groups, parameters, types, units, rules, programs;
    struct trial_kind *kinds; /* of each type */
    size_t kind_count;
    struct extent weight, minutes, trials, interval, rate, first, last, late;
};

struct reading {
    const struct scoring *scoring;
    struct names keys;
    struct method *methods, *method;
    size_t count;
    /* The session at hand: */
    const struct study_session *session;
    int64_t *counts; /* of each subject's trials */
    double last_origin_ms;
    struct buffer text;
};

static void extend(struct extent *extent, double value)
{
    if (!isfinite(value))
        return;
    extent->low = extent->count > 0 ? fmin(extent->low, value) : value;
    extent->high = extent->count > 0 ? fmax(extent->high, value) : value;
    extent->sum += value;
    extent->count++;
}

static void count_stimulus(struct trial_kind *kind, struct buffer *words)
{
    size_t index = kind->stimuli.count < MOST_STIMULI ? names_add(&kind->stimuli, words->bytes)
                                                      : names_find(&kind->stimuli, words->bytes);
    if (index != NO_NAME)
        kind->counts[index]++;
    buffer_clear(words);
}

static void count_stimuli(struct trial_kind *kind, const struct trial *trial, struct buffer *words)
{
    buffer_clear(words);
    struct stimulus stimulus;
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &stimulus);) {
        buffer_add_text(words, stimulus.line);
        if (isfinite(stimulus.on_ms))
            buffer_print(words, " from %.0f", stimulus.on_ms);
        if (isfinite(stimulus.off_ms))
            buffer_print(words, " %s %.0f", isfinite(stimulus.on_ms) ? "to" : "until",
                         stimulus.off_ms);
        buffer_add_text(words, isfinite(stimulus.on_ms) || isfinite(stimulus.off_ms) ? " ms" : "");
        count_stimulus(kind, words);
    }
    const double onsets[] = {trial->cs_ms, trial->us_ms};
    for (size_t i = 0; !trial->delivered[0] && i < COUNT_OF(onsets); i++) {
        if (isfinite(onsets[i])) {
            buffer_print(words, "%s onset at %g ms", i ? "US" : "CS", onsets[i]);
            count_stimulus(kind, words);
        }
    }
}

static bool read_trial(void *context, const struct trial *trial)
{
    struct reading *reading = context;
    struct method *method = reading->method;
    if (!chooses_trial(&reading->scoring->study->options, trial) ||
        trial->flags & TRIAL_INTERRUPTED)
        return true;
    size_t type = names_add(&method->types, trial->type);
    struct trial_kind *kind = type < method->kind_count ? &method->kinds[type]
                                                        : APPEND(method->kinds, method->kind_count);
    kind->count++;
    count_stimuli(kind, trial, &reading->text);
    for (size_t i = 0; i < reading->session->subject_count; i++)
        reading->counts[i] += strcmp(reading->session->subjects[i].name, trial->subject) == 0;
    extend(&method->late, trial->late_ms);
    if (trial->count > 0) {
        names_add(&method->units, trial->units);
        extend(&method->rate, 1000 / trial->period_ms);
        extend(&method->first, trial->first_ms);
        extend(&method->last, trial->first_ms + (double)trial->count * trial->period_ms);
    }
    return true;
}

/* Intervals are those between all the trials, whichever are chosen. */
static bool read_interval(void *context, const struct trial *trial)
{
    struct reading *reading = context;
    if (trial->origin_ms > reading->last_origin_ms)
        extend(&reading->method->interval, (trial->origin_ms - reading->last_origin_ms) / 1000);
    reading->last_origin_ms = trial->origin_ms;
    return read_trial(context, trial);
}

static bool read_parameter(void *context, const struct detail *detail)
{
    struct buffer *text = context;
    if (detail->kind == DETAIL_PARAMETER)
        buffer_print(text, "%s%s %s", text->length ? ", " : "", detail->name, detail->text);
    return true;
}

static void read_subjects(struct reading *reading)
{
    struct method *method = reading->method;
    for (size_t i = 0; i < reading->session->subject_count; i++) {
        const struct subject *subject = &reading->session->subjects[i];
        if (!chooses_subject(&reading->scoring->study->options, subject->name, subject->group))
            continue;
        names_add(&method->subjects, subject->name);
        if (subject->group[0])
            names_add(&method->groups, subject->group);
        extend(&method->weight, subject->weight_g > 0 ? subject->weight_g : NAN);
        extend(&method->trials, reading->counts[i] ? (double)reading->counts[i] : NAN);
    }
}

static bool read_session(void *context, struct library *library, const struct study_session *listed,
                         struct error *error)
{
    struct reading *reading = context;
    const struct session *session = &listed->session;
    size_t index =
        names_add(&reading->keys, names_key(&reading->text, session->protocol,
                                            session->simulated ? "simulated" : "", NULL));
    struct method *method = index < reading->count ? &reading->methods[index]
                                                   : APPEND(reading->methods, reading->count);
    method->protocol = session->protocol;
    method->simulated = session->simulated;
    method->sessions++;
    names_add(&method->programs, session->program);
    extend(&method->minutes, session->length > 0 ? to_ms(session->length) / 60000 : NAN);
    if (listed->rule != NO_NAME) {
        const struct study_rule *rule = &reading->scoring->rules[listed->rule];
        buffer_clear(&reading->text);
        buffer_print(&reading->text, "%s (%s)", rule->name, rule->parameters);
        names_add(&method->rules, reading->text.bytes);
    }
    reading->method = method;
    reading->session = listed;
    reading->last_origin_ms = NAN;
    buffer_clear(&reading->text);
    if (!library_each_detail(library, session->id, read_parameter, &reading->text, error))
        return false;
    if (reading->text.length > 0)
        names_add(&method->parameters, reading->text.bytes);
    reading->counts = allocate(listed->subject_count, sizeof *reading->counts);
    bool ok = library_each_trial(library, session->id, read_interval, reading, error);
    read_subjects(reading);
    free(reading->counts);
    return ok;
}

/* ---- Telling it ---- */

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

static void tell_trials(struct buffer *text, const struct method *method)
{
    tell_extent(text, " Each subject had ", &method->trials, 9, " trials a session");
    for (size_t i = 0; i < method->kind_count; i++) {
        buffer_print(
            text, "%s%s%.4g %s (",
            i == 0                       ? ": "
            : i + 1 < method->kind_count ? "; "
                                         : "; and ",
            fmod((double)method->kinds[i].count, method->trials.count) == 0 ? "" : "on average ",
            (double)method->kinds[i].count / method->trials.count, method->types.items[i]);
        tell_stimuli(text, &method->kinds[i]);
        buffer_add_text(text, ")");
    }
    buffer_add_text(text, ".");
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

static void free_method(struct method *method)
{
    struct names *sets[] = {&method->subjects, &method->groups, &method->parameters, &method->types,
                            &method->units,    &method->rules,  &method->programs};
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        names_free(sets[i]);
    for (size_t i = 0; i < method->kind_count; i++)
        names_free(&method->kinds[i].stimuli);
    free(method->kinds);
}

bool add_method(const struct scoring *scoring, struct buffer *page)
{
    struct reading reading = {.scoring = scoring};
    bool ok = study_each_session(scoring->study, read_session, &reading);
    buffer_add_text(page, "<h2>Method</h2>\n");
    for (size_t i = 0; i < reading.count; i++) {
        struct method *method = &reading.methods[i];
        buffer_clear(&reading.text);
        tell_subjects(&reading.text, method);
        if (method->trials.count > 0)
            tell_trials(&reading.text, method);
        if (method->rate.count > 0)
            tell_scoring(&reading.text, method);
        if (method->parameters.count > 0) {
            buffer_add_text(&reading.text, " The protocol's parameters were ");
            tell_list(&reading.text, &method->parameters, "; or ", MOST_WAYS);
            buffer_add_text(&reading.text, ".");
        }
        buffer_add_text(page, "<p>");
        html_text(page, reading.text.bytes);
        buffer_add_text(page, "</p>\n");
        free_method(method);
    }
    free(reading.methods);
    names_free(&reading.keys);
    buffer_free(&reading.text);
    return ok;
}
