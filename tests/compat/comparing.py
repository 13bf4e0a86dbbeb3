"""Compares today's tables with a release's. A table is a list of rows, and its first is the heading."""

import csv
import io
import sqlite3
from contextlib import closing

from corrections import corrections
from programs import TODAY


def parsed(text):
    return list(csv.reader(io.StringIO(text)))


def stored(library, table):
    """A table of a library, as a user's own R or Python reads it."""
    with closing(sqlite3.connect(f"file:{library}?mode=ro", uri=True)) as connection:
        cursor = connection.execute(f"SELECT * FROM {table} ORDER BY id")
        return [[column[0] for column in cursor.description], *cursor]


def rows_of(table, columns):
    places = [table[0].index(column) for column in columns]
    return [{column: row[place] for column, place in zip(columns, places)} for row in table[1:]]


def assert_same_rows(release, case, old, new):
    excuses = corrections(release, case)
    new = [row for row in new if not (any(excuse.added(row) for excuse in excuses) and row not in old)]
    for number, (was, now) in enumerate(zip(old, new), 1):
        wrong = was != now and {
            column: (was[column], now[column]) for column in was
            if was[column] != now[column] and not any(excuse.changed(column, was, now) for excuse in excuses)}
        assert not wrong, f"{case}, row {number}, as (released, today): {wrong}"[:1500]
    assert len(new) == len(old), f"{case}: {len(old)} rows have become {len(new)}"


def assert_same_table(release, case, old, new):
    """The old columns keep their places and their values. New ones may follow them."""
    assert new[0][:len(old[0])] == old[0], f"{case}: the columns have changed"
    assert_same_rows(release, case, rows_of(old, old[0]), rows_of(new, old[0]))


def assert_same_records(release, case, old_library, new_library):
    """Two libraries, each written by its own program, hold the same subjects, events and samples."""
    old, new = parsed(release("events", old_library)), parsed(TODAY("events", new_library))
    assert len(old) > 1
    assert_same_table(release, f"{case}: events", old, new)
    for table in ("subjects", "trials"):
        old, new = stored(old_library, table), stored(new_library, table)
        columns = [column for column in old[0] if column != "checksum"]
        assert_same_rows(release, f"{case}: stored {table}", rows_of(old, columns), rows_of(new, columns))
