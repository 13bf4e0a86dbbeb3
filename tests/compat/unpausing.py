"""Turns a library of format 1, of one session with one pause, into what it would be without the pause."""

import sqlite3
import struct
import zlib
from contextlib import closing

ENCODINGS = {"TEXT": lambda value: value.encode() + b"\0",
             "REAL": lambda value: struct.pack("<d", float("nan") if value is None else value),
             "INTEGER": lambda value: struct.pack("<q", 2**63 - 1 if value is None else value)}


def renew_checksums(library, table):
    kinds = [column[2] for column in library.execute(f"PRAGMA table_info({table})")][1:-1]
    for row, *values, _ in library.execute(f"SELECT * FROM {table}").fetchall():
        checksum = zlib.crc32(b"".join(ENCODINGS[kind](value) for kind, value in zip(kinds, values)))
        library.execute(f"UPDATE {table} SET checksum = ? WHERE id = ?", (checksum, row))


def cut_out_pause(path):
    with closing(sqlite3.connect(path)) as library, library:
        triggers = library.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _ in triggers:
            library.execute(f"DROP TRIGGER {name}")
        (start,), (end,) = library.execute("SELECT time_ns FROM events WHERE name = 'pause' ORDER BY id")
        library.execute("DELETE FROM events WHERE time_ns BETWEEN ? AND ?", (start, end))
        library.execute("UPDATE events SET time_ns = time_ns - ? WHERE time_ns > ?", (end - start, end))
        library.execute("UPDATE endings SET length_ns = length_ns - ?, events = (SELECT count(*) FROM events)",
                        (end - start,))
        for table in ("events", "endings"):
            renew_checksums(library, table)
        for _, definition in triggers:
            library.execute(definition)
