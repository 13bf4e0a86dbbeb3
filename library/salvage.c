/*
 * Finding the rows of a library that is cut short. The pages of an index come later in the file
 * than the rows that they list, so each table is read through instead, once, as far as it goes.
 */
#include <stdlib.h>

#include "library/handle.h"
#include "support/array.h"

struct extent {
    int64_t session, count;
    struct rows rows;
};

struct salvage {
    bool scanned;
    struct extent *extents;
    size_t count;
};

/* From the end, where a scan finds its session at once. */
static struct extent *find_extent(const struct salvage *salvage, int64_t session)
{
    for (size_t i = salvage->count; i-- > 0;)
        if (salvage->extents[i].session == session)
            return &salvage->extents[i];
    return NULL;
}

static void note_row(struct salvage *salvage, int64_t id, int64_t session)
{
    struct extent *extent = find_extent(salvage, session);
    if (!extent) {
        extent = APPEND(salvage->extents, salvage->count);
        *extent = (struct extent){session, 0, {id, id}};
    }
    if (id >= extent->rows.last) {
        extent->rows.last = id;
        extent->count++;
    }
}

static void scan(struct library *library, enum table_id table, struct salvage *salvage)
{
    struct buffer sql = {0};
    buffer_print(&sql, "SELECT id, session FROM %s NOT INDEXED", table_name(table));
    sqlite3_stmt *select = library_prepare(library, sql.bytes, &(struct error){""});
    while (select && sqlite3_step(select) == SQLITE_ROW)
        if (sqlite3_column_int64(select, 0) > 0)
            note_row(salvage, sqlite3_column_int64(select, 0), sqlite3_column_int64(select, 1));
    sqlite3_finalize(select);
    buffer_free(&sql);
    salvage->scanned = true;
}

bool salvage_start(struct library *library, struct error *error)
{
    library->salvage = allocate(TABLE_COUNT, sizeof *library->salvage);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    /* Only so does SQLite read a file that is shorter than its header says. */
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_DEFENSIVE, 0, NULL);
    sqlite3_db_config(library->database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL);
    return library_execute(library, "PRAGMA query_only = ON", error);
}

int64_t salvage_rows(struct library *library, enum table_id table, int64_t session,
                     struct rows *rows)
{
    struct salvage *salvage = &library->salvage[table];
    if (!salvage->scanned)
        scan(library, table, salvage);
    const struct extent *extent = find_extent(salvage, session);
    *rows = extent ? extent->rows : (struct rows){1, 0};
    return extent ? extent->count : 0;
}

void salvage_free(struct library *library)
{
    for (enum table_id table = 0; library->salvage && table < TABLE_COUNT; table++)
        free(library->salvage[table].extents);
    free(library->salvage);
}
