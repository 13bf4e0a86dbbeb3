"""`first info`, `events`, `merge` and `verify`, and what damage does to every command."""

import os
import random
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from program import FIRST, SOAK, first, table
from sessions import read_until, run, started
from traces import pick, scores


def tamper(library, sql):
    with closing(sqlite3.connect(library)) as database:
        triggers = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall()
        database.executescript("".join(f"DROP TRIGGER {name};" for (name,) in triggers) + sql)


def test_info_says_what_was_done():
    run("delay", "--subjects", "Ann,Bo", seed=77, TRIALS=3, ISI=250)
    text = first("info", "a.first").stdout
    assert all(words in text for words in ("delay", "SIMULATED", "finished", "Ann (day 1), Bo", "6 trials", "ISI=250", "77"))
    assert "TRIAL: PAIRED" in first("info", "a.first", "--show", "protocols/delay.fs").stdout
    assert "Nothing is stored" in first("info", "a.first", "--show", "x", status=1).stderr


def test_the_day_is_the_protocols():
    run("delay", "--day", 6, TRIALS=1)
    assert "S1 (day 6)" in first("info", "a.first").stdout and table("analyze", "a.first", "--by", "session")[0]["day"] == "6"


def test_events_has_the_promised_columns_and_marks_a_simulation():
    run("delay", TRIALS=1)
    assert first("events", "a.first").stdout.splitlines()[:2] == ["session,subject,time_ms,planned_ms,event,value", "1,,0,0,simulated,1"]
    edges = [row for row in table("events", "a.first") if row["event"] in ("tone", "shock")]
    start = float(edges[0]["time_ms"])
    assert sorted((float(row["time_ms"]) - start, *pick(row, "event value")) for row in edges) == [
        (0, "tone", "1"), (500, "shock", "1"), (550, "shock", "0"), (550, "tone", "0")]


def test_merge_copies_everything_and_nothing_twice():
    run("delay", TRIALS=3)
    run("jaw", "--sessions", 2, library="b.first", TRIALS=2)
    first("merge", "a.first", "b.first", "--session", 1, "-o", "all.first")
    assert "added 1 session" in first("merge", "b.first", "a.first", "all.first", "-o", "all.first").stderr
    assert scores("all.first") == scores("a.first", "b.first")
    assert table("events", "all.first", "--session", 1) == table("events", "a.first")
    assert first("info", "all.first", "--session", 1).stdout.split("\n")[1:] == first("info", "a.first").stdout.split("\n")[1:]
    assert sorted(os.listdir()) == ["a.first", "all.first", "b.first"]


def test_merge_waits_for_a_session_to_end_but_takes_a_killed_one():
    with started("run", "delay", "-o", "a.first") as recorder:
        read_until(recorder, "Session 1")
        assert "still being recorded" in first("merge", "a.first", "-o", "b.first", status=1).stderr
    first("merge", "a.first", "-o", "b.first")
    assert "killed" in first("info", "b.first").stdout


def test_verify_names_the_damaged_trial_and_the_rest_is_analysed():
    run("delay", "--sessions", 2, TRIALS=5)
    assert "ok. 2 sessions, 60 trials" in first("verify", "a.first").stdout
    before = table("analyze", "a.first")
    with closing(sqlite3.connect("a.first")) as database:
        (blob,) = database.execute("SELECT samples FROM trials WHERE session = 2 AND subject = 'S3' AND number = 4").fetchone()
    contents = bytearray(Path("a.first").read_bytes())
    contents[contents.index(blob) + 99] ^= 1
    Path("a.first").write_bytes(contents)

    message = "a.first: session 2: trial 4 of subject S3 is damaged"
    result = first("verify", "a.first", status=1)
    assert message in result.stderr and "DAMAGED. 2 sessions, 59 trials" in result.stdout
    assert table("analyze", "a.first", status=1) == [row for row in before if pick(row, "session subject trial") != ("2", "S3", "4")]
    assert message + "; session 2 was not copied" in first("merge", "a.first", "-o", "b.first", status=1).stderr
    assert "ok. 1 session, 30 trials" in first("verify", "b.first").stdout


def test_verify_checks_every_table():
    for name, change in [("sessions", "seed = 2"), ("endings", "outcome = 'x'"), ("subjects", "name = 'x'"),
                         ("details", "text = 'x'"), ("events", "time_ns = time_ns + 1")]:
        run("delay", library=f"{name}.first", TRIALS=1)
        tamper(f"{name}.first", f"UPDATE {name} SET {change} WHERE id = 1")
        result = first("verify", f"{name}.first", status=1)
        assert f"row 1 of its {name} is damaged" in result.stderr and "DAMAGED" in result.stdout


def test_lost_rows_are_missed():
    run("delay", TRIALS=2)
    tamper("a.first", "DELETE FROM trials WHERE id = 12")
    assert "1 of its 12 trials are lost" in first("analyze", "a.first", status=1).stderr


def test_nothing_in_a_librarys_schema_is_run():
    run("delay", TRIALS=1)
    tamper("a.first", "ALTER TABLE events RENAME TO old; CREATE VIEW events AS "
                      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT old.* FROM n, old")
    assert "damaged" in first("events", "a.first", status=1, timeout=20).stderr


def test_truncated_and_damaged_libraries_get_a_message_or_the_right_answer():
    run("delay", TRIALS=12)
    whole, chance = Path("a.first").read_bytes(), random.Random(1)
    commands = [["analyze"], ["events"], ["info"], ["verify"], ["merge", "-o", "b.first"], ["analyze", "--operant"]]
    right = first("analyze", "a.first").stdout
    for turn in range(30 * SOAK):
        contents = bytearray(whole[: chance.randrange(len(whole))] if turn % 6 == 0 else whole)
        for _ in range(turn % 6):
            # A page's structure is at its start, and its rows at its end.
            at = 16384 * chance.randrange(len(whole) // 16384) + chance.choice([chance.randrange(40), 16383 - chance.randrange(900)])
            contents[at] = chance.randrange(256)
        Path("a.first").write_bytes(contents)
        results = [subprocess.run([FIRST, command[0], "a.first", *command[1:]], capture_output=True, text=True,
                                  errors="replace", timeout=60, check=False) for command in commands]
        for result in results:
            assert result.returncode == 0 or (result.returncode in (1, 2) and "a.first" in result.stderr), (turn, result)
            assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr, (turn, result)
        analysis, verdict = results[0], results[3]
        assert analysis.stdout == right or (analysis.returncode == 1 and verdict.returncode == 1), turn
        assert set(analysis.stdout.splitlines()[1:]) <= set(right.splitlines()), turn
        Path("b.first").unlink(missing_ok=True)
