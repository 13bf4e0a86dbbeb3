#include "study/gather.h"

#include <inttypes.h>

#include "study/progress.h"
#include "study/second_imports.h"
#include "support/replace.h"

struct gathering {
    struct study *study;
    struct library *target;
    int64_t sessions[COPIED_WHOLE + 1]; /* by how much of each was copied */
    struct session_size added;
    int64_t corrections;
    int64_t last_old; /* of the sessions in the target */
};

static bool copy(struct library *source, const struct study_session *listed, struct library *target,
                 struct copied *copied, struct error *error)
{
    const struct session *session = &listed->session;
    int64_t same = 0, alike = 0;
    *copied = (struct copied){.kind = COPIED_NOTHING};
    if (same_file(library_path(source), library_path(target)))
        return true;
    /* Its file may have grown since, and have another name. */
    if (listed->is_medpc && (!library_find_session(target, session->uuid, &same, error) ||
                             !library_find_contents(target, session->uuid, &alike, error)))
        return false;
    if (alike && !same) {
        copied->session = alike;
        return true;
    }
    if (!session->outcome[0] && library_session_is_recording(source, session->id))
        return FAIL(error, "%s: it is still being recorded", library_path(source));
    return library_copy_session(source, session, target, copied, error);
}

static bool gather_session(void *context, struct library *source,
                           const struct study_session *listed, struct error *error)
{
    struct gathering *gathering = context;
    struct study *study = gathering->study;
    progress_show("Copying", (double)(listed - study->sessions), (double)study->session_count);
    struct copied copied;
    struct error problem;
    if (copy(source, listed, gathering->target, &copied, &problem)) {
        if (copied.kind == COPIED_WHOLE && gathering->sessions[COPIED_WHOLE] == 0)
            gathering->last_old = copied.session - 1;
        question_import(study, source, listed, gathering->target, &copied, gathering->last_old);
        gathering->sessions[copied.kind]++;
        gathering->added.trials += copied.added.trials;
        gathering->added.events += copied.added.events;
        gathering->corrections += copied.corrections;
        if (copied.lacks_details)
            study_warn(study,
                       "%s: session %" PRId64 " has all its trials and events, and was "
                       "copied without the parameters and source that are lost.",
                       library_path(source), listed->session.id);
    } else {
        study->troubled = true;
        study_warn(study, "%s; session %" PRId64 " was not copied.", problem.text,
                   listed->session.id);
    }
    return library_check_presence(gathering->target, error);
}

static void sum_up(const char *path, const struct gathering *done)
{
    int64_t added = done->sessions[COPIED_WHOLE], completed = done->sessions[COPIED_REST],
            present = done->sessions[COPIED_NOTHING];
    fprintf(stderr, "%s: added %" PRId64 " session%s", path, added, added == 1 ? "" : "s");
    if (completed > 0)
        fprintf(stderr, " and the rest of %" PRId64 " that it had in part", completed);
    fprintf(stderr, ", with %" PRId64 " trial%s and %" PRId64 " events", done->added.trials,
            done->added.trials == 1 ? "" : "s", done->added.events);
    if (done->corrections > 0)
        fprintf(stderr, ", and %" PRId64 " correction%s", done->corrections,
                done->corrections == 1 ? "" : "s");
    if (present > 0)
        fprintf(stderr, "; %" PRId64 " %s already in it", present, present == 1 ? "was" : "were");
    fputs(".\n", stderr);
}

enum exit_status study_gather(struct study *study)
{
    struct error error;
    const char *path = study->options.output;
    struct gathering done = {.study = study, .target = library_open(path, LIBRARY_ADD, &error)};
    if (!done.target)
        return failed(&error);
    if (library_lacked_log(done.target))
        study_warn(study, LACKED_LOG_WARNING, path);
    study_each_session(study, gather_session, &done);
    bool is_there = library_check_presence(done.target, &error);
    library_close(done.target);
    progress_erase();
    if (is_there)
        sum_up(path, &done);
    else
        study_complain(study, &error);
    return STATUS_OK;
}
