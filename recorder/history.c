#include "recorder/history.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "support/array.h"

struct search {
    const struct study *study;
    struct library *library;
    struct alumni *alumni;
    struct error *error;
};

bool add_to_roster(void *context, const struct subject *subject)
{
    struct roster *roster = context;
    if (roster->count < MOST_CHAMBERS) {
        struct member *member = &roster->members[roster->count++];
        *member = (struct member){.day = subject->day, .weight_g = subject->weight_g};
        snprintf(member->name, sizeof member->name, "%s", subject->name);
        snprintf(member->group, sizeof member->group, "%s", subject->group);
    }
    return true;
}

bool study_has(const struct study *study, const struct session *session)
{
    return strcmp(session->protocol, study->protocol) == 0 &&
           session->simulated == study->simulated;
}

bool study_library(const struct study *study, struct library **library, struct error *error)
{
    struct stat status;
    *library = NULL;
    if (!study->library || stat(study->library, &status) != 0 || status.st_size == 0)
        return true;
    return (*library = library_open(study->library, LIBRARY_READ, error));
}

struct alumnus *find_alumnus(const struct alumni *alumni, const char *name)
{
    for (size_t i = 0; i < alumni->count; i++)
        if (strcasecmp(alumni->items[i].member.name, name) == 0)
            return &alumni->items[i];
    return NULL;
}

static struct alumnus *alumnus_named(struct alumni *alumni, const char name[SUBJECT_NAME_SIZE])
{
    struct alumnus *alumnus = find_alumnus(alumni, name);
    if (!alumnus) {
        alumnus = APPEND(alumni->items, alumni->count);
        memcpy(alumnus->member.name, name, sizeof alumnus->member.name);
    }
    return alumnus;
}

static bool is_in_first_minute(void *outlasts, const struct event *event)
{
    *(bool *)outlasts = event->time > 60 * SECOND;
    return !*(bool *)outlasts;
}

/* A session that was broken off within a minute, and before any trial, was a false start. */
static bool is_a_day(struct search *search, const struct session *session, bool *counts)
{
    struct rows rows;
    if (!library_trial_rows(search->library, session->id, &rows, search->error))
        return false;
    *counts = rows.first <= rows.last || strcmp(session->outcome, "finished") == 0;
    return *counts ||
           library_each_event(search->library, session->id, is_in_first_minute, counts,
                              search->error) ||
           *counts;
}

/* By date, since a merge may have added an older session later. */
static bool note_subjects(void *context, const struct session *session)
{
    struct search *search = context;
    struct roster roster = {0};
    time_t start = 0;
    bool belongs = study_has(search->study, session), counts = false;
    bool running = !session->outcome[0] && session->simulated == search->study->simulated &&
                   library_session_is_recording(search->library, session->id);
    if (!belongs && !running)
        return true;
    if (!library_each_subject(search->library, session->id, add_to_roster, &roster,
                              search->error) ||
        (belongs && !is_a_day(search, session, &counts)))
        return false;
    session_start(session, &start);
    for (size_t i = 0; i < roster.count && (counts || running); i++) {
        struct alumnus *alumnus = alumnus_named(search->alumni, roster.members[i].name);
        if (running)
            snprintf(alumnus->busy_at, sizeof alumnus->busy_at, "%s", session->station);
        /* One that has only just begun has its group, though not yet its day. */
        if (belongs && !counts)
            memcpy(alumnus->member.group, roster.members[i].group, sizeof alumnus->member.group);
        if (counts && start >= alumnus->since) {
            alumnus->member = roster.members[i];
            alumnus->since = start;
        }
    }
    return true;
}

bool recall_alumni(const struct study *study, struct alumni *alumni, struct error *error)
{
    struct search search = {.study = study, .alumni = alumni, .error = error};
    *alumni = (struct alumni){0};
    bool ok =
        study_library(study, &search.library, error) &&
        (!search.library || library_each_session(search.library, note_subjects, &search, error));
    library_close(search.library);
    return ok;
}
