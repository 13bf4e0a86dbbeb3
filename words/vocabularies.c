#include "words/vocabularies.h"

#include <strings.h>

#include "words/browser.h"
#include "words/rig/words.h"

/* Pigeons peck keys and hear clicks, and a protocol for them does not miss those words. */
static void warn_if_hiding(struct station *station, const struct connection *at)
{
    if (is_own(station, at) && at->chamber <= 0 && strcasecmp(at->name, "key") != 0 &&
        strcasecmp(at->name, "click") != 0 && forth_find(station->forth, at->name))
        notify(station->shared, WARNING "%s:%u: the name %s hides the Forth word of that name",
               station->wiring->source, at->source_line, at->name);
}

static void warn_of_hidden_words(struct station *station)
{
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(station->wiring, i, &use)); i++)
        if (use != USE_CHANNEL)
            warn_if_hiding(station, at);
}

static void *install(struct station *station, struct error *error)
{
    static const struct word_set *const tables[] = {
        &output_words, &port_words,    &input_words,  &countdown_words, &task_words,
        &signal_words, &timer_words,   &trial_words,  &session_words,   &log_words,
        &setup_words,  &subject_words, &chance_words, &factor_words,    &outcome_words,
        &stage_words,  &level_words,   &plan_words};
    struct browser *browser = browser_install(station->forth, station->plan.script, error);
    if (!browser)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        forth_define(station->forth, tables[i]->topic, tables[i]->words, tables[i]->count, station);
    task_include_bundled(station_task(station), "rig.fs");
    if (!task_finish(station_task(station), INT64_MAX, error)) {
        browser_free(browser);
        return NULL;
    }
    warn_of_hidden_words(station);
    handles_install(&station->handles, station->forth, station->wiring, station->plan.station);
    return browser;
}

const struct vocabularies rig_vocabularies = {install, browser_free};
