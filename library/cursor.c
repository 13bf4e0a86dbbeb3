#include "library/cursor.h"

#include <stdlib.h>

#include "support/array.h"

enum { TRIALS_AHEAD = 16, EVENTS_AHEAD = 1024 };

struct cursor_row {
    struct trial trial;
    struct event event;
    double *samples;
};

static void keep_texts(struct cursor *cursor, const char **texts[], size_t count)
{
    for (size_t i = 0; i < count; i++)
        *texts[i] = names_keep(&cursor->texts, *texts[i]);
}

static bool keep_trial(void *context, const struct trial *trial)
{
    struct cursor *cursor = context;
    struct cursor_row *row = APPEND(cursor->ahead, cursor->ahead_count);
    struct trial *own = &row->trial;
    *own = *trial;
    row->samples = allocate(trial->signal.count, sizeof(double));
    own->signal.raw = memcpy(row->samples, trial->signal.raw, trial->signal.count * sizeof(double));
    const char **texts[] = {&own->subject,      &own->group,       &own->label,
                            &own->type,         &own->delivered,   &own->extra,
                            &own->signal.units, &own->signal.name, &own->inputs};
    keep_texts(cursor, texts, COUNT_OF(texts));
    return true;
}

static bool keep_event(void *context, const struct event *event)
{
    struct cursor *cursor = context;
    struct event *own = &APPEND(cursor->ahead, cursor->ahead_count)->event;
    *own = *event;
    const char **texts[] = {&own->subject, &own->name, &own->text};
    keep_texts(cursor, texts, COUNT_OF(texts));
    return true;
}

static bool keep_session(void *context, const struct session *session)
{
    struct cursor *cursor = context;
    *APPEND(cursor->sessions, cursor->session_count) = session->id;
    return true;
}

static void drop_rows(struct cursor *cursor)
{
    for (size_t i = 0; i < cursor->ahead_count; i++)
        free(cursor->ahead[i].samples);
    cursor->ahead_count = cursor->next_row = 0;
    names_free(&cursor->texts);
}

static bool read_ahead(struct cursor *cursor, struct error *error)
{
    struct library *library = cursor->library;
    drop_rows(cursor);
    if (cursor->rows.first > cursor->rows.last) {
        cursor->session = cursor->sessions[cursor->next_session++];
        return (cursor->of_events ? library_event_rows : library_trial_rows)(
            library, cursor->session, &cursor->rows, error);
    }
    struct rows run = rows_take(&cursor->rows, cursor->of_events ? EVENTS_AHEAD : TRIALS_AHEAD);
    return cursor->of_events
               ? library_each_event_in(library, cursor->session, run, keep_event, cursor, error)
               : library_each_trial_in(library, cursor->session, run, keep_trial, cursor, error);
}

static bool next_row(struct cursor *cursor, const struct cursor_row **row, struct error *error)
{
    *row = NULL;
    if (!cursor->started) {
        cursor->started = true;
        cursor->rows = (struct rows){1, 0};
        if (!library_each_session(cursor->library, keep_session, cursor, error))
            return false;
    }
    while (cursor->next_row == cursor->ahead_count) {
        if (cursor->rows.first > cursor->rows.last && cursor->next_session == cursor->session_count)
            return true;
        if (!read_ahead(cursor, error))
            return false;
    }
    *row = &cursor->ahead[cursor->next_row++];
    return true;
}

bool cursor_next_trial(struct cursor *cursor, const struct trial **trial, struct error *error)
{
    const struct cursor_row *row;
    bool ok = next_row(cursor, &row, error);
    *trial = row ? &row->trial : NULL;
    return ok;
}

bool cursor_next_event(struct cursor *cursor, const struct event **event, struct error *error)
{
    const struct cursor_row *row;
    bool ok = next_row(cursor, &row, error);
    *event = row ? &row->event : NULL;
    return ok;
}

void cursor_rewind(struct cursor *cursor)
{
    drop_rows(cursor);
    free(cursor->ahead);
    free(cursor->sessions);
    *cursor = (struct cursor){.library = cursor->library, .of_events = cursor->of_events};
}
