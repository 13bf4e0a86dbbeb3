/* Walking a library's rows, and past the damaged ones. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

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
        signal_visitor *signal;
        row_visitor *row;
    } visit;
    void *context;
    struct error *error;
    const struct trial *of_trial; /* only its signals, unless NULL */
    int64_t id;                   /* of the row at hand */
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

static bool decode(struct walk *walk, const struct encoded *encoded, struct signal *signal)
{
    if (!samples_decode(encoded->encoding, encoded->samples.bytes, encoded->samples.size,
                        &walk->samples))
        return false;
    signal->raw = (const void *)walk->samples.bytes;
    signal->count = walk->samples.length / sizeof(double);
    return true;
}

static bool read_row(struct walk *walk, sqlite3_stmt *select, union row *row)
{
    if (walk->table == RECORDINGS)
        row->signal.owned.session_trial = 0;
    if (!table_read(walk->table, select, walk->session, row))
        return false;
    if (walk->table == SIGNALS || walk->table == RECORDINGS)
        return decode(walk, &row->signal.encoded, &row->signal.owned.signal);
    if (walk->table != TRIALS)
        return true;
    struct trial *trial = &row->trial.trial;
    trial->others = NULL;
    trial->signal.flags = trial->flags & SIGNAL_FLAGS;
    return decode(walk, &row->trial.encoded, &trial->signal);
}

static bool take_row(struct walk *walk, sqlite3_stmt *select)
{
    union row row;
    int64_t id = sqlite3_column_int64(select, 0);
    /* A damaged index can give a row twice. The ids of sessions have no gaps. */
    if (id <= walk->id)
        return report_unreadable(walk);
    if (walk->table == SESSIONS && id != walk->id + 1 && !report_unreadable(walk))
        return false;
    walk->id = id;
    return read_row(walk, select, &row) ? walk->deliver(walk, &row) : report_row(walk, &row);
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
        if (walk->of_trial) {
            sqlite3_bind_int64(select, 4, walk->of_trial->session_trial);
            sqlite3_bind_text(select, 5, walk->of_trial->subject, -1, SQLITE_STATIC);
        }
        int result;
        while ((result = sqlite3_step(select)) == SQLITE_ROW) {
            if (!take_row(walk, select))
                return false;
            /* The next page may be lost, which is no fault of these rows. */
            if (walk->library->salvage && walk->id == rows.last)
                return true;
        }
        if (result != SQLITE_CORRUPT)
            return result == SQLITE_DONE || library_fail(walk->library, walk->error);
        if (walk->id >= rows.first) {
            rows.first = walk->id;
            failures = 0;
            stride = 1;
        }
        if (failures++ == 0 && !report_unreadable(walk))
            return false;
        stride += failures > SINGLE_STEPS && stride < INT64_MAX / 2 ? stride / 8 + 1 : 0;
        if (rows.first >= rows.last || rows.last - rows.first < stride)
            return true;
        rows.first += stride;
    }
}

static bool walk_rows(struct walk walk, struct rows rows)
{
    if (!table_is_in(walk.table, walk.library->format))
        return true;
    if (walk.library->salvage && walk.table != SESSIONS) {
        struct rows found;
        salvage_rows(walk.library, walk.table, walk.session, &found);
        rows = (struct rows){MAX(rows.first, found.first), MIN(rows.last, found.last)};
        if (rows.first > rows.last)
            return true;
    }
    enum statement_kind kind = walk.of_trial ? SELECT_OF_TRIAL : SELECT;
    sqlite3_stmt *select = library_borrow(walk.library, walk.table, kind, walk.error);
    bool ok = select && step_through(&walk, select, rows);
    library_give_back(walk.library, walk.table, kind, select);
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
    struct ending_row row;
};

static bool deliver_ending(struct walk *walk, union row *row)
{
    struct ending *ending = walk->context;
    snprintf(ending->outcome, sizeof ending->outcome, "%s", row->ending.outcome);
    ending->row = row->ending;
    return true;
}

static bool read_ending(struct library *library, int64_t session, void *context,
                        struct error *error)
{
    return walk_rows(WALK(ENDINGS, deliver_ending, .session = session), all_rows);
}

/* The ending is read first: a session that has one has all its rows. */
static bool find_rows(struct library *library, enum table_id table, int64_t session,
                      struct rows *rows, struct error *error)
{
    struct ending ending = {0};
    struct error damage;
    int64_t count;
    if (!read_ending(library, session, &ending, error) ||
        !library_find_extent(library, table, session, rows, &count, error))
        return false;
    if (count >= ending.row.counts[table])
        return true;
    error_set(&damage,
              "%s: session %" PRId64 ": damaged: %" PRId64 " of its %" PRId64 " %s are lost",
              library->path, session, ending.row.counts[table] - count, ending.row.counts[table],
              table_name(table));
    return report_damage(library, &damage, error);
}

static bool walk_session(struct walk walk)
{
    struct rows rows;
    return find_rows(walk.library, walk.table, walk.session, &rows, walk.error) &&
           walk_rows(walk, rows);
}

static bool deliver_row(struct walk *walk, union row *row)
{
    return walk->visit.row(walk->context, row);
}

bool library_each_row(struct library *library, enum table_id table, int64_t session,
                      row_visitor *visit, void *context, struct error *error)
{
    return walk_session(WALK(table, deliver_row, .session = session, .visit.row = visit));
}

static bool deliver_session(struct walk *walk, union row *row)
{
    struct ending ending = {0};
    if (!read_ending(walk->library, walk->id, &ending, walk->error))
        return false;
    row->session.id = walk->id;
    row->session.outcome = ending.outcome;
    row->session.length = ending.row.length;
    return walk->visit.session(walk->context, &row->session);
}

static bool check_end(struct library *library, struct error *damage)
{
    if (library->salvage)
        return library_fail_cut_short(library, damage);
    int64_t lost;
    return library_ask(
               library, &lost, damage,
               "SELECT max(session) > (SELECT ifnull(max(id), 0) FROM sessions) FROM subjects") &&
           (!lost || FAIL(damage, "%s: damaged: its last sessions are lost", library->path));
}

bool library_each_session(struct library *library, session_visitor *visit, void *context,
                          struct error *error)
{
    struct error damage;
    return (library->format == FORMAT || library_read_format(library, error)) &&
           (check_end(library, &damage) || report_damage(library, &damage, error)) &&
           walk_rows(WALK(SESSIONS, deliver_session, .visit.session = visit), all_rows);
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
    return walk_session(
        WALK(SUBJECTS, deliver_subject, .session = session, .visit.subject = visit));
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
    return walk_session(WALK(DETAILS, deliver_detail, .session = session, .visit.detail = visit));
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
    return walk_session(WALK(TRIALS, deliver_trial, .session = session, .visit.trial = visit));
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
    return walk_session(WALK(EVENTS, deliver_event, .session = session, .visit.event = visit));
}

static bool deliver_signal(struct walk *walk, union row *row)
{
    return walk->visit.signal(walk->context, &row->signal.owned);
}

bool library_each_signal(struct library *library, int64_t session, signal_visitor *visit,
                         void *context, struct error *error)
{
    return walk_session(WALK(SIGNALS, deliver_signal, .session = session, .visit.signal = visit));
}

bool library_each_signal_of(struct library *library, int64_t session, const struct trial *trial,
                            signal_visitor *visit, void *context, struct error *error)
{
    return walk_rows(
        WALK(SIGNALS, deliver_signal, .session = session, .of_trial = trial, .visit.signal = visit),
        all_rows);
}

bool library_each_stretch(struct library *library, int64_t session, signal_visitor *visit,
                          void *context, struct error *error)
{
    return walk_session(
        WALK(RECORDINGS, deliver_signal, .session = session, .visit.signal = visit));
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
