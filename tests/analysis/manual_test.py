"""Runs the examples in the manual's pages on data.

A block after "`name`:" is saved under that name. A text block without a name is only for reading.
"""

import os
import re
import sqlite3
import struct
import subprocess
import sys
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from program import BUILD, ROOT, table
from sessions import run


def follow(page):
    """Returns what the page's commands printed."""
    path = os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]])
    printed = ""
    for name, language, body in re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S):
        if language == "text" and not name:
            continue
        if language != "sh":
            Path(name).write_text(body)
            continue
        for command in re.split(r"(?<!\|)\n", body.strip()):
            result = subprocess.run(["bash", "-o", "pipefail", "-c", command], env={**os.environ, "PATH": path},
                                    stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
            assert result.returncode == 0, (command, result.stderr[-2000:])
            printed += result.stdout
    return printed


def test_scoring():
    assert ",at_us," in follow("scoring.md")


def test_analysis():
    printed = follow("analysis.md")
    rows = table("analyze", "study.first", "--type", "cs+", "--set", "CRITERION=0.75")
    assert f"\n{sum(row['cr'] == '1' and float(row['cr_latency_ms']) < 250 for row in rows)} early CRs" in printed
    assert f"\n{table('analyze', 'rats.first')[0]['responses']} presses" in printed
    assert re.search(r"^type:day +3 ", printed, re.M)
    assert len(Path("all.csv").read_text().splitlines()) == 1 + len(table("analyze", "study.first"))


def test_plots():
    assert "Cumulative responses" in follow("plots.md") and Path("study.html").exists()


def test_exchange():
    assert ",lever,30,3,1,6," in follow("exchange.md")


def test_library():
    peaks = [float(peak) for peak in re.findall(r"^peak (\S+)", follow("library.md"), re.M)]
    (row,) = table("analyze", "study.first", "--session", 1, "--subject", "S1", "--trial", 50)
    assert peaks == pytest.approx([float(row["max_amplitude"])] * 2, abs=1e-3)


def test_the_format_is_as_the_manual_says():
    run("delay", TRIALS=10)
    manual = (ROOT / "docs/library.md").read_text()
    encode = {"TEXT": lambda v: v.encode() + b"\0", "BLOB": bytes,
              "REAL": lambda v: struct.pack("<d", float("nan") if v is None else v),
              "INTEGER": lambda v: struct.pack("<q", 2**63 - 1 if v is None else v)}
    with closing(sqlite3.connect("a.first")) as library:
        assert library.execute("PRAGMA application_id").fetchone() == (0x46525354,)
        for (name,) in library.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            columns = library.execute(f"PRAGMA table_info({name})").fetchall()[1:-1]
            assert all(f"`{column[1]}`" in manual for column in columns)
            for _, *values, checksum in library.execute(f"SELECT * FROM {name}"):
                summed = b"".join(encode[column[2]](value) for column, value in zip(columns, values))
                assert zlib.crc32(bytes(8 * (name == "sessions")) + summed) == checksum
