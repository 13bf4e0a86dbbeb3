#include "console/study/behaviours.h"

#include <stdlib.h>
#include <string.h>

#include "console/study/progress.h"
#include "support/memory.h"

struct sorting {
    const struct study_session *session;
    struct behaviour *behaviours; /* of each subject; without `responses` if it is not chosen */
};

static bool sort_event(void *context, const struct event *event)
{
    const struct sorting *sorting = context;
    for (size_t i = 0; i < sorting->session->subject_count; i++)
        if (sorting->behaviours[i].responses &&
            (!event->subject[0] || strcmp(event->subject, sorting->session->subjects[i].name) == 0))
            behaviour_add(&sorting->behaviours[i], event);
    return true;
}

bool session_each_behaviour(const struct study_options *options, struct library *library,
                            const struct study_session *session, behaviour_visitor *visit,
                            void *context, struct error *error)
{
    struct behaviour *behaviours = allocate(session->subject_count, sizeof *behaviours);
    for (size_t i = 0; i < session->subject_count; i++)
        if (chooses_subject(options, session->subjects[i].name, session->subjects[i].group))
            behaviours[i] = (struct behaviour){.responses = &options->responses,
                                               .reinforcer = options->reinforcer,
                                               .length = session->session.length};
    bool ok = library_each_event(library, session->session.id, sort_event,
                                 &(struct sorting){session, behaviours}, error);
    for (size_t i = 0; i < session->subject_count; i++) {
        if (ok && behaviours[i].responses) {
            behaviour_finish(&behaviours[i]);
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
};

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
    return session_each_behaviour(&study->options, library, session, visit_subject, context, error);
}

static void warn_if_unseen(const struct tour *tour, const char *name)
{
    if (names_find(&tour->seen, name) == NO_NAME)
        study_warn(tour->study, "Warning: there is no event %s. `first events` lists the events.",
                   name);
}

bool study_each_behaviour(struct study *study, behaviour_visitor *visit, void *context)
{
    struct tour tour = {study, visit, context, {0}};
    bool ok = study_each_session(study, visit_session, &tour);
    for (size_t i = 0; ok && i < study->options.responses.count; i++)
        warn_if_unseen(&tour, study->options.responses.items[i]);
    if (ok && strcmp(study->options.reinforcer, USUAL_REINFORCER) != 0)
        warn_if_unseen(&tour, study->options.reinforcer);
    names_free(&tour.seen);
    return ok;
}
