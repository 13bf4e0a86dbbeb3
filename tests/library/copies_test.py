"""Backups made in mid-session, copies without their log, and files that are cut short."""

import os
import shutil
import sqlite3
import struct
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from program import first, table
from sessions import BRISK, assert_replays, query, read_until, run, settings, started
from traces import scores

TABLES = ("sessions", "endings", "subjects", "details", "trials", "events")


def contents(library):
    return [query(f"SELECT * FROM {name}", library) for name in TABLES]


def back_up(library, backup):
    with closing(sqlite3.connect(library)) as source, closing(sqlite3.connect(backup)) as target:
        source.backup(target)
        target.execute("PRAGMA journal_mode = DELETE")


def add_event(library, name, text):
    """To session 1, with the checksum that the manual gives."""
    summed = struct.pack("<3q", 1, 9, 2**63 - 1) + f"\0{name}\0".encode() + struct.pack("<d", 0) + f"{text}\0".encode()
    with closing(sqlite3.connect(library)) as database, database:
        database.execute("INSERT INTO events VALUES (NULL, 1, 9, NULL, '', ?, 0, ?, ?)", (name, text, zlib.crc32(summed)))


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """whole.first, two earlier backups of it, and bare.first, a copy without its log."""
    folder = tmp_path_factory.mktemp("copies")
    whole = folder / "whole.first"
    with started("run", "delay", "-o", whole, "--subjects", "a", *BRISK, *settings(TRIALS=7)) as process:
        read_until(process, "Trial 1 ")
        back_up(whole, folder / "early.first")
        shutil.copyfile(whole, folder / "bare.first")
        read_until(process, "Trial 4 ")
        back_up(whole, folder / "late.first")
        assert process.wait() == 0
    return folder


@pytest.fixture
def copies(recorded, scratch):
    shutil.copytree(recorded, scratch, dirs_exist_ok=True)


# ---- Copies of one session ----

@pytest.mark.parametrize("order", ["early whole", "whole early", "early late whole", "late early whole", "bare whole"])
def test_partial_and_whole_copies_merge_to_the_whole_in_any_order(copies, order):
    for name in order.split():
        first("merge", f"{name}.first", "-o", "apart.first")
    first("merge", *(f"{name}.first" for name in order.split()), "-o", "together.first")
    assert contents("apart.first") == contents("together.first") == contents("whole.first")


def test_a_copy_is_completed_after_later_sessions_were_added(copies):
    run("jaw", library="early.first", TRIALS=2)
    assert "the rest of 1" in first("merge", "whole.first", "-o", "early.first").stderr
    assert "1 was already in it" in first("merge", "whole.first", "-o", "early.first").stderr
    assert "ok. 2 sessions" in first("verify", "early.first").stdout
    assert scores("early.first", "--session", 1) == scores("whole.first")
    assert_replays("early.first")


@pytest.mark.parametrize("noted", ["whole", "early"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_note_added_to_one_copy_is_kept(copies, noted, step):
    shutil.copyfile("whole.first", "plain.first")
    add_event(f"{noted}.first", "note", "sneezed")
    for name in ["early", "plain", "whole"][::step] * 2:
        first("merge", f"{name}.first", "-o", "all.first")
    events = "SELECT name, time_ns, text FROM events"
    assert sorted(query(events, "all.first")) == sorted(query(events, "plain.first") + [("note", 9, "sneezed")])
    first("verify", "all.first")


def test_copies_that_disagree_are_not_mixed(copies):
    add_event("early.first", "lever", "")
    before = contents("early.first")
    assert "the same session, as its 1, with other events" in first("merge", "whole.first", "-o", "early.first", status=1).stderr
    assert contents("early.first") == before


@pytest.mark.parametrize("step", [1, -1])
def test_analyze_takes_the_fullest_copy_alone(copies, step):
    result = first("analyze", *["early.first", "whole.first", "late.first"][::step], "--by", "session")
    assert result.stdout == first("analyze", "whole.first", "--by", "session").stdout
    assert "early.first: session 1 is left out, since whole.first has" in result.stderr


# ---- A copy without its log ----

def test_a_copy_without_its_log_is_said_to_be_incomplete_every_time(copies):
    before = Path("bare.first").read_bytes()
    for command in (["analyze"], ["info"], ["events"], ["merge", "-o", "b.first"]):
        assert "bare.first is without its -wal file" in first(*command, "bare.first").stderr
    assert "INCOMPLETE" in first("verify", "bare.first", status=1).stdout
    assert Path("bare.first").read_bytes() == before
    assert "without its -wal file" in run("delay", library="bare.first", TRIALS=1).stderr


def test_a_session_that_was_only_in_the_log_is_missed():
    run("delay", TRIALS=1)
    with closing(sqlite3.connect("a.first")) as writer:
        writer.executescript("PRAGMA journal_mode = WAL; INSERT INTO sessions (uuid) VALUES ('new')")
        shutil.copyfile("a.first", "bare.first")
    verdict = first("verify", "bare.first").stdout
    assert "-wal" in verdict and "ok" not in verdict


def test_a_killed_library_with_its_log_raises_no_doubt():
    with started("run", "delay", "-o", "a.first", *BRISK) as process:
        read_until(process, "Trial 1 ")
    for _ in range(2):
        result = first("verify", "a.first")
        assert "ok." in result.stdout and result.stderr == "" and os.listdir() == ["a.first"]


# ---- A file that is cut short ----

@pytest.mark.parametrize("lost", [1, 100, 16384, 16385])
def test_nothing_is_added_to_a_library_that_is_cut_short(lost):
    run("delay", TRIALS=9)
    run("delay", library="b.first", TRIALS=1)
    short = Path("a.first").read_bytes()[:-lost]
    Path("a.first").write_bytes(short)
    for result in (run("delay", status=1), first("merge", "b.first", "-o", "a.first", status=1),
                   first("verify", "a.first", status=1), first("analyze", "a.first", status=1)):
        assert f"a.first: cut short by {lost} byte" in result.stderr
    assert Path("a.first").read_bytes() == short


def test_merge_saves_the_sessions_that_lie_before_the_cut():
    sizes = []
    for seed in range(6):
        run("delay", seed=seed, TRIALS=60)
        sizes.append(os.path.getsize("a.first"))
    whole = Path("a.first").read_bytes()
    for intact, size in [(2, sizes[1]), (4, sizes[3] + 40001), (5, sizes[5] - 1)]:
        Path("cut.first").write_bytes(whole[:size])
        said = first("merge", "cut.first", "-o", f"{size}.first", status=1).stderr
        saved = len(query("SELECT id FROM sessions", f"{size}.first"))
        assert saved >= intact and all(f"session {n} was not copied" in said for n in range(saved + 1, 7))
        first("verify", f"{size}.first")
        assert scores(f"{size}.first") == scores("a.first", "--session", f"1-{saved}")
        assert table("events", f"{size}.first") == table("events", "a.first", "--session", f"1-{saved}")


def test_a_session_that_lost_only_its_details_is_saved_and_can_be_completed():
    run("delay", "--sessions", 8, "--subjects", "a", TRIALS=2)
    [(first_moved,)] = query("SELECT min(pageno) FROM dbstat WHERE name = 'details' AND pagetype = 'leaf'")
    Path("cut.first").write_bytes(Path("a.first").read_bytes()[:(first_moved - 1) * 16384])
    assert "session 1 has all its trials and events" in first("merge", "cut.first", "-o", "b.first", status=1).stderr
    assert query("SELECT * FROM trials WHERE session = 1", "b.first") == query("SELECT * FROM trials WHERE session = 1")
    first("merge", "a.first", "-o", "b.first")
    assert first("replay", "b.first").stdout == first("replay", "a.first").stdout
