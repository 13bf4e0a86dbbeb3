#include "study/incidents.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "analysis/spread.h"
#include "support/array.h"
#include "support/duration.h"

/* Of each kind. The rest are counted. */
enum { MOST_TOLD = 40 };

/* Starts a sentence with when it happened. NULL if enough of its kind have been told. */
static struct buffer *start(struct incidents *incidents, enum incident_kind kind, nanos time)
{
    struct buffer *text = &incidents->kinds[kind].sentences;
    if (incidents->kinds[kind].count++ >= MOST_TOLD)
        return NULL;
    buffer_print(text, "At %s", duration(time).text);
    if (incidents->session)
        buffer_print(text, " in %s", incidents->session);
    if (incidents->trials > 0)
        buffer_print(text, ", after trial %" PRId64 " had begun", incidents->trials);
    buffer_add_text(text, ", ");
    return text;
}

#define TELL(incidents, kind, time, format, ...)                                                   \
    do {                                                                                           \
        struct buffer *sentence = start(incidents, kind, time);                                    \
        if (sentence)                                                                              \
            buffer_print(sentence, format ".\n", __VA_ARGS__);                                     \
    } while (0)

static void end_pause(struct incidents *incidents, nanos time)
{
    if (incidents->paused)
        TELL(incidents, INCIDENT_PAUSE, incidents->paused_since,
             "the session was paused for %.1f s",
             (to_ms(time) - to_ms(incidents->paused_since)) / 1000);
    incidents->paused = false;
}

static void add_pause(struct incidents *incidents, const struct event *event)
{
    end_pause(incidents, event->time);
    incidents->paused = event->value != 0;
    incidents->paused_since = event->time;
}

/* The text is NAME=VALUE. A protocol may change one at every trial, so its are summed up. */
static void add_change(struct incidents *incidents, const struct event *event, bool typed)
{
    const char *equals = strrchr(event->text, '=');
    if (!equals)
        return;
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)(equals - event->text), event->text);
    if (typed) {
        TELL(incidents, INCIDENT_CHANGE, event->time, "the operator changed %s to %s", name,
             equals + 1);
        return;
    }
    size_t index = names_add(&incidents->adjusted, name);
    spread_add(index < incidents->adjusted_count
                   ? &incidents->values[index]
                   : APPEND(incidents->values, incidents->adjusted_count),
               strtod(equals + 1, NULL));
}

static void add_cut(struct incidents *incidents, const struct event *event)
{
    static const struct {
        const char *event, *words;
    } cuts[] = {{"cut-short", "cut short"},
                {"cut-off", "cut off by its limit"},
                {"refused", "held back by its limit"}};
    for (size_t i = 0; i < COUNT_OF(cuts); i++)
        if (strcmp(event->name, cuts[i].event) == 0)
            TELL(incidents, INCIDENT_CUT, event->time, "%s%s%s was %s", event->text,
                 event->subject[0] ? " for " : "", event->subject, cuts[i].words);
}

static void add_text(struct incidents *incidents, const struct event *event)
{
    bool typed = strcmp(event->name, "parameter") == 0;
    if (typed || strcmp(event->name, "adjusted") == 0)
        add_change(incidents, event, typed);
    else if (strcmp(event->name, "note") == 0)
        TELL(incidents, INCIDENT_NOTE, event->time, "a note says \u201c%s\u201d", event->text);
    else
        add_cut(incidents, event);
}

/* Nobody plans these, and so they differ from what a protocol sends under the same names. */
static void add_unplanned(struct incidents *incidents, const struct event *event)
{
    if (strcmp(event->name, "pause") == 0)
        add_pause(incidents, event);
    else if (strcmp(event->name, "dropped") == 0)
        TELL(incidents, INCIDENT_DROP, event->time, "%s was dropped", event->subject);
    else if (strcmp(event->name, "guardian") == 0)
        TELL(incidents, INCIDENT_CUT, event->time, "%s",
             "a stall of the computer ended any stimulus");
}

void incidents_add(struct incidents *incidents, const struct event *event)
{
    incidents->latest = event->time > incidents->latest ? event->time : incidents->latest;
    if (event->text[0])
        add_text(incidents, event);
    else if (strcmp(event->name, "trial") == 0)
        incidents->trials = llround(event->value);
    else if (strcmp(event->name, "sample-period") == 0)
        TELL(incidents, INCIDENT_CHANGE, event->time,
             "the operator changed the sampling period to %g ms", event->value / 1000);
    else if (strcmp(event->name, "resumed") == 0)
        TELL(incidents, INCIDENT_ENDING, event->time, "%s", "an earlier session was resumed");
    else if (event->planned == NEVER)
        add_unplanned(incidents, event);
}

void incidents_begin(struct incidents *incidents, const char *session)
{
    incidents->session = session;
    incidents->trials = incidents->latest = 0;
}

void incidents_end(struct incidents *incidents, const char *outcome)
{
    end_pause(incidents, incidents->latest);
    if (strcmp(outcome, "finished") != 0)
        TELL(incidents, INCIDENT_ENDING, incidents->latest, "the %s%s",
             !outcome[0]                      ? "record breaks off"
             : strcmp(outcome, "failed") == 0 ? "session "
                                              : "session was ",
             outcome);
}

void incidents_tell(const struct incidents *incidents, struct buffer *text)
{
    static const char *const plurals[INCIDENT_KINDS] = {"drops",   "pauses",
                                                        "changes", "stimuli that were cut",
                                                        "notes",   "early endings and resumptions"};
    for (size_t i = 0; i < incidents->adjusted_count; i++) {
        const struct spread *values = &incidents->values[i];
        buffer_print(text, "The protocol set %s", incidents->adjusted.items[i]);
        spread_tell(text, values->distinct > SPREAD_FEW ? " to values from " : " to ", values, "");
        buffer_print(text, " as it ran (%" PRId64 " time%s).\n", values->count,
                     values->count == 1 ? "" : "s");
    }
    for (size_t kind = 0; kind < INCIDENT_KINDS; kind++) {
        buffer_add_text(text, buffer_text(&incidents->kinds[kind].sentences));
        if (incidents->kinds[kind].count > MOST_TOLD)
            buffer_print(text, "Those are the first %d of %" PRId64 " %s.\n", MOST_TOLD,
                         incidents->kinds[kind].count, plurals[kind]);
    }
}

void incidents_free(struct incidents *incidents)
{
    for (size_t kind = 0; kind < INCIDENT_KINDS; kind++)
        buffer_free(&incidents->kinds[kind].sentences);
    names_free(&incidents->adjusted);
    free(incidents->values);
    *incidents = (struct incidents){0};
}
