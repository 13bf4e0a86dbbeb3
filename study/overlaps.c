#include "study/overlaps.h"

#include <inttypes.h>
#include <stdlib.h>

#include "support/array.h"

/* A subject's time in a session, in seconds since 1970. */
struct stay {
    const char *subject;
    const struct study_session *session;
    double start, end;
};

struct stays {
    const struct study_options *options;
    struct stay *items;
    size_t count;
    struct names uuids;
};

struct running_time {
    nanos length;
    bool real_time;
};

/* No tick of the virtual clock is ever late. */
static bool note_lateness(void *context, const struct detail *detail)
{
    if (detail->kind == DETAIL_TIMING && strcmp(detail->name, "worst_tick_ms") == 0)
        ((struct running_time *)context)->real_time = strtod(detail->text, NULL) > 0;
    return true;
}

/* For a session that was killed, and so has neither a length nor figures of its timing. */
static bool note_event(void *context, const struct event *event)
{
    struct running_time *course = context;
    course->length = event->time > course->length ? event->time : course->length;
    course->real_time |=
        event->planned != NEVER && event->time % MICROSECOND != event->planned % MICROSECOND;
    return true;
}

static bool add_stays(void *context, struct library *library, const struct study_session *listed,
                      struct error *error)
{
    struct stays *stays = context;
    const struct session *session = &listed->session;
    struct running_time course = {session->length, !session->simulated};
    size_t known = stays->uuids.count;
    time_t start;
    if (!session_start(session, &start) || names_add(&stays->uuids, session->uuid) < known)
        return true;
    if (!(session->outcome[0]
              ? course.real_time ||
                    library_each_detail(library, session->id, note_lateness, &course, error)
              : library_each_event(library, session->id, note_event, &course, error)))
        return false;
    for (size_t i = 0; course.real_time && i < listed->subject_count; i++)
        if (chooses_subject(stays->options, listed->subjects[i].name, listed->subjects[i].group))
            *APPEND(stays->items, stays->count) =
                (struct stay){listed->subjects[i].name, listed, (double)start,
                              (double)start + to_ms(course.length) / 1000};
    return true;
}

static int compare_stays(const void *a, const void *b)
{
    const struct stay *x = a, *y = b;
    int order = strcmp(x->subject, y->subject);
    return order                  ? order
           : x->start != y->start ? ORDER(x->start, y->start)
                                  : ORDER(x->session, y->session);
}

static void warn(struct study *study, const struct stay *earlier, const struct stay *later)
{
    const struct study_session *a = earlier->session, *b = later->session;
    study_warn(study,
               "Warning: %s has sessions that overlap in time: session %" PRId64 " of %s and "
               "session %" PRId64 " of %s, at %s. They count as two of its days. Was one of them "
               "another subject's? --session leaves one out.",
               later->subject, a->session.id, study->inputs[a->input].path, b->session.id,
               study->inputs[b->input].path, b->session.date);
}

void study_warn_of_overlaps(struct study *study)
{
    struct stays stays = {.options = &study->options};
    if (study->session_count > 1 && study_each_session(study, add_stays, &stays) && stays.count > 0)
        qsort(stays.items, stays.count, sizeof *stays.items, compare_stays);
    for (size_t i = 1, longest = 0; i < stays.count; i++) {
        const struct stay *earlier = &stays.items[longest], *later = &stays.items[i];
        bool same = strcmp(earlier->subject, later->subject) == 0;
        /* A date drops the fraction of its second. */
        if (same && later->start + 1 < earlier->end && later->end > later->start)
            warn(study, earlier, later);
        if (!same || later->end > earlier->end)
            longest = i;
    }
    free(stays.items);
    names_free(&stays.uuids);
}
