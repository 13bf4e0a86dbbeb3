/* `first verify`: reads every row of libraries against its checksum. */
#include <inttypes.h>

#include "console/study_command.h"
#include "study/progress.h"

struct inspection {
    struct study *study;
    struct library *library;
    int64_t sessions, trials, events, signals, faults;
    struct session_size expected; /* of the session at hand */
    int64_t read;                 /* of its rows */
    bool last_ended;
    struct error error;
};

static void find_fault(void *context, const struct error *damage)
{
    struct inspection *inspection = context;
    inspection->faults++;
    study_complain(inspection->study, damage);
}

static bool count_row(struct inspection *inspection, int64_t *count)
{
    ++*count;
    if (++inspection->read % 1024 == 0) {
        char work[64];
        snprintf(work, sizeof work, "Verifying session %6" PRId64, inspection->sessions);
        progress_show(work, (double)inspection->read,
                      (double)(inspection->expected.trials + inspection->expected.events +
                               inspection->expected.signals + inspection->expected.stretches));
    }
    return true;
}

static bool count_trial(void *context, const struct trial *trial)
{
    (void)trial;
    return count_row(context, &((struct inspection *)context)->trials);
}

static bool count_event(void *context, const struct event *event)
{
    (void)event;
    return count_row(context, &((struct inspection *)context)->events);
}

static bool count_signal(void *context, UNUSED const struct owned_signal *owned)
{
    return count_row(context, &((struct inspection *)context)->signals);
}

static void inspect_session(struct inspection *inspection, const struct session *session)
{
    struct library *library = inspection->library;
    struct error *error = &inspection->error;
    inspection->sessions++;
    inspection->last_ended = session->outcome[0] != '\0';
    if (!library_measure_session(library, session->id, &inspection->expected, error))
        find_fault(inspection, error);
    inspection->read = 0;
    if (!library_each_trial(library, session->id, count_trial, inspection, error) ||
        !library_each_event(library, session->id, count_event, inspection, error) ||
        !library_each_signal(library, session->id, count_signal, inspection, error) ||
        !library_each_stretch(library, session->id, count_signal, inspection, error))
        find_fault(inspection, error);
}

/* Without its log, a library that stops in mid-session has surely been parted from it. */
static void give_verdict(const struct inspection *found, const char *path, bool lacked_log)
{
    bool is_incomplete = lacked_log && !found->last_ended;
    found->study->troubled |= is_incomplete;
    const char *verdict = found->faults   ? "DAMAGED."
                          : is_incomplete ? "INCOMPLETE: it has no -wal file, and no end."
                          : lacked_log    ? "PERHAPS INCOMPLETE: it has no -wal file."
                                          : "ok.";
    printf("%s: %s %" PRId64 " session%s, %" PRId64 " trials and %" PRId64 " events %s\n", path,
           verdict, found->sessions, found->sessions == 1 ? "" : "s", found->trials, found->events,
           found->faults ? "can still be read." : "are intact.");
}

/* Listing the sessions has checked the rows of the other tables. */
static void inspect(struct study *study, size_t input, const struct study_session **next)
{
    struct inspection found = {.study = study, .faults = study->inputs[input].faults};
    found.library = study_open_input(study, input, &found.error);
    if (found.library)
        library_set_witness(found.library, find_fault, &found);
    for (; *next < study->sessions + study->session_count && (*next)->input == input; ++*next)
        if (found.library)
            inspect_session(&found, &(*next)->session);
    if (!found.library) {
        study_complain(study, &found.error);
        return;
    }
    if (!library_check_structure(found.library, &found.error))
        find_fault(&found, &found.error);
    bool lacked_log = library_lacked_log(found.library);
    library_close(found.library);
    progress_erase();
    give_verdict(&found, study->inputs[input].path, lacked_log);
}

static enum exit_status verify(struct study *study, char **paths, UNUSED void *context)
{
    study_add_inputs(study, paths, LIBRARIES_ONLY);
    const struct study_session *next = study->sessions;
    for (size_t input = 0; input < study->input_count; input++)
        inspect(study, input, &next);
    return STATUS_OK;
}

static enum exit_status run(int argc, char **argv)
{
    return study_command(argc, argv, 0, NULL, verify);
}

static const struct command command = {
    "verify", "check every checksum in libraries",
    "Usage: first verify LIBRARY...\n"
    "Reads every row of libraries, or of folders of them, and names each that is damaged.\n"
    "The status is 1 if any is, or if a library was copied in mid-session without its -wal file.\n"
    "What is intact can still be analysed.\n"
    "\n"
    "Example: first verify study.first\n",
    run};
REGISTER_COMMAND(command);
