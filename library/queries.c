/* What can be asked about a library without walking it. */
#include <string.h>

#include "library/handle.h"

bool library_measure_session(struct library *library, int64_t session, struct session_size *size,
                             struct error *error)
{
    struct rows rows;
    return library_find_extent(library, TRIALS, session, &rows, &size->trials, error) &&
           library_find_extent(library, EVENTS, session, &rows, &size->events, error) &&
           library_find_extent(library, SIGNALS, session, &rows, &size->signals, error) &&
           library_find_extent(library, RECORDINGS, session, &rows, &size->stretches, error);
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

bool library_find_contents(struct library *library, const char *uuid, int64_t *session,
                           struct error *error)
{
    char *range = sqlite3_mprintf("'%.*q' AND '%.*qg'", UUID_CONTENTS, uuid, UUID_CONTENTS, uuid);
    bool ok = library_ask(library, session, error, "SELECT id FROM sessions WHERE uuid BETWEEN %s",
                          range ? range : "1 AND 0");
    sqlite3_free(range);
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
