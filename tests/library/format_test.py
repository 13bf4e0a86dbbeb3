"""A library of each format, which every later FIRST must still read. The files are never made again."""

import gzip
import itertools
import signal
import subprocess
from pathlib import Path

import pytest

from program import BUILD, FIRST, ROOT, first, table
from sessions import preloading, query, run
from traces import pick


def unpack(format_number, path):
    for stale in Path().glob(f"{path}-*"):
        stale.unlink()
    Path(path).write_bytes(gzip.decompress((ROOT / f"tests/fixtures/format-{format_number}.first.gz").read_bytes()))


@pytest.fixture(autouse=True)
def old_library():
    """Ten trials of delay for two subjects, and then four reinforcers on a fixed ratio of 3."""
    unpack(1, "old.first")


def test_it_verifies_and_can_be_added_to():
    assert "ok. 2 sessions, 20 trials" in first("verify", "old.first").stdout
    first("run", "delay", "--fast", "--set", "TRIALS=1", "-o", "old.first")
    assert "ok. 3 sessions, 26 trials" in first("verify", "old.first").stdout


def test_it_is_analysed():
    rows = table("analyze", "old.first", "--subject", "Bo")
    assert [pick(row, "type us_ms") for row in rows] == [("paired", "500")] * 9 + [("probe", "")]
    assert all(float(row["ur_amplitude"]) > 3 for row in rows[:9])
    (row,) = table("analyze", "old.first", "--session", 2, "--response", "lever")
    assert pick(row, "subject responses reinforcers") == ("Cy", "12", "4")


def test_it_replays():
    result = first("replay", "old.first")
    assert (result.stdout + result.stderr).count("the same") == 2

def test_reading_changes_nothing():
    before = Path("old.first").read_bytes()
    for command in (["analyze"], ["info"], ["verify"], ["replay"], ["export", "--format", "csv"], ["merge", "-o", "b.first"]):
        first(command[0], "old.first", *command[1:])
    assert Path("old.first").read_bytes() == before and query("PRAGMA user_version", "b.first") == [(2,)]
    assert len(table("analyze", "old.first", "--signal", "response")) == 20


def test_a_kill_at_any_write_of_the_migration_leaves_one_format_or_the_other_whole():
    tables = ("sessions", "endings", "subjects", "details", "trials", "events")
    rows = {name: query(f"SELECT * FROM {name}", "old.first") for name in tables}
    run("delay", "--subjects", "z", TRIALS=1)
    formats = []
    for write in itertools.count(1):
        unpack(1, "old.first")
        status = subprocess.run([FIRST, "merge", "a.first", "-o", "old.first"], capture_output=True, check=False,
                                env=preloading(BUILD / "tests/faulty_disk.so", FIRST_DIE_AT=str(write))).returncode
        assert status in (0, -signal.SIGKILL)
        first("verify", "old.first")
        formats += query("PRAGMA user_version", "old.first")[0]
        assert bool(query("SELECT 1 FROM sqlite_master WHERE name = 'signals'", "old.first")) == (formats[-1] == 2)
        for name, before in rows.items():
            assert [row[:len(before[0])] for row in query(f"SELECT * FROM {name}", "old.first")][:len(before)] == before
        if formats[-3:] == [2, 2, 2]:
            break
    assert formats.count(1) > 5 and formats == sorted(formats)
    first("merge", "a.first", "-o", "old.first")
    assert first("replay", "old.first").stdout.count("the same") == 3


def test_format_2():
    """Two trials of `wheel` for a mouse, recorded continuously; then five of `five-choice` at stage 2."""
    unpack(2, "two.first")
    assert "ok. 2 sessions, 7 trials" in first("verify", "two.first").stdout
    assert first("replay", "two.first").stdout.count("the same") == 2
    assert "species Mus musculus, sex F, born 2026-09-01" in first("info", "two.first").stdout
    rows = table("analyze", "two.first", "--by", "trial")
    assert sorted(row["laser_on"] for row in rows[:2]) == ["0", "1"] and all(row["speed"] for row in rows[:2])
    assert [pick(row, "status stage cue_ms") for row in rows[2:]] == [("no-signal", "2", "4000")] * 5
    assert "2 trials" in first("cut", "two.first", "-o", "cut.first").stderr
