/* Gathers the Method paragraph. It says what the libraries hold, not what a protocol meant to do.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "console/report/method.h"
#include "console/report/page.h"
#include "library/facts.h"
#include "support/array.h"

struct reading {
    const struct scoring *scoring;
    struct names keys;
    struct method *methods, *method;
    size_t count;
    /* The session at hand: */
    const struct study_session *session;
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

static void count_trial(struct reading *reading, const struct trial *trial)
{
    struct method *method = reading->method;
    size_t group = names_add(&method->stint_groups, trial->group);
    int64_t day = session_day(reading->session, trial->subject);
    char key[64];
    snprintf(key, sizeof key, "%zu %" PRId64, group, day);
    size_t index = names_add(&method->stint_keys, key);
    if (index == method->stint_count)
        *APPEND(method->stints, method->stint_count) = (struct stint){.group = group, .day = day};
    struct stint *stint = &method->stints[index];
    size_t type = names_add(&stint->types, trial->type);
    struct trial_kind *kind =
        type < stint->kind_count ? &stint->kinds[type] : APPEND(stint->kinds, stint->kind_count);
    names_add(&stint->subjects, trial->subject);
    kind->count++;
    count_stimuli(kind, trial, &reading->text);
}

static bool read_trial(void *context, const struct trial *trial)
{
    struct reading *reading = context;
    struct method *method = reading->method;
    if (!chooses_trial(&reading->scoring->study->options, trial) ||
        trial->flags & TRIAL_INTERRUPTED)
        return true;
    count_trial(reading, trial);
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
    read_subjects(reading);
    return library_each_trial(library, session->id, read_interval, reading, error);
}

static void free_method(struct method *method)
{
    struct names *sets[] = {&method->subjects,     &method->groups,     &method->parameters,
                            &method->stint_groups, &method->stint_keys, &method->units,
                            &method->rules,        &method->programs};
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        names_free(sets[i]);
    for (size_t i = 0; i < method->stint_count; i++) {
        struct stint *stint = &method->stints[i];
        for (size_t j = 0; j < stint->kind_count; j++)
            names_free(&stint->kinds[j].stimuli);
        free(stint->kinds);
        names_free(&stint->subjects);
        names_free(&stint->types);
    }
    free(method->stints);
}

bool add_method(const struct scoring *scoring, struct buffer *page)
{
    struct reading reading = {.scoring = scoring};
    bool ok = study_each_session(scoring->study, read_session, &reading);
    buffer_add_text(page, "<h2>Method</h2>\n");
    for (size_t i = 0; i < reading.count; i++) {
        struct method *method = &reading.methods[i];
        method_tell(method, &reading.text);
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
