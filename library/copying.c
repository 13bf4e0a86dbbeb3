/*
 * Copying a session from one library to another, row by row, with each checksum checked. Rows are
 * only ever added, so of two copies of a session one starts with the other. Only a note or a
 * correction, which may be added after the end, can be in either alone.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "library/handle.h"
#include "support/array.h"

struct mark {
    uint32_t checksum;
    bool is_note, taken;
};

struct copy {
    struct library *source, *target;
    const struct session *session;
    struct copied *done;
    struct error *error;
    bool ended;            /* in the target */
    bool only_corrections; /* the target has all else */
    /* Of the table at hand: */
    enum table_id table;
    struct mark *present; /* the target's rows */
    size_t present_count, matched;
    int64_t added;
};

static bool is_correction(enum table_id table, const union row *row)
{
    return table == DETAILS && strcmp(row->detail.kind, detail_kind_name(DETAIL_CORRECTION)) == 0;
}

/* A correction is matched as a note is. */
static struct mark mark_of(enum table_id table, const union row *row)
{
    bool is_note = table == EVENTS && strcmp(row->event.name, "note") == 0;
    return (struct mark){table_checksum(table, 0, row), is_note || is_correction(table, row),
                         false};
}

static bool note_present(void *context, const union row *row)
{
    struct copy *copy = context;
    *APPEND(copy->present, copy->present_count) = mark_of(copy->table, row);
    return true;
}

static void pass_notes(struct copy *copy)
{
    while (copy->matched < copy->present_count && copy->present[copy->matched].is_note)
        copy->matched++;
}

/* Whether the target has this row next; or, for a note, anywhere. Each matches only once. */
static bool match(struct copy *copy, struct mark mark)
{
    pass_notes(copy);
    size_t first = mark.is_note ? 0 : copy->matched;
    size_t end = mark.is_note ? copy->present_count : MIN(first + 1, copy->present_count);
    for (size_t i = first; i < end; i++) {
        struct mark *own = &copy->present[i];
        if (!own->taken && own->is_note == mark.is_note && own->checksum == mark.checksum) {
            copy->matched += !mark.is_note;
            return own->taken = true;
        }
    }
    return false;
}

/* An ended session has all its rows, but for details that were lost with the end of a file. */
static bool can_grow(const struct copy *copy)
{
    return copy->matched == copy->present_count && (!copy->ended || copy->table == DETAILS);
}

static bool add(void *context, const union row *row)
{
    struct copy *copy = context;
    copy->added++;
    copy->done->corrections += is_correction(copy->table, row);
    return library_add_row(copy->target, copy->table, copy->done->session, row, copy->error);
}

/* Adds a row to a session that the target had already, unless it has the row too. */
static bool complete_with(void *context, const union row *row)
{
    struct copy *copy = context;
    const struct mark mark = mark_of(copy->table, row);
    const char *target = copy->target->path;
    int64_t id = copy->done->session;
    if ((copy->only_corrections && !mark.is_note) || match(copy, mark))
        return true;
    if (library_session_is_recording(copy->target, id))
        return FAIL(copy->error, "%s: its session %" PRId64 " is still being recorded", target, id);
    if (!mark.is_note && !can_grow(copy))
        return FAIL(copy->error, "%s: %s has the same session, as its %" PRId64 ", with other %s",
                    copy->source->path, target, id, table_name(copy->table));
    return add(copy, row);
}

static void excuse_details(void *copied, const struct error *damage)
{
    (void)damage;
    ((struct copied *)copied)->lacks_details = true;
}

/*
 * SQLite moves a table's first rows when they outgrow a page, so a cut can take the details of a
 * session long before it. Its data is still worth having.
 */
static bool walk_source(struct copy *copy, row_visitor *visit)
{
    bool is_excused = copy->source->salvage && copy->table == DETAILS;
    damage_witness *witness = copy->source->witness;
    void *context = copy->source->witness_context;
    library_set_witness(copy->source, is_excused ? excuse_details : NULL, copy->done);
    bool ok =
        library_each_row(copy->source, copy->table, copy->session->id, visit, copy, copy->error);
    library_set_witness(copy->source, witness, context);
    return ok;
}

static bool copy_table(struct copy *copy, enum table_id table)
{
    struct copied *done = copy->done;
    bool is_new = done->kind == COPIED_WHOLE;
    copy->table = table;
    copy->present = NULL;
    copy->present_count = copy->matched = 0;
    copy->added = 0;
    bool ok = (is_new || library_each_row(copy->target, table, done->session, note_present, copy,
                                          copy->error)) &&
              walk_source(copy, is_new ? add : complete_with);
    free(copy->present);
    if (!is_new && copy->added > 0)
        done->kind = COPIED_REST;
    done->added.trials += table == TRIALS ? copy->added : 0;
    done->added.events += table == EVENTS ? copy->added : 0;
    return ok;
}

static bool copy_ending(struct copy *copy)
{
    const struct session *session = copy->session;
    if (copy->ended || !session->outcome[0])
        return true;
    if (copy->done->kind == COPIED_NOTHING)
        copy->done->kind = COPIED_REST;
    return library_end_session(copy->target, copy->done->session, session->outcome, session->length,
                               copy->error);
}

static bool note_ending(void *ended, const struct session *session)
{
    *(bool *)ended = session->outcome[0] != '\0';
    return true;
}

static bool offers_more(const struct copy *copy, enum table_id table, bool *more)
{
    struct rows rows;
    int64_t offered = 0, present = 0;
    bool ok =
        library_find_extent(copy->source, table, copy->session->id, &rows, &offered, copy->error) &&
        library_find_extent(copy->target, table, copy->done->session, &rows, &present, copy->error);
    *more |= offered > present;
    return ok;
}

/* Finds the session in the target, or adds it. Two ended copies can be compared by their counts. */
static bool find_place(struct copy *copy, bool *has_more)
{
    struct copied *done = copy->done;
    struct session added = *copy->session;
    *has_more = true;
    if (!library_find_session(copy->target, added.uuid, &done->session, copy->error))
        return false;
    if (done->session == 0) {
        bool ok = library_add_session(copy->target, &added, copy->error);
        *done = (struct copied){.kind = COPIED_WHOLE, .session = added.id};
        return ok;
    }
    if (!library_visit_session(copy->target, done->session, note_ending, &copy->ended, copy->error))
        return false;
    *has_more = !copy->ended || !added.outcome[0];
    /* An import has its file's identity, whatever the options made of it. */
    return strcmp(added.outcome, "imported") == 0 ||
           (offers_more(copy, DETAILS, has_more) && offers_more(copy, EVENTS, has_more));
}

static bool note_correction(void *context, const union row *row)
{
    ((struct copy *)context)->only_corrections |= is_correction(DETAILS, row);
    return true;
}

/* Two copies with as many rows may still have been corrected differently. */
static bool copy_corrections(struct copy *copy)
{
    library_each_row(copy->source, DETAILS, copy->session->id, note_correction, copy,
                     &(struct error){""});
    return !copy->only_corrections || copy_table(copy, DETAILS);
}

bool library_copy_session(struct library *source, const struct session *session,
                          struct library *target, struct copied *copied, struct error *error)
{
    struct copy copy = {
        .source = source, .target = target, .session = session, .done = copied, .error = error};
    *copied = (struct copied){.kind = COPIED_NOTHING};
    bool has_more = false;
    bool ok = library_begin(target, error) && find_place(&copy, &has_more);
    for (enum table_id table = SUBJECTS; ok && has_more && table < TABLE_COUNT; table++)
        ok = copy_table(&copy, table);
    ok = ok && (has_more || copy_corrections(&copy));
    return ok && copy_ending(&copy) ? library_commit(target, error) : library_roll_back(target);
}
