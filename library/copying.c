/* Copying a session from one library to another, row by row, with each checksum checked. */
#include "library/handle.h"

struct copy {
    struct library *target;
    int64_t session;
    struct error *error;
};

static bool copy_subject(void *context, const struct subject *subject)
{
    const struct copy *copy = context;
    return library_add_subject(copy->target, copy->session, subject, copy->error);
}

static bool copy_detail(void *context, const struct detail *detail)
{
    const struct copy *copy = context;
    return library_add_detail(copy->target, copy->session, detail, copy->error);
}

static bool copy_trial(void *context, const struct trial *trial)
{
    const struct copy *copy = context;
    return library_add_trial(copy->target, copy->session, trial, copy->error);
}

static bool copy_event(void *context, const struct event *event)
{
    const struct copy *copy = context;
    return library_add_event(copy->target, copy->session, event, copy->error);
}

bool library_copy_session(struct library *source, const struct session *session,
                          struct library *target, int64_t *copy, struct error *error)
{
    struct session added = *session;
    if (!library_add_session(target, &added, error))
        return false;
    *copy = added.id;
    struct copy job = {target, added.id, error};
    bool ok = library_each_subject(source, session->id, copy_subject, &job, error) &&
              library_each_detail(source, session->id, copy_detail, &job, error) &&
              library_each_trial(source, session->id, copy_trial, &job, error) &&
              library_each_event(source, session->id, copy_event, &job, error) &&
              (!session->outcome[0] ||
               library_end_session(target, added.id, session->outcome, session->length, error));
    return ok ? library_commit(target, error) : library_roll_back(target);
}
