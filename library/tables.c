#include "library/tables.h"

#include <math.h>
#include <string.h>
#include <zlib.h>

enum column_type {
    TEXT,  /* const char * */
    WHOLE, /* int64_t or uint64_t */
    TIME,  /* nanos; NEVER is NULL */
    TRUTH, /* bool */
    BITS,  /* uint32_t */
    REAL,  /* double; NAN is NULL */
    BLOB,  /* struct blob */
};

struct column {
    const char *name; /* NULL after the last */
    enum column_type type;
    size_t offset;
};

#define AT(member) offsetof(union row, member)

static const struct column session_columns[] = {
    {"uuid", TEXT, AT(session.uuid)},         {"date", TEXT, AT(session.date)},
    {"protocol", TEXT, AT(session.protocol)}, {"rule", TEXT, AT(session.rule)},
    {"station", TEXT, AT(session.station)},   {"program", TEXT, AT(session.program)},
    {"seed", WHOLE, AT(session.seed)},        {"simulated", TRUTH, AT(session.simulated)},
    {"resumes", TEXT, AT(session.resumes)},   {0},
};

static const struct column ending_columns[] = {
    {"outcome", TEXT, AT(ending.outcome)},
    {"length_ns", TIME, AT(ending.length)},
    {"subjects", WHOLE, AT(ending.counts[SUBJECTS])},
    {"details", WHOLE, AT(ending.counts[DETAILS])},
    {"trials", WHOLE, AT(ending.counts[TRIALS])},
    {"events", WHOLE, AT(ending.counts[EVENTS])},
    {0},
};

static const struct column subject_columns[] = {
    {"name", TEXT, AT(subject.name)},
    {"group_name", TEXT, AT(subject.group)},
    {"day", WHOLE, AT(subject.day)},
    {"weight_g", REAL, AT(subject.weight_g)},
    {0},
};

static const struct column detail_columns[] = {
    {"kind", TEXT, AT(detail.kind)},
    {"name", TEXT, AT(detail.name)},
    {"text", TEXT, AT(detail.text)},
    {0},
};

static const struct column trial_columns[] = {
    {"subject", TEXT, AT(trial.trial.subject)},
    {"group_name", TEXT, AT(trial.trial.group)},
    {"number", WHOLE, AT(trial.trial.number)},
    {"label", TEXT, AT(trial.trial.label)},
    {"type", TEXT, AT(trial.trial.type)},
    {"delivered", TEXT, AT(trial.trial.delivered)},
    {"extra", TEXT, AT(trial.trial.extra)},
    {"origin_ms", REAL, AT(trial.trial.origin_ms)},
    {"cs_ms", REAL, AT(trial.trial.cs_ms)},
    {"us_ms", REAL, AT(trial.trial.us_ms)},
    {"planned_us_ms", REAL, AT(trial.trial.planned_us_ms)},
    {"late_ms", REAL, AT(trial.trial.late_ms)},
    {"flags", BITS, AT(trial.trial.flags)},
    {"first_ms", REAL, AT(trial.trial.first_ms)},
    {"period_ms", REAL, AT(trial.trial.period_ms)},
    {"gain", REAL, AT(trial.trial.gain)},
    {"offset", REAL, AT(trial.trial.offset)},
    {"units", TEXT, AT(trial.trial.units)},
    {"encoding", TEXT, AT(trial.encoding)},
    {"samples", BLOB, AT(trial.samples)},
    {0},
};

static const struct column event_columns[] = {
    {"time_ns", WHOLE, AT(event.time)},
    {"planned_ns", TIME, AT(event.planned)},
    {"subject", TEXT, AT(event.subject)},
    {"name", TEXT, AT(event.name)},
    {"value", REAL, AT(event.value)},
    {"text", TEXT, AT(event.text)},
    {0},
};

static const struct table {
    const char *name;
    const struct column *columns;
} tables[TABLE_COUNT] = {
    [SESSIONS] = {"sessions", session_columns}, [ENDINGS] = {"endings", ending_columns},
    [SUBJECTS] = {"subjects", subject_columns}, [DETAILS] = {"details", detail_columns},
    [TRIALS] = {"trials", trial_columns},       [EVENTS] = {"events", event_columns},
};

const char *table_name(enum table_id table)
{
    return tables[table].name;
}

/* ---- SQL ---- */

void table_add_schema(enum table_id table, struct buffer *sql)
{
    static const char *const declared[] = {
        [TEXT] = "TEXT",    [WHOLE] = "INTEGER", [TIME] = "INTEGER", [TRUTH] = "INTEGER",
        [BITS] = "INTEGER", [REAL] = "REAL",     [BLOB] = "BLOB",
    };
    const char *name = tables[table].name;
    buffer_print(sql, "CREATE TABLE %s (\n  id INTEGER PRIMARY KEY,\n", name);
    if (table != SESSIONS)
        buffer_add_text(sql, "  session INTEGER NOT NULL REFERENCES sessions,\n");
    for (const struct column *column = tables[table].columns; column->name; column++)
        buffer_print(sql, "  %s %s,\n", column->name, declared[column->type]);
    buffer_add_text(sql, "  checksum INTEGER\n);");
    const char *key = table == SESSIONS ? "uuid" : "session";
    buffer_print(sql, "CREATE %sINDEX %s_by_%s ON %s (%s);",
                 table == SESSIONS || table == ENDINGS ? "UNIQUE " : "", name, key, name, key);
    static const char *const changes[] = {"update", "delete"};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        buffer_print(sql,
                     "CREATE TRIGGER %s_no_%s BEFORE %s ON %s "
                     "BEGIN SELECT RAISE(ABORT, 'recorded data is never changed'); END;",
                     name, changes[i], changes[i], name);
}

static void add_column_names(enum table_id table, struct buffer *sql)
{
    for (const struct column *column = tables[table].columns; column->name; column++)
        buffer_print(sql, "%s, ", column->name);
    buffer_add_text(sql, "checksum");
}

static void add_insert(enum table_id table, struct buffer *sql)
{
    buffer_print(sql, "INSERT INTO %s (", tables[table].name);
    add_column_names(table, sql);
    buffer_add_text(sql, table == SESSIONS ? ") VALUES (?" : ", session) VALUES (?, ?");
    for (const struct column *column = tables[table].columns; column->name; column++)
        buffer_add_text(sql, ", ?");
    buffer_add_text(sql, ")");
}

static void add_select(enum table_id table, bool indexed, struct buffer *sql)
{
    buffer_add_text(sql, "SELECT id, ");
    add_column_names(table, sql);
    buffer_print(sql, " FROM %s %sWHERE %sid BETWEEN ?2 AND ?3 ORDER BY id", tables[table].name,
                 indexed ? "" : "NOT INDEXED ", table == SESSIONS ? "" : "session = ?1 AND ");
}

void table_add_statement(enum table_id table, enum statement_kind kind, bool indexed,
                         struct buffer *sql)
{
    if (kind == EXTENT)
        buffer_print(sql, "SELECT min(id), max(id), count(*) FROM %s WHERE session = ?1",
                     tables[table].name);
    else if (kind == SELECT)
        add_select(table, indexed, sql);
    else
        add_insert(table, sql);
}

/* ---- Checksums ---- */

/* Small values are gathered, since CRC-32 is several times faster on long runs. */
struct checksum {
    uLong crc;
    size_t used;
    Bytef waiting[512];
};

static uint32_t checksum_flush(struct checksum *sum)
{
    sum->crc = crc32_z(sum->crc, sum->waiting, sum->used);
    sum->used = 0;
    return (uint32_t)sum->crc;
}

static inline void checksum_add(struct checksum *sum, const void *bytes, size_t size)
{
    if (size > sizeof sum->waiting - sum->used) {
        sum->crc = crc32_z(checksum_flush(sum), bytes, size);
    } else if (size > 0) {
        memcpy(sum->waiting + sum->used, bytes, size);
        sum->used += size;
    }
}

static void checksum_add_whole(struct checksum *sum, int64_t value)
{
    checksum_add(sum, &value, sizeof value);
}

/* SQLite keeps neither the sign of a zero nor the bits of a NaN. */
static void checksum_add_real(struct checksum *sum, double value)
{
    double plain = isnan(value) ? NAN : value + 0.0;
    checksum_add(sum, &plain, sizeof plain);
}

static void checksum_start(struct checksum *sum, int64_t session)
{
    sum->crc = sum->used = 0;
    checksum_add_whole(sum, session);
}

static int64_t whole_of(enum column_type type, const void *field)
{
    return type == TRUTH  ? *(const bool *)field
           : type == BITS ? *(const uint32_t *)field
                          : *(const int64_t *)field;
}

uint32_t table_checksum(enum table_id table, int64_t session, const void *row)
{
    struct checksum sum;
    checksum_start(&sum, session);
    for (const struct column *column = tables[table].columns; column->name; column++) {
        const void *field = (const char *)row + column->offset;
        const char *const *text = field;
        const struct blob *blob = field;
        if (column->type == TEXT)
            checksum_add(&sum, *text, strlen(*text) + 1);
        else if (column->type == BLOB)
            checksum_add(&sum, blob->bytes, blob->size);
        else if (column->type == REAL)
            checksum_add_real(&sum, *(const double *)field);
        else
            checksum_add_whole(&sum, whole_of(column->type, field));
    }
    return checksum_flush(&sum);
}

/* ---- Rows ---- */

static void bind_column(sqlite3_stmt *insert, int index, enum column_type type, const void *field)
{
    if (type == TEXT) {
        sqlite3_bind_text(insert, index, *(const char *const *)field, -1, SQLITE_STATIC);
    } else if (type == BLOB) {
        const struct blob *blob = field;
        sqlite3_bind_blob64(insert, index, blob->size ? blob->bytes : "", blob->size,
                            SQLITE_STATIC);
    } else if (type == REAL) {
        sqlite3_bind_double(insert, index, *(const double *)field);
    } else if (type == TIME && whole_of(type, field) == NEVER) {
        sqlite3_bind_null(insert, index);
    } else {
        sqlite3_bind_int64(insert, index, whole_of(type, field));
    }
}

void table_bind(enum table_id table, sqlite3_stmt *insert, int64_t session, const void *row)
{
    int index = 1;
    for (const struct column *column = tables[table].columns; column->name; column++)
        bind_column(insert, index++, column->type, (const char *)row + column->offset);
    sqlite3_bind_int64(insert, index++, table_checksum(table, session, row));
    if (table != SESSIONS)
        sqlite3_bind_int64(insert, index, session);
}

static void read_column(sqlite3_value *value, enum column_type type, void *field,
                        struct checksum *sum)
{
    if (type == TEXT) {
        const char *text = (const char *)sqlite3_value_text(value);
        text = text ? text : "";
        *(const char **)field = text;
        checksum_add(sum, text, strlen(text) + 1);
    } else if (type == BLOB) {
        struct blob *blob = field;
        blob->bytes = sqlite3_value_blob(value);
        blob->size = (size_t)sqlite3_value_bytes(value);
        checksum_add(sum, blob->bytes, blob->size);
    } else if (type == REAL) {
        bool missing = sqlite3_value_type(value) == SQLITE_NULL;
        *(double *)field = missing ? NAN : sqlite3_value_double(value);
        checksum_add_real(sum, *(double *)field);
    } else {
        bool never = type == TIME && sqlite3_value_type(value) == SQLITE_NULL;
        int64_t whole = never ? NEVER : sqlite3_value_int64(value);
        if (type == TRUTH)
            *(bool *)field = whole != 0;
        else if (type == BITS)
            *(uint32_t *)field = (uint32_t)whole;
        else
            *(int64_t *)field = whole;
        checksum_add_whole(sum, whole);
    }
}

/* Values straight from a statement are safe to read because a handle has one thread. */
bool table_read(enum table_id table, sqlite3_stmt *select, int64_t session, union row *row)
{
    struct checksum sum;
    checksum_start(&sum, session);
    int index = 1;
    for (const struct column *column = tables[table].columns; column->name; column++)
        read_column(sqlite3_column_value(select, index++), column->type,
                    (char *)row + column->offset, &sum);
    return sqlite3_column_int64(select, index) == checksum_flush(&sum);
}
