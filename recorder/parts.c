#include "recorder/parts.h"

#include <stdio.h>
#include <string.h>

struct first_event {
    bool exists, begins;
    nanos time;
};

struct part_search {
    struct library *library;
    struct error *error;
    struct parts *parts;
    nanos starts[MOST_PARTS];
    /* Of the session that the parts would continue: */
    const char *uuid, *date;
    bool is_empty;
};

static bool take_first_event(void *first, const struct event *event)
{
    *(struct first_event *)first = (struct first_event){
        true, strcmp(event->name, "session") == 0 && event->value == 1, event->time};
    return false;
}

static bool read_first_event(struct part_search *search, int64_t session, struct first_event *first)
{
    *first = (struct first_event){.time = NEVER};
    return library_each_event(search->library, session, take_first_event, first, search->error) ||
           first->exists;
}

static void add_part(struct part_search *search, const struct session *session, nanos start)
{
    struct parts *parts = search->parts;
    size_t at = parts->count++;
    for (; at > 1 && search->starts[at - 1] > start; at--) {
        parts->ids[at] = parts->ids[at - 1];
        search->starts[at] = search->starts[at - 1];
    }
    parts->ids[at] = session->id;
    search->starts[at] = start;
    if (session->outcome[0]) {
        snprintf(parts->outcome, sizeof parts->outcome, "%s", session->outcome);
        parts->length = session->length;
    }
}

/* A session that --resume made also names the one before it, but has a beginning of its own. */
static bool add_if_part(void *context, const struct session *session)
{
    struct part_search *search = context;
    struct first_event first;
    if (strcmp(session->resumes, search->uuid) != 0 || strcmp(session->date, search->date) != 0)
        return true;
    if (!read_first_event(search, session->id, &first))
        return false;
    if ((!first.begins || search->is_empty) && search->parts->count < MOST_PARTS)
        add_part(search, session, first.time);
    search->is_empty &= !first.begins;
    return true;
}

static bool gather_parts(void *context, const struct session *session)
{
    struct part_search *search = context;
    struct first_event first;
    if (!read_first_event(search, session->id, &first))
        return false;
    search->uuid = session->uuid;
    search->date = session->date;
    search->is_empty = !first.exists;
    *search->parts = (struct parts){0};
    add_part(search, session, 0);
    /* One that has an ending lacks nothing. */
    return session->outcome[0] ||
           library_each_session(search->library, add_if_part, search, search->error);
}

bool find_parts(struct library *library, const struct session *session, struct parts *parts,
                struct error *error)
{
    struct part_search search = {.library = library, .error = error, .parts = parts};
    int64_t earlier = 0;
    if (session->resumes[0] && !library_find_session(library, session->resumes, &earlier, error))
        return false;
    if (earlier && !library_visit_session(library, earlier, gather_parts, &search, error))
        return false;
    for (size_t i = 0; earlier && i < parts->count; i++)
        if (parts->ids[i] == session->id)
            return true;
    return gather_parts(&search, session);
}

bool parts_each_event(struct library *library, const struct parts *parts, event_visitor *visit,
                      void *context, struct error *error)
{
    for (size_t i = 0; i < parts->count; i++)
        if (!library_each_event(library, parts->ids[i], visit, context, error))
            return false;
    return true;
}
