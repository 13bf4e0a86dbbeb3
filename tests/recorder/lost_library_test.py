"""A library is deleted, moved or overwritten while a session is being recorded in it."""

import glob
import os
import shutil
import signal
from pathlib import Path

import pytest

from program import first, table
from sessions import BRISK, assert_replays, eventually, outcomes, query, read_until, run, settings, started

LIBRARY = "data/a.first"
TRIALS = 4
SESSION = ["--subjects", "a", "--seed", 5, *BRISK, *settings(TRIALS=TRIALS)]
OUTPUTS = "SELECT name, value FROM events WHERE name IN ('tone', 'shock', 'trial', 'session') AND session = 1"


def relink():
    os.remove(LIBRARY)
    os.symlink("../other.first", LIBRARY)


MISHAPS = {
    "deleted": lambda: os.remove(LIBRARY),
    "folder deleted": lambda: shutil.rmtree("data"),
    "renamed": lambda: os.rename(LIBRARY, "data/b.first"),
    "folder renamed": lambda: os.rename("data", "moved"),
    "other moved over it": lambda: os.rename("other.first", LIBRARY),
    "backup moved over it": lambda: os.rename("backup.first", LIBRARY),
    "other copied over it": lambda: shutil.copyfile("other.first", LIBRARY),
    "backup copied over it": lambda: shutil.copyfile("backup.first", LIBRARY),
    "emptied": lambda: os.truncate(LIBRARY, 0),
    "cut short": lambda: os.truncate(LIBRARY, 100000),
    "log deleted": lambda: os.remove(LIBRARY + "-wal"),
    "log's index deleted": lambda: os.remove(LIBRARY + "-shm"),
    "link changed": relink,
    "link's file deleted": lambda: os.remove("real.first"),
}


@pytest.fixture(autouse=True)
def folder(scratch):
    (scratch / "data").mkdir()


def rescue_files():
    return glob.glob("**/rescue-*.first", recursive=True)


def while_stopped(process, act):
    process.send_signal(signal.SIGSTOP)
    act()
    process.send_signal(signal.SIGCONT)


def assert_whole(library):
    first("verify", library)
    assert query("SELECT number FROM trials", library) == [(n,) for n in range(1, TRIALS + 1)]
    assert outcomes(library) == ["finished"] and query("SELECT resumes FROM sessions", library) == [("",)]
    assert query(OUTPUTS, library).count(("tone", 1)) == TRIALS
    assert_replays(library)


@pytest.mark.parametrize("mishap", MISHAPS)
def test_the_operator_is_told_and_a_rescue_file_has_the_whole_session(mishap):
    run("delay", library="other.first", TRIALS=9)
    other = Path("other.first").read_bytes()
    if "link" in mishap:
        os.symlink("../real.first", LIBRARY)
    with started("run", "delay", "-o", LIBRARY, *SESSION) as process:
        read_until(process, "Trial 1 ")
        shutil.copyfile(LIBRARY, "backup.first")
        read_until(process, "Trial 2 ")
        while_stopped(process, MISHAPS[mishap])
        said = process.stderr.read()
        assert process.wait() == 1, said
    [rescue] = rescue_files()
    assert f"{LIBRARY}: " in said and os.path.basename(rescue) in said.partition("first merge")[2]
    assert_whole(rescue)
    if mishap.startswith("other"):
        assert Path(LIBRARY).read_bytes() == other and glob.glob(LIBRARY + "-*") == []
    if mishap.startswith(("backup", "log")):
        first("merge", rescue, "-o", LIBRARY)
        assert_whole(LIBRARY)


def test_a_library_that_is_renamed_just_before_a_kill_has_every_announced_trial():
    with started("run", "delay", "-o", LIBRARY, *SESSION, *settings(TRIALS=99, ITI_MEAN=300)) as process:
        read_until(process, "Trial 3 ")
        while_stopped(process, lambda: (os.rename(LIBRARY, "b.first"), process.kill()))
    assert [row["trial"] for row in table("analyze", "b.first")][:3] == ["1", "2", "3"]


def test_the_rescue_file_outlives_a_kill_and_the_session_resumes_once_it_is_merged():
    with started("run", "delay", "-o", LIBRARY, *SESSION, *settings(TRIALS=30)) as process:
        read_until(process, "Trial 1 ")
        os.rename(LIBRARY, "b.first")
        read_until(process, "Nothing is lost")
        announced = int(read_until(process, "Trial ").split("Trial ")[1].split()[0])
    [rescue] = rescue_files()
    assert query("SELECT number FROM trials", rescue)[:announced] == [(n,) for n in range(1, announced + 1)]
    os.rename("b.first", LIBRARY)
    resume = ["run", "delay", "--fast", "-o", LIBRARY, "--resume"]
    assert rescue in first(*resume, status=1).stderr
    first("merge", rescue, "-o", LIBRARY)
    first(*resume)
    assert query("SELECT number FROM trials", LIBRARY) == [(n,) for n in range(1, 31)]


def test_a_rescue_file_that_is_deleted_too_is_written_again():
    with started("run", "delay", "-o", LIBRARY, *SESSION) as process:
        read_until(process, "Trial 1 ")
        os.remove(LIBRARY)
        read_until(process, "Nothing is lost")
        while_stopped(process, lambda: shutil.rmtree("data"))
        assert "Nothing is lost" in process.stderr.read() and process.wait() == 1
    [rescue] = rescue_files()
    assert_whole(rescue)


def test_a_session_too_long_for_memory_is_rescued_sample_for_sample():
    options = ["--fast", "--quiet", "--seed", 2, *settings(TRIALS=100, AFTER_MS=30000)]
    first("run", "delay", "-o", "right.first", *options)
    with started("run", "delay", "-o", LIBRARY, *options) as process:
        eventually(lambda: os.path.exists(LIBRARY) and os.path.getsize(LIBRARY) > 5 << 20)
        while_stopped(process, lambda: os.truncate(LIBRARY, 0))
        assert process.wait() == 1
    [rescue] = rescue_files()
    trials = "SELECT subject, number, encoding, samples FROM trials"
    assert query(trials, rescue) == query(trials, "right.first")
