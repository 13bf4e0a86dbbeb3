/*
 * Whether a library that is being added to is still there. SQLite goes on writing without a
 * complaint to a file that has been deleted, renamed or overwritten.
 */
#include <inttypes.h>
#include <stdio.h>
#include <sys/param.h>
#include <unistd.h>

#include "library/handle.h"

void library_claim_session(struct library *library, const struct session *session)
{
    library->claimed = session->id;
    snprintf(library->claimed_uuid, sizeof library->claimed_uuid, "%s", session->uuid);
    if (library->file)
        file_claim(library->file, session->id);
}

bool library_session_is_recording(struct library *library, int64_t session)
{
    return session > 0 && (session == library->claimed ||
                           (library->file && file_is_claimed(library->file, session)));
}

void library_note_size(struct library *library)
{
    struct file_state state;
    if (file_look(library->file, &state))
        library->least_size = MAX(library->least_size, MIN(state.size, state.stated_size));
}

/* A library in use only grows, and says all along that it has a log. */
bool library_is_overwritten(struct library *library)
{
    struct file_state state;
    if (file_look(library->file, &state) &&
        (state.size < library->least_size || !state.expects_log))
        library->overwritten = true;
    return library->overwritten;
}

/* A lock or a failing disk is no sign that a row has gone. */
static bool shows_loss(const struct library *library)
{
    int result = sqlite3_errcode(library->database);
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
}

/* Looks in the file, not in the cache, for the claimed session and its newest rows. */
static bool has_lost_rows(struct library *library)
{
    struct error ignored;
    int64_t session;
    sqlite3_db_release_memory(library->database);
    bool read = library_find_session(library, library->claimed_uuid, &session, &ignored);
    for (enum table_id table = ENDINGS; table < TABLE_COUNT; table++)
        if (read && session == library->claimed && library->committed[table])
            read = library_ask(library, &session, &ignored,
                               "SELECT session FROM %s WHERE id = %" PRId64, table_name(table),
                               library->committed[table]);
    return read ? session != library->claimed : shows_loss(library);
}

static bool has_other_contents(struct library *library)
{
    struct file_state state;
    if (library_is_overwritten(library) || !file_look(library->file, &state))
        return library->overwritten;
    if (library->committed[SESSIONS] && library->claimed &&
        (state.changed != library->seen.changed || state.size != library->seen.size))
        library->overwritten = has_lost_rows(library);
    library->seen = state;
    library_note_size(library);
    return library->overwritten;
}

bool library_check_presence(struct library *library, struct error *error)
{
    const char *path = library->path, *fate = NULL;
    if (!library->file)
        return true;
    if (has_other_contents(library))
        fate = "it was overwritten or cut short";
    else if (file_has_left(library->file, path) || file_has_left(library->file, library->real_path))
        fate = access(path, F_OK) == 0 && file_has_left(library->file, path)
                   ? "another file was put in its place"
                   : "it was deleted or moved";
    else if (log_has_left(library))
        fate = "its " LOG " or " LOG_INDEX " file was deleted or moved";
    return !fate || FAIL(error, "%s: %s while it was being written.", path, fate);
}
