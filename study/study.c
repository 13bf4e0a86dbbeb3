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

int64_t session_day(const struct study_session *session, const char *subject)
{
    for (size_t i = 0; i < session->subject_count; i++)
        if (strcmp(session->subjects[i].name, subject) == 0)
            return session->subjects[i].day;
    return 1;
}

bool chooses_event(const struct study_options *options, const struct study_session *session,
                   const struct event *event)
{
    for (size_t i = 0; event->subject[0] && i < session->subject_count; i++)
        if (strcmp(session->subjects[i].name, event->subject) == 0)
            return chooses_subject(options, event->subject, session->subjects[i].group);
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
