#include "library/tables.h"

#include <math.h>
#include <string.h>

#include "library/crc.h"

enum column_type {
    TEXT,  /* const char * */
    WHOLE, /* int64_t or uint64_t */
    TIME,  /* nanos; NEVER is NULL */
    TRUTH, /* bool */
    BITS,  /* uint32_t */
    REAL,  /* double; NAN is NULL */
    BLOB,  /* struct blob */
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is for reading the tables */
struct column {
    const char *name; /* NULL after the last */
    enum column_type type;
    size_t offset;
    int since; /* the format that brought it; within a table that came later, 1 */
};

#define AT(member) offsetof(union row, member)

static const struct column session_columns[] = {
    {"uuid", TEXT, AT(session.uuid), 1},         {"date", TEXT, AT(session.date), 1},
    {"protocol", TEXT, AT(session.protocol), 1}, {"rule", TEXT, AT(session.rule), 1},
    {"station", TEXT, AT(session.station), 1},   {"program", TEXT, AT(session.program), 1},
    {"seed", WHOLE, AT(session.seed), 1},        {"simulated", TRUTH, AT(session.simulated), 1},
    {"resumes", TEXT, AT(session.resumes), 1},   {0},
};

static const struct column ending_columns[] = {
    {"outcome", TEXT, AT(ending.outcome), 1},
    {"length_ns", TIME, AT(ending.length), 1},
    {"subjects", WHOLE, AT(ending.counts[SUBJECTS]), 1},
    {"details", WHOLE, AT(ending.counts[DETAILS]), 1},
    {"trials", WHOLE, AT(ending.counts[TRIALS]), 1},
    {"events", WHOLE, AT(ending.counts[EVENTS]), 1},
    {"signals", WHOLE, AT(ending.counts[SIGNALS]), 2},
    {"recordings", WHOLE, AT(ending.counts[RECORDINGS]), 2},
    {0},
};

static const struct column subject_columns[] = {
    {"name", TEXT, AT(subject.name), 1},          {"group_name", TEXT, AT(subject.group), 1},
    {"day", WHOLE, AT(subject.day), 1},           {"weight_g", REAL, AT(subject.weight_g), 1},
    {"species", TEXT, AT(subject.species), 2},    {"sex", TEXT, AT(subject.sex), 2},
    {"born", TEXT, AT(subject.born), 2},          {"age", TEXT, AT(subject.age), 2},
    {"levels", TEXT, AT(subject.levels), 2},      {"stage", WHOLE, AT(subject.stage), 2},
    {"days_met", WHOLE, AT(subject.days_met), 2}, {0},
};

static const struct column detail_columns[] = {
    {"kind", TEXT, AT(detail.kind), 1},
    {"name", TEXT, AT(detail.name), 1},
    {"text", TEXT, AT(detail.text), 1},
    {0},
};

static const struct column trial_columns[] = {
    {"subject", TEXT, AT(trial.trial.subject), 1},
    {"group_name", TEXT, AT(trial.trial.group), 1},
    {"number", WHOLE, AT(trial.trial.number), 1},
    {"label", TEXT, AT(trial.trial.label), 1},
    {"type", TEXT, AT(trial.trial.type), 1},
    {"delivered", TEXT, AT(trial.trial.delivered), 1},
    {"extra", TEXT, AT(trial.trial.extra), 1},
    {"origin_ms", REAL, AT(trial.trial.origin_ms), 1},
    {"cs_ms", REAL, AT(trial.trial.cs_ms), 1},
    {"us_ms", REAL, AT(trial.trial.us_ms), 1},
    {"planned_us_ms", REAL, AT(trial.trial.planned_us_ms), 1},
    {"late_ms", REAL, AT(trial.trial.late_ms), 1},
    {"flags", BITS, AT(trial.trial.flags), 1},
    {"first_ms", REAL, AT(trial.trial.signal.first_ms), 1},
    {"period_ms", REAL, AT(trial.trial.signal.period_ms), 1},
    {"gain", REAL, AT(trial.trial.signal.gain), 1},
    {"offset", REAL, AT(trial.trial.signal.offset), 1},
    {"units", TEXT, AT(trial.trial.signal.units), 1},
    {"encoding", TEXT, AT(trial.encoded.encoding), 1},
    {"samples", BLOB, AT(trial.encoded.samples), 1},
    {"signal", TEXT, AT(trial.trial.signal.name), 2},
    {"other_signals", WHOLE, AT(trial.trial.other_count), 2},
    {"session_trial", WHOLE, AT(trial.trial.session_trial), 2},
    {"end_ms", REAL, AT(trial.trial.end_ms), 2},
    {"inputs", TEXT, AT(trial.trial.inputs), 2},
    {0},
};

static const struct column event_columns[] = {
    {"time_ns", WHOLE, AT(event.time), 1},
    {"planned_ns", TIME, AT(event.planned), 1},
    {"subject", TEXT, AT(event.subject), 1},
    {"name", TEXT, AT(event.name), 1},
    {"value", REAL, AT(event.value), 1},
    {"text", TEXT, AT(event.text), 1},
    {0},
};

/* Those of `recordings` start at the second. */
static const struct column signal_columns[] = {
    {"session_trial", WHOLE, AT(signal.owned.session_trial), 1},
    {"subject", TEXT, AT(signal.owned.subject), 1},
    {"name", TEXT, AT(signal.owned.signal.name), 1},
    {"flags", BITS, AT(signal.owned.signal.flags), 1},
    {"first_ms", REAL, AT(signal.owned.signal.first_ms), 1},
    {"period_ms", REAL, AT(signal.owned.signal.period_ms), 1},
    {"gain", REAL, AT(signal.owned.signal.gain), 1},
    {"offset", REAL, AT(signal.owned.signal.offset), 1},
    {"units", TEXT, AT(signal.owned.signal.units), 1},
    {"encoding", TEXT, AT(signal.encoded.encoding), 1},
    {"samples", BLOB, AT(signal.encoded.samples), 1},
    {0},
};

static const struct table {
    const char *name;
    const struct column *columns;
    int since;
} tables[TABLE_COUNT] = {
    [SESSIONS] = {"sessions", session_columns, 1},
    [ENDINGS] = {"endings", ending_columns, 1},
    [SUBJECTS] = {"subjects", subject_columns, 1},
    [DETAILS] = {"details", detail_columns, 1},
    [TRIALS] = {"trials", trial_columns, 1},
    [EVENTS] = {"events", event_columns, 1},
    [SIGNALS] = {"signals", signal_columns, 2},
    [RECORDINGS] = {"recordings", signal_columns + 1, 2},
};

bool table_is_in(enum table_id table, int64_t format)
{
    return tables[table].since <= format;
}

const char *table_name(enum table_id table)
{
    return tables[table].name;
}

/* ---- SQL ---- */

static const char *const declared[] = {
    [TEXT] = "TEXT",    [WHOLE] = "INTEGER", [TIME] = "INTEGER", [TRUTH] = "INTEGER",
    [BITS] = "INTEGER", [REAL] = "REAL",     [BLOB] = "BLOB",
};

/* Later columns follow the checksum, where a migration has to put them. */
static void add_creation(enum table_id table, struct buffer *sql)
{
    const char *name = tables[table].name;
    buffer_print(sql, "CREATE TABLE %s (\n  id INTEGER PRIMARY KEY,\n", name);
    if (table != SESSIONS)
        buffer_add_text(sql, "  session INTEGER NOT NULL REFERENCES sessions,\n");
    const struct column *column = tables[table].columns;
    for (; column->since == 1; column++)
        buffer_print(sql, "  %s %s,\n", column->name, declared[column->type]);
    buffer_add_text(sql, "  checksum INTEGER");
    for (; column->name; column++)
        buffer_print(sql, ",\n  %s %s", column->name, declared[column->type]);
    const char *key = table == SESSIONS ? "uuid" : "session";
    buffer_print(sql, "\n);CREATE %sINDEX %s_by_%s ON %s (%s);",
                 table == SESSIONS || table == ENDINGS ? "UNIQUE " : "", name, key, name, key);
    if (table == SIGNALS)
        buffer_add_text(
            sql, "CREATE INDEX signals_by_trial ON signals (session, session_trial, subject);");
    static const char *const changes[] = {"update", "delete"};
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        buffer_print(sql,
                     "CREATE TRIGGER %s_no_%s BEFORE %s ON %s "
                     "BEGIN SELECT RAISE(ABORT, 'recorded data is never changed'); END;",
                     name, changes[i], changes[i], name);
}

void table_add_schema(enum table_id table, int64_t format, struct buffer *sql)
{
    if (!table_is_in(table, format))
        return add_creation(table, sql);
    for (const struct column *column = tables[table].columns; column->name; column++)
        if (column->since > format)
            buffer_print(sql, "ALTER TABLE %s ADD COLUMN %s %s;", tables[table].name, column->name,
                         declared[column->type]);
}

static void add_column_names(enum table_id table, int64_t format, struct buffer *sql)
{
    for (const struct column *column = tables[table].columns; column->name; column++)
        buffer_print(sql, "%s, ", column->since <= format ? column->name : "NULL");
    buffer_add_text(sql, "checksum");
}

static void add_insert(enum table_id table, struct buffer *sql)
{
    buffer_print(sql, "INSERT INTO %s (", tables[table].name);
    add_column_names(table, FORMAT, sql);
    buffer_add_text(sql, table == SESSIONS ? ") VALUES (?" : ", session) VALUES (?, ?");
    for (const struct column *column = tables[table].columns; column->name; column++)
        buffer_add_text(sql, ", ?");
    buffer_add_text(sql, ")");
}

void table_add_statement(enum table_id table, enum statement_kind kind, int64_t format,
                         bool indexed, struct buffer *sql)
{
    const char *name = tables[table].name;
    if (kind == INSERT)
        return add_insert(table, sql);
    if (kind == EXTENT)
        return buffer_print(sql, "SELECT min(id), max(id), count(*) FROM %s WHERE session = ?1",
                            name);
    /* Each aggregate alone takes a third of the time, but a damaged index could mislead it. */
    if (kind == QUICK_EXTENT)
        return buffer_print(sql,
                            "SELECT * FROM (SELECT min(id) AS low FROM %s WHERE session = ?1), "
                            "(SELECT max(id) AS high FROM %s WHERE session = ?1), "
                            "(SELECT count(*) AS n FROM %s WHERE session = ?1) "
                            "WHERE high - low + 1 = n",
                            name, name, name);
    buffer_add_text(sql, "SELECT id, ");
    add_column_names(table, format, sql);
    buffer_print(sql, " FROM %s %sWHERE %s", name, indexed ? "" : "NOT INDEXED ",
                 table == SESSIONS ? "" : "session = ?1 AND ");
    /* The plus signs keep SQLite from going through the whole session by its ids. */
    buffer_add_text(sql, kind == SELECT ? "id BETWEEN ?2 AND ?3 ORDER BY id"
                                        : "session_trial = ?4 AND subject IN ('', ?5) AND "
                                          "+id BETWEEN ?2 AND ?3 ORDER BY +id");
}

/* ---- Checksums ---- */

/* Small values are gathered, since CRC-32 is several times faster on long runs. */
struct checksum {
    uint32_t crc;
    size_t used;
    uint8_t waiting[512];
};

static uint32_t checksum_flush(struct checksum *sum)
{
    sum->crc = crc_add(sum->crc, sum->waiting, sum->used);
    sum->used = 0;
    return sum->crc;
}

static inline void checksum_add(struct checksum *sum, const void *bytes, size_t size)
{
    if (size > sizeof sum->waiting - sum->used) {
        sum->crc = crc_add(checksum_flush(sum), bytes, size);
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
    sum->crc = 0;
    sum->used = 0;
    checksum_add_whole(sum, session);
}

static int64_t whole_of(enum column_type type, const void *field)
{
    return type == TRUTH  ? *(const bool *)field
           : type == BITS ? *(const uint32_t *)field
                          : *(const int64_t *)field;
}

static bool is_empty(enum column_type type, const void *field)
{
    return type == TEXT   ? !**(const char *const *)field
           : type == REAL ? isnan(*(const double *)field)
                          : whole_of(type, field) == 0;
}

uint32_t table_checksum(enum table_id table, int64_t session, const void *row)
{
    struct checksum sum;
    checksum_start(&sum, session);
    for (const struct column *column = tables[table].columns; column->name; column++) {
        const void *field = (const char *)row + column->offset;
        const char *const *text = field;
        const struct blob *blob = field;
        if (column->since > 1 && is_empty(column->type, field))
            continue;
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

/* False if the field cannot hold what is there. */
static bool read_column(sqlite3_value *value, enum column_type type, void *field)
{
    if (type == TEXT) {
        *(const char **)field = (const char *)sqlite3_value_text(value) ?: "";
    } else if (type == BLOB) {
        struct blob *blob = field;
        blob->bytes = sqlite3_value_blob(value);
        blob->size = (size_t)sqlite3_value_bytes(value);
    } else if (type == REAL) {
        bool missing = sqlite3_value_type(value) == SQLITE_NULL;
        *(double *)field = missing ? NAN : sqlite3_value_double(value);
    } else {
        bool never = type == TIME && sqlite3_value_type(value) == SQLITE_NULL;
        int64_t whole = never ? NEVER : sqlite3_value_int64(value);
        if (type == TRUTH)
            *(bool *)field = whole != 0;
        else if (type == BITS)
            *(uint32_t *)field = (uint32_t)whole;
        else
            *(int64_t *)field = whole;
        return whole_of(type, field) == whole;
    }
    return true;
}

/* Values straight from a statement are safe to read because a handle has one thread. */
bool table_read(enum table_id table, sqlite3_stmt *select, int64_t session, union row *row)
{
    int index = 1;
    bool fits = true;
    for (const struct column *column = tables[table].columns; column->name; column++)
        fits &= read_column(sqlite3_column_value(select, index++), column->type,
                            (char *)row + column->offset);
    return fits && sqlite3_column_int64(select, index) == table_checksum(table, session, row);
}
