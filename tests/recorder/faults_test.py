"""A recording meets a kill, a full or failing disk, a lock, another recorder, a changed clock."""

import contextlib
import errno
import glob
import os
import random
import re
import sqlite3
import subprocess
import time
from pathlib import Path

import pytest

from program import BUILD, SOAK, first, table
from sessions import (BRISK, assert_replays, events, eventually, outcomes, preloading, query, read_until, run,
                      scripted_rig, settings, started, times, write)

ORDER = "SELECT subject, number, type FROM trials"


# ---- Kills ----

@pytest.mark.parametrize("seed", range(10 * SOAK))
def test_twenty_kills_lose_no_announced_trial_and_the_session_resumes(seed):
    chance = random.Random(seed)
    start = ["--seed", seed, "--subjects", "a,b", *settings(TRIALS=600)]
    for kill in range(20):
        with started("run", "mixed-isi", "--fast", "-o", "a.first", *(["--resume"] if kill else start)) as process:
            # Some kills come while the library is being opened, and most among the trials.
            said = read_until(process, "Trial ") if kill == 0 or chance.random() < 0.8 else ""
            time.sleep(chance.random() * (0.004 if said else 0.03))
            process.kill()
            said += process.stderr.read()
        first("verify", "a.first")
        stored = [row[0] for row in query("SELECT number FROM trials WHERE subject = 'b'")]
        assert stored == list(range(1, len(stored) + 1))
        assert set(map(int, re.findall(r"^Trial (\d+)", said, re.M))) <= set(stored)
        if "finished" in outcomes():
            break
    else:
        first("run", "mixed-isi", "--fast", "-o", "a.first", "--resume", "--quiet")
    first("run", "mixed-isi", "--fast", "-o", "b.first", "--quiet", *start)
    assert query(ORDER) == query(ORDER, "b.first") and glob.glob("a.first*") == ["a.first"]


def test_events_reach_the_disk_without_waiting_for_a_trial_or_the_end():
    rig = scripted_rig(["50 lever 20 every 50 times 100000"])
    with started("run", "fr", "-o", "a.first", *rig) as process:
        read_until(process, "Session 1")
        seen = len(eventually(lambda: times(events(), "lever")))
    assert len(times(events(), "lever")) >= seen and outcomes() == [None]
    assert "as far as its record goes" in first("replay", "a.first").stdout


# ---- A library that cannot be written ----

@contextlib.contextmanager
def recording(trials):
    with started("run", "delay", "-o", "a.first", "--subjects", "a", *BRISK, *settings(TRIALS=trials, ITI_MEAN=250),
                 env=preloading(BUILD / "tests/faulty_disk.so")) as process:
        read_until(process, "Trial 1 ")
        yield process


@contextlib.contextmanager
def fault(kind, text="/a.first"):
    if kind == "locked":
        with contextlib.closing(sqlite3.connect("a.first", timeout=30)) as db:
            db.execute("BEGIN IMMEDIATE")
            yield
        return
    Path(write("fault.new", f"{kind} {text}")).rename("fault")
    yield
    os.remove("fault")


def assert_whole(trials):
    first("verify", "a.first")
    assert query("SELECT number FROM trials") == [(n,) for n in range(1, trials + 1)]
    assert len(times(events(), "tone")) == trials


FAULTS = [(errno.ENOSPC, "full"), (errno.EIO, "I/O"), ("locked", "lock")]


@pytest.mark.parametrize("kind, cause", FAULTS)
def test_a_passing_fault_is_told_and_leaves_the_library_whole(kind, cause):
    with recording(8 * SOAK) as process:
        with fault(kind):
            assert cause in read_until(process, "Nothing is lost")
            read_until(process, "Trial ")
            read_until(process, "Trial ")
        assert "can be written again" in process.stderr.read() and process.wait() == 0
    assert_whole(8 * SOAK)
    assert outcomes() == ["finished"] and glob.glob("rescue*") == []
    assert_replays()


@pytest.mark.parametrize("kind, cause", FAULTS)
def test_a_lasting_fault_sends_the_rest_to_a_rescue_file(kind, cause):
    with recording(5) as process, fault(kind):
        said = process.stderr.read()
        assert process.wait() == 1
    [rescue] = glob.glob("rescue*")
    assert cause in said and "Trial 5 " in said and rescue in said.partition("first merge")[2]
    assert rescue in first("run", "delay", "-o", "a.first", "--resume", status=1).stderr
    first("merge", rescue, "-o", "a.first")
    assert "the same 20 outputs" in first("replay", "a.first").stdout
    assert_whole(5)
    assert "none to resume" in first("run", "delay", "-o", "a.first", "--resume", status=1).stderr


def test_with_nowhere_to_write_the_session_stops_and_holds_its_data():
    with recording(1000) as process:
        with fault(errno.ENOSPC, ".first"):
            read_until(process, "The session has stopped")
        assert process.wait() == 1
    assert outcomes() == ["failed"]
    assert_whole(len(times(events(), "tone")))


def test_two_recorders_and_a_reader_share_a_library():
    arguments = ["run", "delay", "--fast", "--quiet", "-o", "a.first", *settings(TRIALS=300 * SOAK)]
    with started(*arguments, "--subjects", "a,b") as one, started(*arguments, "--subjects", "c") as two:
        read_until(one, "Session ")
        eventually(lambda: query("SELECT id FROM trials LIMIT 1"))
        while one.poll() is None or two.poll() is None:
            for subject in "abc":
                numbers = [int(row["trial"]) for row in table("analyze", "a.first") if row["subject"] == subject]
                assert numbers == list(range(1, len(numbers) + 1))
        assert (one.wait(), two.wait()) == (0, 0)
    first("verify", "a.first")
    assert query("SELECT count(*) FROM trials") == [(900 * SOAK,)] and outcomes() == ["finished"] * 2


# ---- Clocks, locales and paths ----

def test_the_wall_clock_may_jump_and_daylight_saving_may_end(scratch):
    [faketime] = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    write("now", "@2026-10-25 01:59:59")
    env = preloading(faketime, FAKETIME_TIMESTAMP_FILE=str(scratch / "now"), FAKETIME_NO_CACHE="1",
                     FAKETIME_DONT_FAKE_MONOTONIC="1", TZ="Europe/Berlin")
    with started("run", "delay", "-o", "a.first", *BRISK, *settings(TRIALS=5), env=env) as process:
        for trial, now in ((1, "@2026-10-25 03:30:00"), (2, "@2020-01-01 00:00:00")):
            read_until(process, f"Trial {trial} ")
            Path(write("now.new", now)).rename("now")
        assert process.wait() == 0
    [(date,)] = query("SELECT date FROM sessions")
    assert re.fullmatch(r"2026-10-25T0[12]:..:..\+02:00", date)
    log = events()
    put_off = sum(e.value for e in log if e.name == "postponed")
    assert [e.planned for e in log if e.name == "tone"][-1] == pytest.approx(4 * 220 + 200 + put_off, abs=4)


def test_a_comma_locale_and_awkward_paths_change_nothing(scratch):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", str(scratch / "de_DE.UTF-8")], check=True)
    env = {**os.environ, "LOCPATH": str(scratch), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["/usr/bin/printf", "%.1f", "1"], env=env) == b"1,0"
    os.mkdir("étude d'été 1")
    library = "étude d'été 1/Häschen ?%41#.first"
    options = ["--subjects", "Zoë", *settings(TRIALS=5, CRITERION=0.75)]
    first("run", "delay", "--fast", "--seed", 1, "-o", library, *options, env=env)
    run("delay", *options)
    unnamed = lambda rows: [{**row, "library": "", "date": ""} for row in rows]
    assert unnamed(table("analyze", library, env=env)) == unnamed(table("analyze", "a.first"))
    assert "the same" in first("replay", library, env=env).stdout
    assert first("-e", "1.5 F.", env=env).stdout == "1.5 "
