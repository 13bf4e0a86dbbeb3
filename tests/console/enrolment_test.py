"""Subjects across sessions and stations: their groups, and one that is named in two places."""

import pytest

from program import first
from sessions import query, read_until, run, started, write


def test_subjects_who_come_one_at_a_time_are_dealt_across_the_library():
    for names in ("A", "B", "A", "C", "D,E,F"):
        run("blocking", "--subjects", names, TRIALS=1)
    assert query("SELECT DISTINCT name, group_name FROM subjects ORDER BY name") == list(
        zip("ABCDEF", ["blocking", "control"] * 3))


def test_a_session_that_has_only_just_begun_counts_for_the_deal_and_its_subject_is_busy():
    with started("run", "blocking", "--subjects", "A", "-o", "a.first") as process:
        read_until(process, "Session 1")
        assert "Warning" not in run("blocking", "--subjects", "B", TRIALS=1).stderr
        assert run("delay", "--subjects", "a", TRIALS=1).stderr.count("A is in a session that is still running") == 1
    assert query("SELECT group_name FROM subjects WHERE session < 3") == [("blocking",), ("control",)]


def test_one_subject_in_two_boxes_is_warned_of_before_the_second_starts(monkeypatch):
    monkeypatch.setenv("FIRST_SOCKET", "socket")
    write("room.fs", "SIMULATED\n" + "".join(
        f"STATION box{n} NEXT-FREE INPUT lever NEXT-FREE OUTPUT feeder NEXT-FREE OUTPUT houselight\n" for n in (1, 2, 3)))
    with started("serve", "--rig", "room.fs") as server:
        read_until(server, "Serving")
        said = [first("attach", f"box{n}", stdin=f"SUBJECTS: {name}\nPROTOCOL fi\nRUN\n").stderr
                for n, name in ((1, "rat7"), (2, "rat8"), (3, "Rat7"))]
    assert ["Warning" in text for text in said] == [False, False, True]
    assert "Rat7 is in a session that is still running, at the station box1" in said[2]

def test_particulars_are_remembered_except_an_age():
    run("delay", "--subjects", "a", "--species", "rabbit", "--sex", "f", "--age", "90d", TRIALS=1)
    run("delay", "--subjects", "a", TRIALS=1)
    assert query("SELECT species, sex, age FROM subjects") == [("Oryctolagus cuniculus", "F", age) for age in ("P90D", "")]


@pytest.mark.parametrize("cells, message", [
    ("a,mousse,F,2026-03-01", "r.csv:2: a species is"), ("a,rat,X,2026-03-01", "r.csv:2: a sex is"),
    ("a,rat,F,01/03/2026", "r.csv:2: a date of birth is written year first"), ("a,rat,F,2026-02-30", "year first"),
    ("a,rat,F,\nA,rat,F,", "r.csv:3: A is listed twice")])
def test_a_bad_roster_is_refused_at_its_line(cells, message):
    write("r.csv", f"subject,species,sex,born\n{cells}\n")
    assert message in run("delay", "--subjects", "a", "--roster", "r.csv", status=2).stderr
