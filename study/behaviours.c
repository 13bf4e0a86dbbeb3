#include "study/behaviours.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "study/progress.h"
#include "support/memory.h"

struct sorting {
    struct study *study;
    const struct study_session *session;
    struct behaviour *behaviours; /* of each subject; without `responses` if it is not chosen */
};

static bool sort_event(void *context, const struct event *event)
{
    const struct sorting *sorting = context;
    struct study *study = sorting->study;
    if (event->text[0] && strcmp(event->name, "cut-short") == 0 &&
        chooses_event(&study->options, sorting->session, event))
        study_warn(study,
                   "Warning: %s: session %" PRId64
                   ": %s was cut short at %.1f s. It still counts as a stimulus or a reinforcer.",
                   study->inputs[sorting->session->input].path, sorting->session->session.id,
                   event->text, to_ms(event->time) / 1000);
    const struct event outcome = {event->time, event->planned, event->subject, event->text, 1, ""};
    if (study->on_log_clock && strcmp(event->name, "outcome") == 0)
        event = &outcome;
    for (size_t i = 0; i < sorting->session->subject_count; i++)
        if (sorting->behaviours[i].responses &&
            (!event->subject[0] || strcmp(event->subject, sorting->session->subjects[i].name) == 0))
            behaviour_add(&sorting->behaviours[i], event);
    return true;
}

static bool has_response(const struct behaviour *behaviour)
{
    bool any = false;
    for (size_t i = 0; i < behaviour->count; i++)
        any |= behaviour->series[i].is_response;
    return any;
}

/* A rig's levers are no part of a classical session in which none was worked, unless asked for. */
static void expect_rig(struct study *study, const struct study_session *session, size_t chamber,
                       struct behaviour *behaviour)
{
    const struct stored_rig *rig = &study->rig;
    if (session_has_trials(session) && !rig->operant && !study->about_responses &&
        !has_response(behaviour))
        return;
    if (rig->present && !rig->wiring)
        study_warn(study,
                   "Warning: %s: an input that was never worked may lack its rows, since the "
                   "stored rig file does not load: %s",
                   study->inputs[session->input].path, rig->fault.text);
    struct names inputs = {0};
    stored_rig_add_inputs(rig, session->session.station, chamber, &inputs);
    for (size_t i = 0; i < inputs.count; i++)
        if (strcmp(inputs.items[i], behaviour->reinforcer) != 0)
            behaviour_expect(behaviour, inputs.items[i]);
    names_free(&inputs);
}

/* A session without trials gets a row even if it had no input at all. */
static void finish_behaviour(struct study *study, const struct study_session *session,
                             size_t chamber, const struct names *expected,
                             struct behaviour *behaviour)
{
    if (study->options.responses.count == 0) {
        expect_rig(study, session, chamber, behaviour);
        for (size_t i = 0; expected && i < expected->count; i++)
            behaviour_expect(behaviour, expected->items[i]);
        if (expected && !session_has_trials(session) && !has_response(behaviour))
            behaviour_expect(behaviour, "");
    }
    behaviour_finish(behaviour);
    study->used |= study->about_responses || has_response(behaviour) ? TAKES_RESPONSES : 0;
}

bool session_each_behaviour(struct study *study, struct library *library,
                            const struct study_session *session, const struct names *expected,
                            behaviour_visitor *visit, void *context, struct error *error)
{
    const struct study_options *options = &study->options;
    struct behaviour *behaviours = allocate(session->subject_count, sizeof *behaviours);
    for (size_t i = 0; i < session->subject_count; i++)
        if (chooses_subject(options, session->subjects[i].name, session->subjects[i].group))
            behaviours[i] =
                (struct behaviour){.responses = &options->responses,
                                   .reinforcer = options->reinforcer,
                                   .recorded = session->session.protocol[0] && !study->on_log_clock,
                                   .length = session->session.length};
    bool ok = (options->responses.count > 0 ||
               stored_rig_read(&study->rig, library, session->session.id, error)) &&
              library_each_event(library, session->session.id, sort_event,
                                 &(struct sorting){study, session, behaviours}, error);
    for (size_t i = 0; i < session->subject_count; i++) {
        if (ok && behaviours[i].responses) {
            finish_behaviour(study, session, i, expected, &behaviours[i]);
            ok = visit(context, session, &session->subjects[i], &behaviours[i], error);
        }
        behaviour_free(&behaviours[i]);
    }
    free(behaviours);
    return ok;
}

struct tour {
    struct study *study;
    behaviour_visitor *visit;
    void *context;
    struct names seen;
    struct names inputs,
        uses; /* the inputs of all sessions, and each with a protocol that had it */
    const char *protocol;
    struct buffer key;
};

static bool note_input(void *context, const struct event *event)
{
    struct tour *tour = context;
    if (is_input(event, tour->study->options.reinforcer)) {
        names_add(&tour->inputs, event->name);
        names_add(&tour->uses, names_key(&tour->key, tour->protocol, event->name, NULL));
    }
    return true;
}

static bool note_inputs(void *context, struct library *library, const struct study_session *session,
                        struct error *error)
{
    ((struct tour *)context)->protocol = session->session.protocol;
    return library_each_event(library, session->session.id, note_input, context, error);
}

/*
 * A session without a press must count as 0, or means over sessions are biased. One with trials may
 * have no lever at all, so it gets only the inputs that its own protocol has had.
 */
static void expect_inputs(struct tour *tour, const struct study_session *session,
                          struct names *expected)
{
    for (size_t i = 0; i < tour->inputs.count; i++) {
        const char *use =
            names_key(&tour->key, session->session.protocol, tour->inputs.items[i], NULL);
        if (!session_has_trials(session) || names_find(&tour->uses, use) != NO_NAME)
            names_add(expected, tour->inputs.items[i]);
    }
}

static bool visit_subject(void *context, const struct study_session *session,
                          const struct subject *subject, const struct behaviour *behaviour,
                          struct error *error)
{
    struct tour *tour = context;
    for (size_t i = 0; i < behaviour->count; i++)
        if (behaviour->series[i].onsets.count > 0)
            names_add(&tour->seen, behaviour->series[i].name);
    return tour->visit(tour->context, session, subject, behaviour, error);
}

static bool visit_session(void *context, struct library *library,
                          const struct study_session *session, struct error *error)
{
    struct study *study = ((struct tour *)context)->study;
    progress_show("Counting", (double)(session - study->sessions), (double)study->session_count);
    struct names expected = {0};
    if (study->options.responses.count == 0)
        expect_inputs(context, session, &expected);
    bool ok =
        session_each_behaviour(study, library, session, &expected, visit_subject, context, error);
    names_free(&expected);
    return ok;
}

static void warn_if_unseen(const struct tour *tour, const char *name)
{
    if (names_find(&tour->seen, name) == NO_NAME)
        study_warn(tour->study, "Warning: there is no event %s. `first events` lists the events.",
                   name);
}

bool study_each_behaviour(struct study *study, behaviour_visitor *visit, void *context)
{
    struct tour tour = {.study = study, .visit = visit, .context = context};
    bool ok =
        (study->options.responses.count > 0 || study_each_session(study, note_inputs, &tour)) &&
        study_each_session(study, visit_session, &tour);
    for (size_t i = 0; ok && i < study->options.responses.count; i++)
        warn_if_unseen(&tour, study->options.responses.items[i]);
    if (ok && strcmp(study->options.reinforcer, USUAL_REINFORCER) != 0)
        warn_if_unseen(&tour, study->options.reinforcer);
    names_free(&tour.seen);
    names_free(&tour.inputs);
    names_free(&tour.uses);
    buffer_free(&tour.key);
    return ok;
}
