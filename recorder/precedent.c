#include "recorder/precedent.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "drivers/line_set.h"
#include "recorder/pairs.h"
#include "recorder/parts.h"

enum { MOST_RESUMPTIONS = 1000, MOST_LINES_SHOWN = 3, LONGEST_LINE_SHOWN = 110 };

struct search {
    const struct course *course;
    const struct wiring *wiring;
    size_t station;
    const struct roster *wanted;
    struct library *library;
    struct precedent *precedent;
    struct error *error;
    int64_t latest;
    size_t depth;

    /* Of the session that is being read: */
    double last_origin_ms;
    bool paused, past_last_trial;
    nanos time;
    struct line_set active;
};

/* ---- Finding it ---- */

static bool same_names(const struct roster *a, const struct roster *b)
{
    for (size_t i = 0; i < MIN(a->count, b->count); i++)
        if (strcasecmp(a->members[i].name, b->members[i].name) != 0)
            return false;
    return a->count == b->count;
}

static bool note_candidate(void *context, const struct session *session)
{
    struct search *search = context;
    struct roster roster = {0};
    if (!course_has(search->course, session) ||
        strcmp(session->station, search->wiring->stations[search->station]) != 0)
        return true;
    if (!library_each_subject(search->library, session->id, add_to_roster, &roster, search->error))
        return false;
    if (search->wanted->count == 0 || same_names(search->wanted, &roster)) {
        search->latest = session->id;
        search->precedent->roster = roster;
    }
    return true;
}

/* ---- How far it came ---- */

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

static bool note_detail(void *context, const struct detail *detail)
{
    struct precedent *precedent = context;
    char setting[256];
    if (detail->kind == DETAIL_PARAMETER || detail->kind == DETAIL_RULE_PARAMETER) {
        snprintf(setting, sizeof setting, "%s=%s", detail->name, detail->text);
        add_setting(&precedent->settings, setting);
    } else if (detail->kind == DETAIL_SOURCE) {
        pairs_add(&precedent->sources, detail->name, detail->text);
    } else if (detail->kind == DETAIL_RIG) {
        snprintf(precedent->rig_name, sizeof precedent->rig_name, "%s", detail->name);
        buffer_clear(&precedent->rig);
        buffer_add_text(&precedent->rig, detail->text);
    }
    return true;
}

static bool note_trial(void *context, const struct trial *trial)
{
    ((struct search *)context)->last_origin_ms = trial->origin_ms;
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

static void let_time_pass(struct search *search, nanos until)
{
    nanos passed = MIN(MAX(until, search->time), NEVER / MOST_RESUMPTIONS / 2) - search->time;
    search->time += passed;
    search->precedent->elapsed += search->paused ? 0 : passed;
    FOR_EACH_LINE (line, &search->active)
        search->precedent->doses[line].time += passed;
}

static void note_edge(struct search *search, const struct event *event)
{
    const struct roster *roster = &search->precedent->roster;
    for (size_t line = 0; line < search->wiring->output_count; line++) {
        const struct output_line *output = &search->wiring->outputs[line];
        bool shared = output->at.chamber == ALL_CHAMBERS || !event->subject[0];
        if (output->at.station != search->station || strcmp(output->at.name, event->name) != 0 ||
            (!shared && strcmp(roster->members[output->at.chamber].name, event->subject) != 0))
            continue;
        bool active = (event->value != 0) != output->safe_on;
        search->precedent->doses[line].times += active;
        line_put(&search->active, line, active);
    }
}

/* A trial's event comes at the start of its baseline, so a trial that was not stored is later. */
static bool note_event(void *context, const struct event *event)
{
    struct search *search = context;
    struct precedent *precedent = search->precedent;
    let_time_pass(search, event->time);
    if (strcmp(event->name, "trial") == 0)
        search->past_last_trial = to_ms(event->planned) > search->last_origin_ms;
    if (strcmp(event->name, "trial") == 0 && !search->past_last_trial)
        precedent->trials = (int64_t)event->value;
    else if (strcmp(event->name, "parameter") == 0)
        add_setting(&precedent->settings, event->text);
    else if (strcmp(event->name, "reinforcer") == 0)
        precedent->reinforcers++;
    else if (strcmp(event->name, "outcome") == 0 && !search->past_last_trial)
        pairs_add(&precedent->outcomes, event->subject, event->text);
    else if (strcmp(event->name, "pause") == 0)
        search->paused = event->value != 0;
    else if (strcmp(event->name, "sample-period") == 0)
        precedent->sample_period = (nanos)fmin(fmax(event->value, 0), 1e6) * MICROSECOND;
    else if (strcmp(event->name, "typed") == 0 && strcasecmp(event->text, "STOP") != 0)
        buffer_print(&precedent->typed, "  %s\n", event->text);
    note_drop(precedent, &precedent->roster, event);
    note_edge(search, event);
    return true;
}

static bool note_progress(void *context, const struct session *session);

static bool note_earlier(void *context, const struct session *session)
{
    struct search *search = context;
    int64_t earlier = 0;
    if (session->resumes[0] &&
        !library_find_session(search->library, session->resumes, &earlier, search->error))
        return false;
    return earlier == 0 || ++search->depth > MOST_RESUMPTIONS ||
           library_visit_session(search->library, earlier, note_progress, search, search->error);
}

/* After the sessions that it resumed. */
static bool note_progress(void *context, const struct session *session)
{
    struct search *search = context;
    struct library *library = search->library;
    struct precedent *precedent = search->precedent;
    struct parts parts;
    struct session_size size;
    if (!find_parts(library, session, &parts, search->error) ||
        !library_measure_session(library, parts.ids[0], &size, search->error) ||
        !library_visit_session(library, parts.ids[0], note_earlier, search, search->error) ||
        !library_each_detail(library, parts.ids[0], note_detail, precedent, search->error))
        return false;
    snprintf(precedent->uuid, sizeof precedent->uuid, "%s", session->uuid);
    precedent->seed = session->seed;
    precedent->continuous |= size.stretches > 0;
    precedent->finished = strcmp(parts.outcome, "finished") == 0;
    precedent->running = library_session_is_recording(library, parts.ids[0]);
    search->last_origin_ms = -1;
    search->paused = search->past_last_trial = false;
    search->time = 0;
    search->active = (struct line_set){0};
    for (size_t i = 0; i < parts.count; i++)
        if (!library_each_trial(library, parts.ids[i], note_trial, search, search->error))
            return false;
    return parts_each_event(library, &parts, note_event, search, search->error);
}

bool recall_session(const struct course *course, const struct wiring *wiring, size_t station,
                    const struct roster *subjects, struct precedent *precedent, struct error *error)
{
    *precedent = (struct precedent){0};
    struct search search = {.course = course,
                            .wiring = wiring,
                            .station = station,
                            .wanted = subjects,
                            .precedent = precedent,
                            .error = error};
    if (!course_library(course, &search.library, error))
        return false;
    if (!search.library)
        return FAIL(error, "%s: there is no such library, and so no earlier session",
                    course->library);
    bool ok = library_each_session(search.library, note_candidate, &search, error);
    if (ok && search.latest == 0)
        ok = FAIL(error, "%s: there is no earlier session of %s%s in it%s", course->library,
                  course->protocol, subjects->count > 0 ? " with these subjects" : "",
                  course->simulated ? " that was simulated. For a real one, give its --rig" : "");
    ok = ok && library_visit_session(search.library, search.latest, note_progress, &search, error);
    library_close(search.library);
    if (!ok)
        precedent_free(precedent);
    return ok;
}

void precedent_free(struct precedent *precedent)
{
    buffer_free(&precedent->sources);
    buffer_free(&precedent->rig);
    buffer_free(&precedent->settings);
    buffer_free(&precedent->typed);
    buffer_free(&precedent->outcomes);
    *precedent = (struct precedent){0};
}

/* ---- What has changed since ---- */

static void show_lines(struct buffer *shown, const char *label, const char *text, const char *end)
{
    if (text >= end)
        buffer_print(shown, "  %s (nothing)\n", label);
    for (int count = 0; text < end && count < MOST_LINES_SHOWN; count++) {
        size_t length = strcspn(text, "\n");
        buffer_print(shown, "  %s %.*s\n", label, (int)MIN(length, LONGEST_LINE_SHOWN), text);
        text += length + (text[length] != '\0');
    }
    if (text < end)
        buffer_print(shown, "  %s ...\n", label);
}

bool is_unchanged(const char *name, const char *was, const char *is, struct error *error)
{
    if (strcmp(was, is) == 0)
        return true;
    size_t line = 1;
    for (size_t length; length = strcspn(was, "\n") + 1, strncmp(was, is, length) == 0; line++) {
        was += length;
        is += length;
    }
    const char *was_end = was + strlen(was), *is_end = is + strlen(is);
    for (; was_end > was && is_end > is && was_end[-1] == is_end[-1]; was_end--)
        is_end--;
    struct buffer shown = {0};
    show_lines(&shown, "was:", was, MAX(was_end, was + (*was != '\0')));
    show_lines(&shown, "now:", is, MAX(is_end, is + (*is != '\0')));
    error_set(error,
              "%s:%zu: this has changed since the session that would be resumed.\n%s"
              "Change it back, or add --force to resume with the change.",
              name, line, shown.bytes);
    buffer_free(&shown);
    return false;
}
