/* Opens the rule that scores a station's trials. */
#include <string.h>

#include "station/console/setup.h"
#include "station/console/state.h"

const char *rule_of(const struct station *station)
{
    const struct channel *response = response_channel(station->wiring, station->plan.station, 0);
    return station->plan.rule
               ?: station->rule[0]           ? station->rule
              : response && response->is_eye ? "eyelid"
                                             : DEFAULT_RULE;
}

bool open_rule(struct station *station, struct error *error)
{
    return reporter_open_rule(station->console->reporter, rule_of(station), &station->plan.settings,
                              error);
}

static bool rig_suits_rule(const struct station *station, struct error *error)
{
    const struct scorer *scorer = reporter_scorer(station->console->reporter);
    struct names signals = {0}, inputs = {0};
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(station->wiring, i, &use)); i++)
        if (at->station == station->plan.station && (use == USE_CHANNEL || use == USE_INPUT))
            names_add(use == USE_CHANNEL ? &signals : &inputs, at->name);
    bool ok = scorer_finds(scorer, READS_SIGNAL, &signals, error) &&
              scorer_finds(scorer, READS_EVENT, &inputs, error);
    if (!ok)
        error_prefix(error, "%s: ", station->wiring->source);
    names_free(&signals);
    names_free(&inputs);
    return ok;
}

bool open_protocols_rule(struct station *station, struct error *error)
{
    if (!open_rule(station, error) || !rig_suits_rule(station, error))
        return false;
    struct reporter *reporter = station->console->reporter;
    struct buffer *texts = &station->console->rule_settings;
    const struct parameters *own = &station->parameters;
    buffer_clear(texts);
    for (size_t i = 0; i < own->count; i++) {
        const char *name = own->items[i].name;
        char value[PARAMETER_TEXT_SIZE];
        station->changes.of_rule[i] =
            parameters_find(scorer_parameters(reporter_scorer(reporter)), span_of(name));
        parameter_format(parameter_value(own, &own->items[i]), value);
        if (station->changes.of_rule[i])
            buffer_print(texts, "%s=%s%c", name, value, '\0');
    }
    struct settings settings = station->plan.settings;
    for (size_t at = 0; at < texts->length; at += strlen(texts->bytes + at) + 1)
        if (!settings_add(&settings, texts->bytes + at, error))
            return false;
    return texts->length == 0 || reporter_open_rule(reporter, rule_of(station), &settings, error);
}
