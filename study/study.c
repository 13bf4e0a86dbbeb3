/* A study's life, its messages, and walks over it. Its inputs are read in inputs.c. */
#include "study/study.h"

#include <stdlib.h>
#include <string.h>

#include "study/progress.h"

void study_free(struct study *study)
{
    for (size_t i = 0; i < study->input_count; i++)
        library_close(study->inputs[i].memory);
    for (size_t i = 0; i < study->session_count; i++)
        free(study->sessions[i].subjects);
    free(study->inputs);
    free(study->sessions);
    names_free(&study->kept);
    free(study->kept_kinds);
    names_free(&study->signals);
    names_free(&study->texts);
    names_free(&study->said);
    stored_rig_free(&study->rig);
    study_options_free(&study->options);
}

void study_warn(struct study *study, const char *format, ...)
{
    enum { MOST_REMEMBERED = 10000 };
    struct error message;
    PRINT_ARGUMENTS(message.text, format);
    if (names_find(&study->said, message.text) != NO_NAME)
        return;
    if (study->said.count < MOST_REMEMBERED)
        names_add(&study->said, message.text);
    progress_erase();
    fprintf(stderr, "%s\n", message.text);
}

void study_complain(struct study *study, const struct error *error)
{
    study->troubled = true;
    if (error->text[0])
        study_warn(study, "%s", error->text);
}

struct library *study_open_input(const struct study *study, size_t input, struct error *error)
{
    const struct study_input *which = &study->inputs[input];
    return which->memory ? library_share_memory(which->memory, error)
                         : library_open(which->path, LIBRARY_READ, error);
}

static void study_witness(void *study, const struct error *damage)
{
    study_complain(study, damage);
}

/* In a walk over the sessions, makes *library that of this one. */
static bool move_to_input(struct study *study, const struct study_session *session,
                          struct library **library, struct error *error)
{
    if (*library && session->input == session[-1].input)
        return true;
    library_close(*library);
    *library = study_open_input(study, session->input, error);
    if (*library)
        library_set_witness(*library, study_witness, study);
    return *library;
}

bool study_each_session(struct study *study, study_visitor *visit, void *context)
{
    struct library *library = NULL;
    struct error error = {""};
    bool ok = true;
    for (size_t i = 0; ok && i < study->session_count; i++) {
        const struct study_session *session = &study->sessions[i];
        ok = move_to_input(study, session, &library, &error) &&
             visit(context, library, session, &error);
    }
    library_close(library);
    if (!ok)
        study_complain(study, &error);
    return ok;
}

void study_search_trials(struct study *study, trial_visitor *visit, void *context)
{
    struct library *library = NULL;
    struct error error; /* whatever reads the trials in earnest tells of it */
    bool going = true;
    for (size_t i = 0; going && i < study->session_count; i++) {
        const struct study_session *session = &study->sessions[i];
        going = move_to_input(study, session, &library, &error) &&
                library_each_trial(library, session->session.id, visit, context, &error);
    }
    library_close(library);
}

const struct subject *session_subject(const struct study_session *session, const char *name)
{
    for (size_t i = 0; i < session->subject_count; i++)
        if (strcmp(session->subjects[i].name, name) == 0)
            return &session->subjects[i];
    return NULL;
}

int64_t session_day(const struct study_session *session, const char *subject)
{
    const struct subject *found = session_subject(session, subject);
    return found ? found->day : 1;
}

bool chooses_event(const struct study_options *options, const struct study_session *session,
                   const struct event *event)
{
    const struct subject *subject =
        event->subject[0] ? session_subject(session, event->subject) : NULL;
    return !subject || chooses_subject(options, subject->name, subject->group);
}

void study_include_all_trials(struct study *study)
{
    study->all_trials = true;
    for (size_t i = 0; i < study->session_count; i++)
        study->sessions[i].rows = study->sessions[i].all_rows;
}

static bool name_first_signal(void *context, struct library *library,
                              const struct study_session *listed, struct error *error)
{
    struct study *study = context;
    struct study_session *session = &study->sessions[listed - study->sessions];
    if (session->first_signal || !session->session.protocol[0])
        return true;
    if (!stored_rig_read(&study->rig, library, session->session.id, error))
        return false;
    const char *name = stored_rig_first_signal(&study->rig, session->session.station);
    session->first_signal = name[0] ? names_keep(&study->signals, name) : "";
    return true;
}

void study_name_signals(struct study *study)
{
    study_each_session(study, name_first_signal, study);
}

bool study_has_signal(struct study *study)
{
    const char *wanted = study->options.signal;
    study->used |= TAKES_SIGNAL;
    if (!wanted)
        return true;
    study_name_signals(study);
    if (study->signals.count > 0 && names_hold(&study->signals, wanted))
        return true;
    struct buffer list = {0};
    study_warn(study, "--signal: there is no signal %s. There are: %s.", wanted,
               names_list(&study->signals, "none with a name", &list));
    buffer_free(&list);
    return false;
}

bool load_signals(struct signal_set *set, struct library *library,
                  const struct study_session *session, const char *name, struct trial *trial,
                  struct error *error)
{
    if (trial->session_trial == 0 && session->first_signal)
        trial->signal.name = session->first_signal;
    if (!signal_set_load(set, library, session->session.id, trial, error))
        return false;
    if (name)
        signal_set_put_first(set, trial, name);
    return true;
}

bool session_has_trials(const struct study_session *session)
{
    return session->rows.first <= session->rows.last;
}

bool study_has_trials(const struct study *study)
{
    for (size_t i = 0; i < study->session_count; i++)
        if (session_has_trials(&study->sessions[i]))
            return true;
    return false;
}
