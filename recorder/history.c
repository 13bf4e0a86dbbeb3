#include "recorder/history.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "support/array.h"

struct history_search {
    const struct course *course;
    struct library *library;
    struct histories *histories;
    struct error *error;
};

bool add_to_roster(void *context, const struct subject *subject)
{
    struct roster *roster = context;
    if (roster->count < MOST_CHAMBERS) {
        struct member *member = &roster->members[roster->count++];
        *member = (struct member){.day = subject->day,
                                  .weight_g = subject->weight_g,
                                  .particulars = particulars_of(subject),
                                  .stage = subject->stage,
                                  .days_met = subject->days_met};
        snprintf(member->levels, sizeof member->levels, "%s", subject->levels);
        snprintf(member->name, sizeof member->name, "%s", subject->name);
        snprintf(member->group, sizeof member->group, "%s", subject->group);
    }
    return true;
}

bool course_has(const struct course *course, const struct session *session)
{
    return strcmp(session->protocol, course->protocol) == 0 &&
           session->simulated == course->simulated;
}

bool course_library(const struct course *course, struct library **library, struct error *error)
{
    struct stat status;
    *library = NULL;
    if (!course->library || stat(course->library, &status) != 0 || status.st_size == 0)
        return true;
    return (*library = library_open(course->library, LIBRARY_READ, error));
}

struct history *find_history(const struct histories *histories, const char *name)
{
    for (size_t i = 0; i < histories->count; i++)
        if (strcasecmp(histories->items[i].member.name, name) == 0)
            return &histories->items[i];
    return NULL;
}

static struct history *history_named(struct histories *histories,
                                     const char name[SUBJECT_NAME_SIZE])
{
    struct history *history = find_history(histories, name);
    if (!history) {
        history = APPEND(histories->items, histories->count);
        memcpy(history->member.name, name, sizeof history->member.name);
    }
    return history;
}

static bool is_in_first_minute(void *outlasts, const struct event *event)
{
    *(bool *)outlasts = event->time > 60 * SECOND;
    return !*(bool *)outlasts;
}

/* A session that was broken off within a minute, and before any trial, was a false start. */
static bool is_a_day(struct history_search *search, const struct session *session, bool *counts)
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
    struct history_search *search = context;
    struct roster roster = {0};
    time_t start = 0;
    bool belongs = course_has(search->course, session), counts = false;
    bool running = !session->outcome[0] && session->simulated == search->course->simulated &&
                   library_session_is_recording(search->library, session->id);
    if (!belongs && !running)
        return true;
    if (!library_each_subject(search->library, session->id, add_to_roster, &roster,
                              search->error) ||
        (belongs && !is_a_day(search, session, &counts)))
        return false;
    session_start(session, &start);
    for (size_t i = 0; i < roster.count && (counts || running); i++) {
        struct history *history = history_named(search->histories, roster.members[i].name);
        if (running)
            snprintf(history->busy_at, sizeof history->busy_at, "%s", session->station);
        /* One that has only just begun has its group and levels, though not yet its day. */
        if (belongs && !counts) {
            memcpy(history->member.group, roster.members[i].group, sizeof history->member.group);
            memcpy(history->member.levels, roster.members[i].levels, sizeof history->member.levels);
        }
        if (counts && start >= history->since) {
            history->member = roster.members[i];
            history->since = start;
            history->session = session->id;
        }
    }
    return true;
}

static bool follow_event(void *member, const struct event *event)
{
    member_follow(member, event);
    return true;
}

/* A subject's latest session may have moved it on. */
static bool follow_stages(struct history_search *search)
{
    const struct histories *all = search->histories;
    for (struct history *each = all->items; each < all->items + all->count; each++)
        if (each->member.stage > 0 &&
            !library_each_event(search->library, each->session, follow_event, &each->member,
                                search->error))
            return false;
    return true;
}

bool recall_histories(const struct course *course, struct histories *histories, struct error *error)
{
    struct history_search search = {.course = course, .histories = histories, .error = error};
    histories->count = 0;
    bool ok =
        course_library(course, &search.library, error) &&
        (!search.library || (library_each_session(search.library, note_subjects, &search, error) &&
                             follow_stages(&search)));
    library_close(search.library);
    return ok;
}
