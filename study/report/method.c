/* Gathers the Method paragraph. It says what the libraries hold, not what was meant. */
#include <inttypes.h>
#include <stdlib.h>

#include "drivers/sound/loudness.h"
#include "library/particulars.h"
#include "recorder/clips.h"
#include "study/corrected.h"
#include "study/report/method.h"
#include "study/report/page.h"
#include "support/array.h"

struct method_reader {
    const struct scoring *scoring;
    struct names keys;
    struct method *methods, *method;
    size_t count;
    /* The session at hand: */
    const struct study_session *session;
    double last_origin_ms, reinforcers;
    struct buffer text, name;
    struct names switched; /* the lines that came on in it, or in an earlier one */
};

static struct stint *stint_of(struct method_reader *reading, const char *subject,
                              const char *group_name)
{
    struct method *method = reading->method;
    size_t group = names_add(&method->stint_groups, group_name);
    int64_t day = session_day(reading->session, subject);
    char key[64];
    snprintf(key, sizeof key, "%zu %" PRId64, group, day);
    size_t index = names_add(&method->stint_keys, key);
    if (index == method->stint_count)
        *APPEND(method->stints, method->stint_count) = (struct stint){.group = group, .day = day};
    return &method->stints[index];
}

static void count_trial(struct method_reader *reading, const struct trial *trial)
{
    struct stint *stint = stint_of(reading, trial->subject, trial->group);
    size_t type = names_add(&stint->types, trial->type);
    struct trial_kind *kind =
        type < stint->kind_count ? &stint->kinds[type] : APPEND(stint->kinds, stint->kind_count);
    size_t subject = names_add(&stint->subjects, trial->subject);
    while (kind->count_count <= subject)
        *APPEND(kind->counts, kind->count_count) = 0;
    kind->counts[subject]++;
    struct method *method = reading->method;
    method->trials++;
    stimuli_add(&kind->stimuli, trial);
    type = names_add(&method->types, trial->type);
    stimuli_add(type < method->type_count ? &method->pooled[type]
                                          : APPEND(method->pooled, method->type_count),
                trial);
}

static struct value_use *use_of(struct method *method, const char *name, enum value_role kind)
{
    size_t index = names_add(&method->value_names, name);
    if (index == method->value_count)
        APPEND(method->value_uses, method->value_count)->kind = kind;
    return &method->value_uses[index];
}

static void count_level(struct value_use *use, const char *level)
{
    size_t index = names_add(&use->levels, level);
    ++*(index < use->count ? &use->counts[index] : APPEND(use->counts, use->count));
}

static void count_values(struct method_reader *reading, const char *json)
{
    struct method *method = reading->method;
    while ((json = facts_next(json, &reading->name, &reading->text))) {
        size_t index = names_find(&method->value_names, buffer_text(&reading->name));
        if (index != NO_NAME && method->value_uses[index].kind != USE_COUNTERBALANCED)
            count_level(&method->value_uses[index], buffer_text(&reading->text));
    }
}

static void count_correction(struct method_reader *reading, const struct trial *trial)
{
    const struct correction *correction =
        scoring_correction(reading->scoring, reading->session, trial);
    if (correction && trial_has_signal(trial))
        reading->method->corrected[correction->kind]++;
}

static bool read_trial(void *context, const struct trial *trial)
{
    struct method_reader *reading = context;
    struct method *method = reading->method;
    if (!chooses_trial(&reading->scoring->study->options, trial))
        return true;
    count_correction(reading, trial);
    if (trial->flags & TRIAL_INTERRUPTED)
        return true;
    count_trial(reading, trial);
    count_values(reading, trial->extra);
    spread_add(&method->late, trial->late_ms);
    if (trial->signal.count > 0) {
        names_add(&method->units, trial->signal.units);
        spread_add(&method->rate, 1000 / trial->signal.period_ms);
        spread_add(&method->first, trial->signal.first_ms);
        spread_add(&method->last, signal_end_ms(&trial->signal));
    }
    return true;
}

/* Intervals are those between all the trials, whichever are chosen. */
static bool read_interval(void *context, const struct trial *trial)
{
    struct method_reader *reading = context;
    if (trial->origin_ms > reading->last_origin_ms)
        spread_add(&reading->method->interval, (trial->origin_ms - reading->last_origin_ms) / 1000);
    reading->last_origin_ms = trial->origin_ms;
    return read_trial(context, trial);
}

/* A parameter that a protocol shares with its rule is told with the rule, as it was used. */
static bool is_of_rule(const struct method_reader *reading, const char *name, size_t length)
{
    const struct study_session *session = reading->session;
    char setting[PARAMETER_NAME_SIZE + 2];
    snprintf(setting, sizeof setting, " %.*s=", (int)length, name);
    return session->rule != NO_NAME &&
           (strcasestr(session->recorded.settings, setting) ||
            strcasestr(reading->scoring->rules[session->rule].all_settings, setting));
}

/* Which socket a sound came from is no part of a Method. */
static void add_sound(struct method *method, const char *name, const char *text)
{
    struct buffer sentence = {0};
    const char *side = text + strlen(text);
    for (const char *it = text; (it = strstr(it, ON_SIDE)); it++)
        side = it;
    buffer_print(&sentence, "The sound \u201c%s\u201d was %.*s.", name, (int)(side - text), text);
    names_add(&method->apparatus, sentence.bytes);
    buffer_free(&sentence);
}

/* After the session's events. */
static bool read_apparatus(void *context, const struct detail *detail)
{
    const struct method_reader *reading = context;
    struct error sentence;
    if (detail->kind == DETAIL_SOUND &&
        (names_hold(&reading->switched, detail->name) || strstr(detail->text, AS_BACKGROUND)))
        add_sound(reading->method, detail->name, detail->text);
    if (detail->kind == DETAIL_CAMERA && strcmp(detail->name, CAMERA_SETTINGS) == 0) {
        error_set(&sentence, "The eye was filmed (%s).", detail->text);
        names_add(&reading->method->apparatus, sentence.text);
    }
    if (detail->kind == DETAIL_IMPORT && strcmp(detail->name, "method") == 0)
        names_add(&reading->method->apparatus, "The eyelid was measured in video, as the share of "
                                               "an ellipse around the eye that was lid.");
    return true;
}

static bool read_detail(void *context, const struct detail *detail)
{
    const struct method_reader *reading = context;
    struct method *method = reading->method;
    if (detail->kind == DETAIL_SIGNAL && detail->name[0])
        names_add(&method->signals, detail->name);
    if (detail->kind == DETAIL_VALUE && strcmp(detail->text, VALUE_OF_NUMBER) != 0 &&
        strcmp(detail->name, "stage") != 0)
        use_of(method, detail->name,
               strcmp(detail->text, VALUE_OF_TEXT) == 0 ? USE_OUTCOME : USE_FACTOR);
    if (detail->kind != DETAIL_PARAMETER || is_of_rule(reading, detail->name, strlen(detail->name)))
        return true;
    size_t index = names_add(&method->parameters, detail->name);
    spread_add(index < method->parameter_count ? &method->values[index]
                                               : APPEND(method->values, method->parameter_count),
               strtod(detail->text, NULL));
    return true;
}

static bool read_event(void *context, const struct event *event)
{
    struct method_reader *reading = context;
    struct method *method = reading->method;
    if (event->planned != NEVER && event->value == 1)
        names_add(&reading->switched, event->name);
    reading->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (chooses_event(&reading->scoring->study->options, reading->session, event))
        incidents_add(&method->incidents, event);
    if (strcmp(event->name, "parameter") == 0 || strcmp(event->name, "adjusted") == 0)
        method->rule_was_changed |= is_of_rule(reading, event->text, strcspn(event->text, "="));
    return true;
}

/* An imported session's events have names of the user's choosing, which say nothing of these. */
static bool read_incidents(struct method_reader *reading, struct library *library,
                           struct error *error)
{
    const struct study *study = reading->scoring->study;
    const struct session *session = &reading->session->session;
    if (!session->protocol[0])
        return true;
    buffer_clear(&reading->name);
    buffer_print(&reading->name, "session %" PRId64, session->id);
    if (study->input_count > 1)
        buffer_print(&reading->name, " of %s", study->inputs[reading->session->input].path);
    incidents_begin(&reading->method->incidents, reading->name.bytes);
    reading->reinforcers = 0;
    bool ok = library_each_event(library, session->id, read_event, reading, error);
    spread_add(&reading->method->reinforcers, reading->reinforcers);
    incidents_end(&reading->method->incidents, session->outcome);
    return ok;
}

/* What it was at the first of its sessions. */
static void meet_subject(struct method_reader *reading, const struct subject *subject)
{
    struct method *method = reading->method;
    names_add(&method->species, subject->species);
    method->females += subject->sex[0] == 'F';
    method->males += subject->sex[0] == 'M';
    spread_add(&method->age_days, age_in_days(subject, reading->session->session.date));
    for (const char *rest = subject->levels;
         (rest = facts_next(rest, &reading->name, &reading->text));)
        count_level(use_of(method, buffer_text(&reading->name), USE_COUNTERBALANCED),
                    buffer_text(&reading->text));
}

static void read_subjects(struct method_reader *reading)
{
    struct method *method = reading->method;
    for (size_t i = 0; i < reading->session->subject_count; i++) {
        const struct subject *subject = &reading->session->subjects[i];
        if (!chooses_subject(&reading->scoring->study->options, subject->name, subject->group))
            continue;
        size_t known = method->subjects.count;
        if (names_add(&method->subjects, subject->name) == known)
            meet_subject(reading, subject);
        spread_add(&method->stage, subject->stage > 0 ? (double)subject->stage : NAN);
        names_add(&stint_of(reading, subject->name, subject->group)->subjects, subject->name);
        if (subject->group[0])
            names_add(&method->groups, subject->group);
        spread_add(&method->weight, subject->weight_g > 0 ? subject->weight_g : NAN);
    }
}

static bool read_session(void *context, struct library *library, const struct study_session *listed,
                         struct error *error)
{
    struct method_reader *reading = context;
    const struct session *session = &listed->session;
    size_t index =
        names_add(&reading->keys, names_key(&reading->text, session->protocol,
                                            session->simulated ? "simulated" : "", NULL));
    struct method *method = index < reading->count ? &reading->methods[index]
                                                   : APPEND(reading->methods, reading->count);
    method->protocol = session->protocol;
    method->simulated = session->simulated;
    method->sessions++;
    method->corrections_ignored |=
        listed->has_corrections && reading->scoring->study->options.uncorrected;
    names_add(&method->programs, session->program);
    spread_add(&method->minutes, session->length > 0 ? to_ms(session->length) / 60000 : NAN);
    if (listed->rule != NO_NAME) {
        const struct study_rule *rule = &reading->scoring->rules[listed->rule];
        buffer_clear(&reading->text);
        buffer_print(&reading->text, "%s (%s)", rule->name, rule->parameters);
        names_add(&method->rules, reading->text.bytes);
    }
    reading->method = method;
    reading->session = listed;
    reading->last_origin_ms = NAN;
    read_subjects(reading);
    return library_each_detail(library, session->id, read_detail, reading, error) &&
           read_incidents(reading, library, error) &&
           library_each_detail(library, session->id, read_apparatus, reading, error) &&
           library_each_trial(library, session->id, read_interval, reading, error);
}

static void free_method(struct method *method)
{
    struct names *sets[] = {&method->subjects,     &method->groups,     &method->parameters,
                            &method->stint_groups, &method->stint_keys, &method->units,
                            &method->rules,        &method->programs,   &method->species,
                            &method->apparatus,    &method->signals,    &method->value_names,
                            &method->types};
    for (size_t i = 0; i < COUNT_OF(sets); i++)
        names_free(sets[i]);
    for (size_t i = 0; i < method->stint_count; i++) {
        struct stint *stint = &method->stints[i];
        for (size_t j = 0; j < stint->kind_count; j++) {
            stimuli_free(&stint->kinds[j].stimuli);
            free(stint->kinds[j].counts);
        }
        free(stint->kinds);
        names_free(&stint->subjects);
        names_free(&stint->types);
    }
    for (size_t i = 0; i < method->value_count; i++) {
        names_free(&method->value_uses[i].levels);
        free(method->value_uses[i].counts);
    }
    free(method->value_uses);
    for (size_t i = 0; i < method->type_count; i++)
        stimuli_free(&method->pooled[i]);
    free(method->pooled);
    free(method->stints);
    free(method->values);
    incidents_free(&method->incidents);
}

bool add_method(const struct scoring *scoring, struct buffer *page)
{
    const struct study_options *options = &scoring->study->options;
    struct method_reader reading = {.scoring = scoring};
    bool ok = study_each_session(scoring->study, read_session, &reading);
    buffer_add_text(page, "<h2>Method</h2>\n");
    for (size_t i = 0; i < reading.count; i++) {
        struct method *method = &reading.methods[i];
        method->some_trials_only = options->trials.count > 0 || options->types.count > 0;
        method->cs_lines = &options->cs_lines;
        method->us_lines = &options->us_lines;
        method_tell(method, &reading.text);
        for (char *rest = reading.text.bytes, *line; (line = strsep(&rest, "\n"));) {
            buffer_add_text(page, line[0] ? "<p>" : "");
            html_text(page, line);
            buffer_add_text(page, line[0] ? "</p>\n" : "");
        }
        free_method(method);
    }
    free(reading.methods);
    names_free(&reading.keys);
    buffer_free(&reading.text);
    buffer_free(&reading.name);
    names_free(&reading.switched);
    return ok;
}
