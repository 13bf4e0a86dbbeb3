#include "console/study/gather.h"

#include <inttypes.h>

#include "console/study/progress.h"

struct gathering {
    struct study *study;
    struct library *target;
    int64_t sessions, present;
    struct session_size added;
};

/* A session without an ending may still be growing, and a copy of it would stay short for ever. */
static bool is_being_recorded(struct library *source, const struct session *session)
{
    return !session->outcome[0] && library_session_is_recording(source, session->id);
}

static bool gather_session(void *context, struct library *source,
                           const struct study_session *listed, struct error *error)
{
    struct gathering *gathering = context;
    struct study *study = gathering->study;
    const struct session *session = &listed->session;
    progress_show("Copying", (double)(listed - study->sessions), (double)study->session_count);
    int64_t copy;
    if (!library_find_session(gathering->target, session->uuid, &copy, error))
        return false;
    gathering->present += copy > 0;
    if (copy > 0)
        return true;
    struct error problem;
    struct session_size size;
    library_set_witness(source, NULL, NULL);
    if (is_being_recorded(source, session)) {
        error_set(&problem, "%s: it is still being recorded", library_path(source));
    } else if (library_copy_session(source, session, gathering->target, &copy, &problem) &&
               library_measure_session(gathering->target, copy, &size, &problem)) {
        gathering->sessions++;
        gathering->added.trials += size.trials;
        gathering->added.events += size.events;
        return true;
    }
    study->troubled = true;
    study_warn(study, "%s; session %" PRId64 " was not copied.", problem.text, session->id);
    return true;
}

enum exit_status study_gather(struct study *study)
{
    struct error error;
    const char *path = study->options.output;
    struct gathering done = {.study = study, .target = library_open(path, LIBRARY_ADD, &error)};
    if (!done.target)
        return failed(&error);
    study_each_session(study, gather_session, &done);
    library_close(done.target);
    progress_erase();
    fprintf(stderr,
            "%s: added %" PRId64 " session%s, with %" PRId64 " trials and %" PRId64 " events", path,
            done.sessions, done.sessions == 1 ? "" : "s", done.added.trials, done.added.events);
    if (done.present > 0)
        fprintf(stderr, "; %" PRId64 " %s already in it", done.present,
                done.present == 1 ? "was" : "were");
    fputs(".\n", stderr);
    return STATUS_OK;
}
