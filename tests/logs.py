"""Adds events to a recorded session, as if an operator had been there."""

import math
import sqlite3
import struct
import zlib
from contextlib import closing

NEVER = 2**63 - 1


def add_events(rows, library="a.first", session=1):
    """A row is (seconds, name, value or text), with True after it if the event was planned."""
    with closing(sqlite3.connect(library)) as db, db:
        for seconds, name, what, *planned in rows:
            time = round(seconds * 1e9)
            value, text = (math.nan, what) if isinstance(what, str) else (what, "")
            checksum = zlib.crc32(struct.pack("<qqq", session, time, time if planned else NEVER)
                                  + f"\0{name}\0".encode() + struct.pack("<d", value) + f"{text}\0".encode())
            db.execute("INSERT INTO events (session, time_ns, planned_ns, subject, name, value, text, checksum)"
                       " VALUES (?, ?, ?, '', ?, ?, ?, ?)",
                       (session, time, time if planned else None, name, None if text else value, text, checksum))
