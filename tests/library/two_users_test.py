"""One user records in a library, and another, who may write only its folder, reads it."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

import program
from program import first, table
from sessions import run

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="skipped: only root can act as two users")
OWNER, READER = ({"user": number, "group": number, "extra_groups": []} for number in (61001, 61002))


@pytest.fixture(autouse=True)
def shared_folder(scratch, monkeypatch):
    """Other users can reach neither pytest's folders nor, perhaps, the build."""
    with tempfile.TemporaryDirectory() as top:
        os.chmod(top, 0o755)
        monkeypatch.setattr(program, "FIRST", shutil.copy(program.FIRST, top))
        folder = Path(top, "data")
        folder.mkdir()
        folder.chmod(0o1777)
        monkeypatch.chdir(folder)
        record()
        yield
        os.chdir(scratch)


def record(status=0):
    return first("run", "delay", "--fast", "--subjects", "a", "--set", "TRIALS=2", "-o", "a.first", status=status, **OWNER)


def close_last_from_python():
    with closing(sqlite3.connect("a.first")) as database:
        database.execute("PRAGMA journal_mode = WAL")


def leave_log(user, *endings):
    for ending in endings:
        Path("a.first" + ending).touch(0o644)
        os.chown("a.first" + ending, user["user"], user["group"])


@pytest.mark.parametrize("command", ["analyze", "verify", "info", "events", "replay"])
def test_reading_leaves_nothing_that_keeps_the_owner_out(command):
    close_last_from_python()
    first(command, "a.first", **READER)
    assert os.listdir() == ["a.first"]
    record()
    assert len(table("analyze", "a.first", **READER)) == 4


def test_a_log_without_its_index_is_read_without_making_one():
    close_last_from_python()
    with closing(sqlite3.connect("a.first")) as holder:
        holder.execute("SELECT * FROM sessions").fetchall()
        holder.execute("BEGIN")
        holder.execute("SELECT * FROM sessions").fetchall()
        run("delay", "--subjects", "a", TRIALS=3)
        os.system("cp -p a.first b.first; cp -p a.first-wal b.first-wal")
    assert os.path.getsize("b.first-wal") > 0
    assert len(table("analyze", "b.first", **READER)) == 5 and not os.path.exists("b.first-shm")


def test_an_empty_log_that_another_user_left_is_removed_or_named():
    close_last_from_python()
    leave_log(READER, "-wal", "-shm")
    assert "-wal and -shm files beside it are another user's" in record(status=1).stderr
    os.chmod(".", 0o777)
    record()
    assert os.listdir() == ["a.first"]
