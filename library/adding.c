/* Adding rows. Nothing here, or anywhere, updates or deletes one. */
#include <inttypes.h>
#include <string.h>

#include "library/handle.h"
#include "library/samples.h"

bool library_begin(struct library *library, struct error *error)
{
    if (!library->adding)
        return FAIL(error, "%s: it is open only for reading", library->path);
    return !sqlite3_get_autocommit(library->database) ||
           (log_take_turn(library, error) &&
            (library_execute(library, "BEGIN IMMEDIATE", error) || library_roll_back(library)));
}

bool library_roll_back(struct library *library)
{
    sqlite3_exec(library->database, "ROLLBACK", NULL, NULL, NULL);
    memcpy(library->added, library->committed, sizeof library->added);
    if (library->file)
        file_end_turn(library->file);
    return false;
}

bool library_add_row(struct library *library, enum table_id table, int64_t session, const void *row,
                     struct error *error)
{
    if (!library_begin(library, error))
        return false;
    sqlite3_stmt *insert = library_borrow(library, table, INSERT, error);
    if (!insert)
        return library_roll_back(library);
    table_bind(table, insert, session, row);
    bool ok = sqlite3_step(insert) == SQLITE_DONE || library_fail(library, error);
    library_give_back(library, table, INSERT, insert);
    library->added[table] = sqlite3_last_insert_rowid(library->database);
    return ok || library_roll_back(library);
}

bool library_add_session(struct library *library, struct session *session, struct error *error)
{
    struct session row = *session;
    if (!row.uuid[0]) {
        uuid_make_random(library->uuid);
        row.uuid = library->uuid;
    }
    if (!library_add_row(library, SESSIONS, 0, &row, error))
        return false;
    session->id = library->added[SESSIONS];
    session->uuid = row.uuid;
    return true;
}

bool library_end_session(struct library *library, int64_t session, const char *outcome,
                         nanos length, struct error *error)
{
    struct ending_row row = {.outcome = outcome, .length = length};
    for (enum table_id table = SUBJECTS; table < TABLE_COUNT; table++)
        if (!library_find_extent(library, table, session, &(struct rows){0}, &row.counts[table],
                                 error))
            return library_roll_back(library);
    return library_add_row(library, ENDINGS, session, &row, error);
}

struct subject plain_subject(const char *name, const char *group)
{
    return (struct subject){name, group, 0, NAN, "", "", "", "", "", 0, 0};
}

bool library_add_subject(struct library *library, int64_t session, const struct subject *subject,
                         struct error *error)
{
    return library_add_row(library, SUBJECTS, session, subject, error);
}

const char *detail_kind_name(enum detail_kind kind)
{
    static const char *const names[] = {
        "parameter", "source", "rig",   "rule",       "rule-parameter", "timing", "replay",
        "import",    "signal", "value", "correction", "camera",         "sound",
    };
    _Static_assert(COUNT_OF(names) == DETAIL_KINDS, "each kind of detail is stored by its name");
    return names[kind];
}

bool library_add_detail(struct library *library, int64_t session, const struct detail *detail,
                        struct error *error)
{
    const struct detail_row row = {detail_kind_name(detail->kind), detail->name, detail->text};
    return library_add_row(library, DETAILS, session, &row, error);
}

static bool encode(struct library *library, const struct signal *signal, int64_t trial,
                   struct encoded *encoded, struct error *error)
{
    if (signal->count > TRIAL_MOST_SAMPLES) {
        error_set(error, "%s: trial %" PRId64 " has %zu samples; the limit is %d", library->path,
                  trial, signal->count, TRIAL_MOST_SAMPLES);
        return library_roll_back(library);
    }
    encoded->encoding = samples_encode(signal->raw, signal->count, &library->encoded);
    encoded->samples = (struct blob){library->encoded.bytes, library->encoded.length};
    return true;
}

bool library_add_trial(struct library *library, int64_t session, const struct trial *trial,
                       struct error *error)
{
    struct trial_row row = {.trial = *trial};
    return encode(library, &trial->signal, trial->number, &row.encoded, error) &&
           library_add_row(library, TRIALS, session, &row, error);
}

bool library_add_signal(struct library *library, int64_t session, const struct owned_signal *owned,
                        struct error *error)
{
    struct signal_row row = {.owned = *owned};
    return encode(library, &owned->signal, owned->session_trial, &row.encoded, error) &&
           library_add_row(library, owned->session_trial > 0 ? SIGNALS : RECORDINGS, session, &row,
                           error);
}

bool library_add_event(struct library *library, int64_t session, const struct event *event,
                       struct error *error)
{
    return library_add_row(library, EVENTS, session, event, error);
}

bool library_commit(struct library *library, struct error *error)
{
    if (sqlite3_get_autocommit(library->database))
        return true;
    if (!library_execute(library, "COMMIT", error))
        return library_roll_back(library);
    memcpy(library->committed, library->added, sizeof library->committed);
    log_end_turn(library);
    return true;
}
