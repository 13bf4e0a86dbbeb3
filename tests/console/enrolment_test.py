"""Subjects across sessions and stations: their groups, and one that is named in two places."""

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
