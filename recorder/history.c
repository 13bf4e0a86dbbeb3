#include "recorder/history.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "support/array.h"

struct search {
    const struct study *study;
    struct library *library;
    struct error *error;
    const struct roster *wanted;
    struct roster found;
    time_t found_in[MOST_CHAMBERS]; /* the start of the session that each is from */
    struct precedent *precedent;
    struct candidate {
        int64_t id;
        char uuid[64], resumes[64];
    } * candidates;
    size_t candidate_count;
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

static bool belongs(const struct search *search, const struct session *session)
{
    return strcmp(session->protocol, search->study->protocol) == 0 &&
           session->simulated == search->study->simulated;
}

static bool read_roster(struct search *search, const struct session *session, struct roster *roster)
{
    roster->count = 0;
    return library_each_subject(search->library, session->id, add_to_roster, roster, search->error);
}

static bool walk_sessions(struct search *search, session_visitor *visit)
{
    struct stat status;
    const char *path = search->study->library;
    if (!path || stat(path, &status) != 0 || status.st_size == 0)
        return true;
    search->library = library_open(path, LIBRARY_READ, search->error);
    return search->library && library_each_session(search->library, visit, search, search->error);
}

static void close_search(struct search *search)
{
    if (search->library)
        library_close(search->library);
    free(search->candidates);
}

/* ---- Days and groups ---- */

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
static bool note_days(void *context, const struct session *session)
{
    struct search *search = context;
    struct roster roster;
    time_t start = 0;
    bool counts = false;
    if (!belongs(search, session))
        return true;
    if (!read_roster(search, session, &roster) || !is_a_day(search, session, &counts))
        return false;
    session_start(session, &start);
    for (size_t i = 0; i < roster.count && counts; i++) {
        for (size_t j = 0; j < search->wanted->count; j++) {
            if (strcasecmp(roster.members[i].name, search->wanted->members[j].name) == 0 &&
                start >= search->found_in[j]) {
                search->found.members[j] = roster.members[i];
                search->found_in[j] = start;
            }
        }
    }
    return true;
}

bool recall_subjects(const struct study *study, struct roster *roster, struct error *error)
{
    struct search search = {.study = study, .error = error, .wanted = roster};
    bool ok = walk_sessions(&search, note_days);
    close_search(&search);
    for (size_t i = 0; i < roster->count; i++) {
        struct member *member = &roster->members[i];
        if (search.found.members[i].name[0])
            memcpy(member->name, search.found.members[i].name, sizeof member->name);
        if (member->day == 0)
            member->day = search.found.members[i].day + 1;
        if (!member->group[0])
            memcpy(member->group, search.found.members[i].group, sizeof member->group);
    }
    return ok;
}

/* ---- The latest session ---- */

static bool same_names(const struct roster *a, const struct roster *b)
{
    for (size_t i = 0; i < MIN(a->count, b->count); i++)
        if (strcasecmp(a->members[i].name, b->members[i].name) != 0)
            return false;
    return a->count == b->count;
}

static bool note_session(void *context, const struct session *session)
{
    struct search *search = context;
    struct precedent *precedent = search->precedent;
    if (!belongs(search, session) || strcmp(session->station, search->study->station) != 0)
        return true;
    if (!read_roster(search, session, &search->found))
        return false;
    if (search->wanted->count > 0 && !same_names(search->wanted, &search->found))
        return true;
    struct candidate *candidate = APPEND(search->candidates, search->candidate_count);
    candidate->id = session->id;
    snprintf(candidate->uuid, sizeof candidate->uuid, "%s", session->uuid);
    snprintf(candidate->resumes, sizeof candidate->resumes, "%s", session->resumes);
    precedent->roster = search->found;
    precedent->seed = session->seed;
    precedent->finished = strcmp(session->outcome, "finished") == 0;
    snprintf(precedent->uuid, sizeof precedent->uuid, "%s", session->uuid);
    return true;
}

/* A later value of a parameter takes the place of the earlier one. */
static void add_setting(struct buffer *settings, const char *setting)
{
    size_t name = strcspn(setting, "=") + 1;
    for (size_t at = 0; at < settings->length; at += strlen(settings->bytes + at) + 1) {
        if (strncmp(settings->bytes + at, setting, name) == 0) {
            size_t size = strlen(settings->bytes + at) + 1;
            settings->length -= size;
            memmove(settings->bytes + at, settings->bytes + at + size, settings->length - at);
            break;
        }
    }
    buffer_add(settings, setting, strlen(setting) + 1);
}

static bool note_parameter(void *context, const struct detail *detail)
{
    char setting[256];
    if (detail->kind == DETAIL_PARAMETER || detail->kind == DETAIL_RULE_PARAMETER) {
        snprintf(setting, sizeof setting, "%s=%s", detail->name, detail->text);
        add_setting(&((struct precedent *)context)->settings, setting);
    }
    return true;
}

struct progress {
    struct precedent *precedent;
    double last_origin_ms;
};

static bool note_trial(void *context, const struct trial *trial)
{
    struct progress *progress = context;
    progress->last_origin_ms = trial->origin_ms;
    return true;
}

void note_drop(struct precedent *precedent, const struct roster *roster, const struct event *event)
{
    for (size_t i = 0; i < roster->count && strcmp(event->name, "dropped") == 0; i++) {
        if (strcmp(event->subject, roster->members[i].name) == 0) {
            precedent->dropped |= 1U << i;
            precedent->dropped_after[i] = (int64_t)fmin(fmax(event->value, 0), 1e9);
        }
    }
}

/* A trial's event comes at the start of its baseline, so a trial that was not stored is later. */
static bool note_event(void *context, const struct event *event)
{
    struct progress *progress = context;
    struct precedent *precedent = progress->precedent;
    if (strcmp(event->name, "trial") == 0 && to_ms(event->planned) <= progress->last_origin_ms)
        precedent->trials = (int64_t)event->value;
    if (strcmp(event->name, "parameter") == 0)
        add_setting(&precedent->settings, event->text);
    note_drop(precedent, &precedent->roster, event);
    return true;
}

/* After the sessions that it resumed. */
static bool note_progress(struct search *search, size_t index)
{
    const struct candidate *own = &search->candidates[index];
    for (size_t i = 0; i < index; i++)
        if (strcmp(search->candidates[i].uuid, own->resumes) == 0 && !note_progress(search, i))
            return false;
    struct progress progress = {search->precedent, -1};
    return library_each_detail(search->library, own->id, note_parameter, search->precedent,
                               search->error) &&
           library_each_trial(search->library, own->id, note_trial, &progress, search->error) &&
           library_each_event(search->library, own->id, note_event, &progress, search->error);
}

bool recall_session(const struct study *study, const struct roster *subjects,
                    struct precedent *precedent, struct error *error)
{
    *precedent = (struct precedent){0};
    struct search search = {
        .study = study, .error = error, .wanted = subjects, .precedent = precedent};
    bool ok = walk_sessions(&search, note_session);
    if (ok && !search.library)
        ok = FAIL(error, "%s: there is no such library, and so no earlier session", study->library);
    if (ok && search.candidate_count == 0)
        ok = FAIL(error, "%s: there is no earlier session of %s%s in it", study->library,
                  study->protocol, subjects->count > 0 ? " with these subjects" : "");
    ok = ok && note_progress(&search, search.candidate_count - 1);
    close_search(&search);
    return ok;
}
