/* Walking a library's rows, and past the damaged ones. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "library/handle.h"
#include "library/samples.h"
#include "support/text.h"

static const struct rows all_rows = {1, INT64_MAX};

struct walk {
    struct library *library;
    enum table_id table;
    int64_t session;
    bool (*deliver)(struct walk *walk, union row *row);
    union {
        session_visitor *session;
        subject_visitor *subject;
        detail_visitor *detail;
        trial_visitor *trial;
        event_visitor *event;
    } visit;
    void *context;
    struct error *error;
    int64_t id; /* of the row at hand */
    struct buffer samples;
};

void library_set_witness(struct library *library, damage_witness *witness, void *context)
{
    library->witness = witness;
    library->witness_context = context;
}

/* Returns whether the walk may go on. */
static bool report_damage(struct library *library, const struct error *damage, struct error *error)
{
    if (library->witness)
        library->witness(library->witness_context, damage);
    else
        *error = *damage;
    return library->witness != NULL;
}

static bool is_printable(const char *text)
{
    for (const char *at = text; *at; at++)
        if ((unsigned char)*at < ' ')
            return false;
    return is_utf8(text, strlen(text));
}

static bool report_row(struct walk *walk, const union row *row)
{
    const struct trial *trial = &row->trial.trial;
    struct error damage;
    if (walk->table == TRIALS)
        error_set(&damage, "trial %" PRId64 " of subject %.100s is damaged", trial->number,
                  is_printable(trial->subject) ? trial->subject : "?");
    else
        error_set(&damage, "row %" PRId64 " of its %s is damaged", walk->id,
                  table_name(walk->table));
    if (walk->table != SESSIONS)
        error_prefix(&damage, "session %" PRId64 ": ", walk->session);
    error_prefix(&damage, "%s: ", walk->library->path);
    return report_damage(walk->library, &damage, walk->error);
}

static bool report_unreadable(struct walk *walk)
{
    struct error damage;
    error_set(&damage, "%s: session %" PRId64 ": damaged: %s after row %" PRId64 " cannot be read",
              walk->library->path, walk->table == SESSIONS ? walk->id + 1 : walk->session,
              table_name(walk->table), walk->id);
    return report_damage(walk->library, &damage, walk->error);
}

static bool read_row(struct walk *walk, sqlite3_stmt *select, union row *row)
{
    if (!table_read(walk->table, select, walk->session, row))
        return false;
    if (walk->table != TRIALS)
        return true;
    struct trial_row *stored = &row->trial;
    if (!samples_decode(stored->encoding, stored->samples.bytes, stored->samples.size,
                        &walk->samples))
        return false;
    stored->trial.raw = (const void *)walk->samples.bytes;
    stored->trial.count = walk->samples.length / sizeof(double);
    return true;
}

/* After a page that cannot be read, this tries the following rows, at last in growing strides. */
static bool step_through(struct walk *walk, sqlite3_stmt *select, struct rows rows)
{
    enum { SINGLE_STEPS = 2000 };
    int64_t failures = 0, stride = 1;
    walk->id = rows.first - 1;
    for (;;) {
        sqlite3_reset(select);
        sqlite3_bind_int64(select, 1, walk->session);
        sqlite3_bind_int64(select, 2, rows.first);
        sqlite3_bind_int64(select, 3, rows.last);
        int result;
        while ((result = sqlite3_step(select)) == SQLITE_ROW) {
            union row row;
            walk->id = sqlite3_column_int64(select, 0);
            if (!(read_row(walk, select, &row) ? walk->deliver(walk, &row)
                                               : report_row(walk, &row)))
                return false;
            if (walk->id >= rows.first) {
                rows.first = walk->id;
                failures = 0;
                stride = 1;
            }
        }
        if (result != SQLITE_CORRUPT)
            return result == SQLITE_DONE || library_fail(walk->library, walk->error);
        if (failures++ == 0 && !report_unreadable(walk))
            return false;
        stride += failures > SINGLE_STEPS && stride < INT64_MAX / 2 ? stride / 8 + 1 : 0;
        if (rows.last - rows.first < stride)
            return true;
        rows.first += stride;
    }
}

static bool walk_rows(struct walk walk, struct rows rows)
{
    struct buffer sql = {0};
    table_add_select(walk.table, &sql);
    sqlite3_stmt *select = library_prepare(walk.library, sql.bytes, walk.error);
    buffer_free(&sql);
    bool ok = select && step_through(&walk, select, rows);
    sqlite3_finalize(select);
    buffer_free(&walk.samples);
    return ok;
}

#define WALK(which, deliverer, ...)                                                                \
    ((struct walk){.library = library,                                                             \
                   .table = (which),                                                               \
                   .deliver = (deliverer),                                                         \
                   .context = context,                                                             \
                   .error = error,                                                                 \
                   __VA_ARGS__})

struct ending {
    char outcome[64];
    nanos length;
};

static bool deliver_ending(struct walk *walk, union row *row)
{
    struct ending *ending = walk->context;
    snprintf(ending->outcome, sizeof ending->outcome, "%s", row->session.outcome);
    ending->length = row->session.length;
    return true;
}

static bool read_ending(struct library *library, int64_t session, void *context,
                        struct error *error)
{
    return walk_rows(WALK(ENDINGS, deliver_ending, .session = session), all_rows);
}

static bool deliver_session(struct walk *walk, union row *row)
{
    struct ending ending = {0};
    if (!read_ending(walk->library, walk->id, &ending, walk->error))
        return false;
    row->session.id = walk->id;
    row->session.outcome = ending.outcome;
    row->session.length = ending.length;
    return walk->visit.session(walk->context, &row->session);
}

bool library_each_session(struct library *library, session_visitor *visit, void *context,
                          struct error *error)
{
    return walk_rows(WALK(SESSIONS, deliver_session, .visit.session = visit), all_rows);
}

bool library_visit_session(struct library *library, int64_t session, session_visitor *visit,
                           void *context, struct error *error)
{
    return walk_rows(WALK(SESSIONS, deliver_session, .visit.session = visit),
                     (struct rows){session, session});
}

static bool deliver_subject(struct walk *walk, union row *row)
{
    return walk->visit.subject(walk->context, &row->subject);
}

bool library_each_subject(struct library *library, int64_t session, subject_visitor *visit,
                          void *context, struct error *error)
{
    return walk_rows(WALK(SUBJECTS, deliver_subject, .session = session, .visit.subject = visit),
                     all_rows);
}

static bool deliver_detail(struct walk *walk, union row *row)
{
    for (enum detail_kind kind = 0; kind < DETAIL_KINDS; kind++)
        if (strcmp(detail_kind_name(kind), row->detail.kind) == 0)
            return walk->visit.detail(walk->context,
                                      &(struct detail){kind, row->detail.name, row->detail.text});
    return report_row(walk, row);
}

bool library_each_detail(struct library *library, int64_t session, detail_visitor *visit,
                         void *context, struct error *error)
{
    return walk_rows(WALK(DETAILS, deliver_detail, .session = session, .visit.detail = visit),
                     all_rows);
}

static bool deliver_trial(struct walk *walk, union row *row)
{
    return walk->visit.trial(walk->context, &row->trial.trial);
}

bool library_each_trial_in(struct library *library, int64_t session, struct rows rows,
                           trial_visitor *visit, void *context, struct error *error)
{
    return walk_rows(WALK(TRIALS, deliver_trial, .session = session, .visit.trial = visit), rows);
}

bool library_each_trial(struct library *library, int64_t session, trial_visitor *visit,
                        void *context, struct error *error)
{
    return library_each_trial_in(library, session, all_rows, visit, context, error);
}

static bool deliver_event(struct walk *walk, union row *row)
{
    return walk->visit.event(walk->context, &row->event);
}

bool library_each_event_in(struct library *library, int64_t session, struct rows rows,
                           event_visitor *visit, void *context, struct error *error)
{
    return walk_rows(WALK(EVENTS, deliver_event, .session = session, .visit.event = visit), rows);
}

bool library_each_event(struct library *library, int64_t session, event_visitor *visit,
                        void *context, struct error *error)
{
    return library_each_event_in(library, session, all_rows, visit, context, error);
}

static bool aggregate(struct library *library, const char *function, enum table_id table,
                      int64_t session, int64_t *answer, struct error *error)
{
    return library_ask(library, answer, error, "SELECT %s(id) FROM %s WHERE session = %" PRId64,
                       function, table_name(table), session);
}

static bool find_rows(struct library *library, enum table_id table, int64_t session,
                      struct rows *rows, struct error *error)
{
    if (!aggregate(library, "min", table, session, &rows->first, error) ||
        !aggregate(library, "max", table, session, &rows->last, error))
        return false;
    rows->first = rows->first < 1 ? 1 : rows->first;
    return true;
}

bool library_trial_rows(struct library *library, int64_t session, struct rows *rows,
                        struct error *error)
{
    return find_rows(library, TRIALS, session, rows, error);
}

bool library_event_rows(struct library *library, int64_t session, struct rows *rows,
                        struct error *error)
{
    return find_rows(library, EVENTS, session, rows, error);
}

bool library_measure_session(struct library *library, int64_t session, struct session_size *size,
                             struct error *error)
{
    return aggregate(library, "count", TRIALS, session, &size->trials, error) &&
           aggregate(library, "count", EVENTS, session, &size->events, error);
}

bool library_find_session(struct library *library, const char *uuid, int64_t *session,
                          struct error *error)
{
    char *quoted = sqlite3_mprintf("%.100Q", uuid);
    bool ok = library_ask(library, session, error, "SELECT id FROM sessions WHERE uuid = %s",
                          quoted ? quoted : "NULL");
    sqlite3_free(quoted);
    return ok;
}

bool library_check_structure(struct library *library, struct error *error)
{
    sqlite3_stmt *check = library_prepare(library, "PRAGMA integrity_check(1)", error);
    if (!check)
        return false;
    bool ok = sqlite3_step(check) == SQLITE_ROW || library_fail(library, error);
    const char *finding = ok ? (const char *)sqlite3_column_text(check, 0) : NULL;
    if (finding && strcmp(finding, "ok") != 0) {
        const char *last_line = strrchr(finding, '\n');
        ok = FAIL(error, "%s: damaged (%s)", library->path, last_line ? last_line + 1 : finding);
    }
    sqlite3_finalize(check);
    return ok;
}

bool session_start(const struct session *session, time_t *start)
{
    struct tm parts = {0}, zone = {0};
    const char *rest = strptime(session->date, "%Y-%m-%dT%H:%M:%S", &parts);
    if (!rest)
        return false;
    strptime(rest + strspn(rest, ".0123456789"), "%z", &zone);
    *start = timegm(&parts) - zone.tm_gmtoff;
    return true;
}

/* Row numbers that damage has made absurd are taken at once, not in endless empty runs. */
struct rows rows_take(struct rows *rows, int64_t most)
{
    struct rows run = *rows;
    int64_t after_first = rows->last - rows->first;
    if (after_first < most || after_first > INT32_MAX) {
        *rows = (struct rows){1, 0};
    } else {
        run.last = run.first + most - 1;
        rows->first += most;
    }
    return run;
}
