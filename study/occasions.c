#include "study/occasions.h"

#include <stdlib.h>
#include <strings.h>

#include "support/array.h"
#include "support/number.h"

static bool keep_trial(void *context, const struct trial *trial)
{
    struct occasions *occasions = context;
    if (!isfinite(trial->origin_ms) || fabs(trial->origin_ms) > 1e12)
        return true;
    struct trial *own = APPEND(occasions->trials, occasions->trial_count);
    *own = *trial;
    own->end_ms = trial_end_ms(trial);
    own->signal = (struct signal){.name = "", .units = "", .first_ms = trial->signal.first_ms};
    own->inputs = "";
    const char **texts[] = {&own->subject, &own->group,     &own->label,
                            &own->type,    &own->delivered, &own->extra};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = names_keep(&occasions->texts, *texts[i]);
    return true;
}

static void note_damage(void *study, const struct error *damage)
{
    study_complain(study, damage);
}

static bool read_trials(struct occasions *occasions, const struct study_session *session,
                        struct error *error)
{
    if (occasions->session == session)
        return true;
    if (!occasions->session || occasions->session->input != session->input) {
        library_close(occasions->library);
        if (!(occasions->library = study_open_input(occasions->study, session->input, error)))
            return false;
        library_set_witness(occasions->library, note_damage, occasions->study);
    }
    occasions->session = session;
    occasions->trial_count = 0;
    names_free(&occasions->texts);
    return library_each_trial(occasions->library, session->session.id, keep_trial, occasions,
                              error);
}

static nanos time_in_session(const struct trial *trial, double ms)
{
    return llround((trial->origin_ms + ms) * MILLISECOND);
}

/* An event that ends a trial is logged a moment after that end. */
static const struct trial *trial_at(const struct occasions *occasions, const char *subject,
                                    nanos time, size_t *next)
{
    for (; *next < occasions->trial_count; ++*next) {
        const struct trial *trial = &occasions->trials[*next];
        if (strcmp(trial->subject, subject) == 0 &&
            time < time_in_session(trial, trial->end_ms) + MILLISECOND / 2)
            return time >= time_in_session(trial, trial->signal.first_ms) ? trial : NULL;
    }
    return NULL;
}

bool occasions_find(struct occasions *occasions, const char *event,
                    const struct study_session *session, const struct subject *subject,
                    const struct behaviour *behaviour, struct error *error)
{
    occasions->count = 0;
    if (!read_trials(occasions, session, error))
        return false;
    bool of_trials = strcasecmp(event, "trial") == 0;
    for (const struct trial *trial = occasions->trials;
         of_trials && trial < occasions->trials + occasions->trial_count; trial++)
        if (strcmp(trial->subject, subject->name) == 0)
            *APPEND(occasions->items, occasions->count) =
                (struct occasion){time_in_session(trial, 0), trial};
    for (const struct series *series = behaviour->series;
         series < behaviour->series + behaviour->count; series++) {
        if (series->onsets.count > 0)
            names_add(&occasions->events, series->name);
        for (size_t i = 0, next = 0;
             !of_trials && strcasecmp(series->name, event) == 0 && i < series->onsets.count; i++)
            *APPEND(occasions->items, occasions->count) = (struct occasion){
                series->onsets.items[i],
                trial_at(occasions, subject->name, series->onsets.items[i], &next)};
    }
    occasions->any |= occasions->count > 0;
    return true;
}

bool occasions_finish(struct occasions *occasions, const char *event)
{
    if (!occasions->any && !occasions->study->troubled) {
        struct buffer list = {0};
        struct error error;
        error_set(&error, "--around: there is no event %s. There are: %s.", event,
                  names_list(&occasions->events, "none", &list));
        study_complain(occasions->study, &error);
        buffer_free(&list);
    }
    library_close(occasions->library);
    free(occasions->items);
    free(occasions->trials);
    names_free(&occasions->texts);
    names_free(&occasions->events);
    return occasions->any;
}

double occasion_ms(const struct occasion *occasion, double trial_ms)
{
    return tidy_ms(occasion->trial->origin_ms + trial_ms - to_ms(occasion->time));
}
