/* Settles which rule scores each session, before any is scored, since the columns depend on it. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "study/roles.h"
#include "study/scoring.h"
#include "support/array.h"

static void list_parameters(struct study *study, struct study_rule *rule,
                            const struct parameters *parameters)
{
    struct buffer list = {0}, settings = {0};
    for (size_t i = 0; i < parameters->count; i++) {
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(parameter_value(parameters, &parameters->items[i]), value);
        buffer_print(&list, "%s%s %s", i ? ", " : "", parameters->items[i].name, value);
        buffer_print(&settings, " %s=%s", parameters->items[i].name, value);
    }
    rule->parameters = names_keep(&study->texts, buffer_text(&list));
    rule->all_settings = names_keep(&study->texts, buffer_text(&settings));
    buffer_free(&list);
    buffer_free(&settings);
}

struct input_search {
    struct study *study;
    struct names inputs;
};

static bool note_inputs(void *context, struct library *library, const struct study_session *session,
                        struct error *error)
{
    struct input_search *search = context;
    bool ok = stored_rig_read(&search->study->rig, library, session->session.id, error);
    for (size_t chamber = 0; ok && chamber < session->subject_count; chamber++)
        stored_rig_add_inputs(&search->study->rig, session->session.station, chamber,
                              &search->inputs);
    return ok;
}

/* The rig files are read only for a rule that seems to lack something. */
static bool finds_all_it_reads(struct study *study, const struct scorer *scorer,
                               struct error *error)
{
    struct input_search search = {.study = study};
    if (!scorer_finds(scorer, READS_SIGNAL, &study->signals, error))
        study_name_signals(study);
    if (!scorer_finds(scorer, READS_EVENT, &search.inputs, error))
        study_each_session(study, note_inputs, &search);
    bool ok = scorer_finds(scorer, READS_SIGNAL, &study->signals, error) &&
              scorer_finds(scorer, READS_EVENT, &search.inputs, error) &&
              scorer_finds(scorer, READS_VALUE, &study->kept, error);
    names_free(&search.inputs);
    return ok;
}

static enum exit_status describe_rule(struct scoring *scoring, struct study_rule *rule,
                                      struct scorer *scorer)
{
    struct error error;
    struct parameters *parameters = scorer_parameters(scorer);
    /* A recorded setting may have lost its parameter since. Only the user's are checked. */
    parameters->settings = scoring->study->options.settings;
    if (!parameters_check_settings(parameters, &error))
        return wrong_usage("rule %s: %s", rule->name, error.text);
    if (!finds_all_it_reads(scoring->study, scorer, &error))
        return failed(&error);
    list_parameters(scoring->study, rule, parameters);
    rule->legend = *scorer_legend(scorer);
    rule->legend.rule = rule->name;
    for (size_t i = 0; i < rule->legend.measure_count; i++)
        rule->columns[i] = names_add(&scoring->measures, rule->legend.measures[i]);
    if (scoring->measures.count <= MOST_MEASURES)
        return STATUS_OK;
    error_set(&error, "The rules have more than %d measures between them.", MOST_MEASURES);
    return failed(&error);
}

static enum exit_status add_rule(struct scoring *scoring, const char *name, const char *settings)
{
    struct study_rule *rule = APPEND(scoring->rules, scoring->rule_count);
    rule->name = name;
    rule->settings = names_keep(&scoring->study->texts, settings);
    struct kept_scorer kept = {0};
    struct error error;
    enum exit_status status = kept_scorer_open(&kept, name, settings, &error)
                                  ? describe_rule(scoring, rule, kept.scorer)
                                  : failed(&error);
    kept_scorer_close(&kept);
    return status;
}

static void tell_of_edition(struct scoring *scoring, const struct study_session *session)
{
    struct study *study = scoring->study;
    const struct study_rule *rule = &scoring->rules[session->rule];
    const struct settings *given = &study->options.settings;
    for (size_t i = 0; i < given->count; i++)
        if (strncasecmp(given->items[i], EDITION "=", strlen(EDITION "=")) == 0)
            return;
    if (recorded_rule_predates_editions(&session->recorded, rule->name) &&
        strstr(rule->all_settings, " " EDITION "="))
        study_warn(study,
                   "Warning: %s has sessions that were recorded with the rule %s of FIRST 0.1, and "
                   "they are still scored by that. --set EDITION=2 scores them by the present one.",
                   study->inputs[session->input].path, rule->name);
}

static enum exit_status choose_rule(struct scoring *scoring, struct study_session *session,
                                    struct names *chosen)
{
    struct study *study = scoring->study;
    struct buffer settings = {0}, key = {0};
    struct error error;
    const char *name;
    enum exit_status status = STATUS_OK;
    static const struct recorded_rule none = {.name = "", .settings = ""};
    if (session_rule_choose(session->lacks_signals ? &none : &session->recorded,
                            study->options.rule, &study->options.settings, &name, &settings,
                            &error)) {
        session->rule = names_add(chosen, names_key(&key, name, buffer_text(&settings), NULL));
        if (session->rule == scoring->rule_count)
            status = add_rule(scoring, name, buffer_text(&settings));
        if (status == STATUS_OK)
            tell_of_edition(scoring, session);
    } else {
        error_prefix(&error, "%s: session %" PRId64 ": ", study->inputs[session->input].path,
                     session->session.id);
        study_complain(study, &error);
    }
    buffer_free(&settings);
    buffer_free(&key);
    return status;
}

enum exit_status choose_rules(struct scoring *scoring)
{
    struct study *study = scoring->study;
    struct names chosen = {0};
    bool any = study_has_trials(study);
    enum exit_status status = !any || (study_has_named_lines(study) && study_has_signal(study))
                                  ? STATUS_OK
                                  : STATUS_FAILED;
    study->used |= any ? TAKES_TRIALS | TAKES_SCORING | TAKES_ROLES : 0;
    for (size_t i = 0; i < study->session_count; i++) {
        study->sessions[i].rule = NO_NAME;
        if (status == STATUS_OK && session_has_trials(&study->sessions[i]))
            status = choose_rule(scoring, &study->sessions[i], &chosen);
    }
    names_free(&chosen);
    return status == STATUS_OK && any && scoring->rule_count == 0 ? STATUS_FAILED : status;
}
