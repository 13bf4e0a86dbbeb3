"""The rehearsal of what is typed: RUN at a console, and a change beside a session."""

import signal
from pathlib import Path

import pytest

from program import first
from sessions import (BRISK, assert_replays, at_terminal, events, exit_status, outcomes, query, read_until, say, started,
                      times, values, write)
from standin import levels, on_cards, set_card

RIG = "DEVICE /standin/ni_pcimio 2 SUBDEVICE 0 OUTPUT tone 1 OUTPUT shock 100 MS LONGEST-ON\n"
SHOCK = "50 PARAMETER LENGTH\n: RUN SESSION SHN LENGTH MS SHF END-SESSION ;\n"


def on_a_real_rig(protocol, lines, status=0):
    set_card()
    return on_cards("--rig", write("rig.fs", RIG), "-o", "a.first", write("own.fs", protocol), stdin=lines, status=status)


@pytest.mark.parametrize("lines", ["101 TO LENGTH RUN\n", "101 TO LENGTH\n: GO RUN ;\nGO\n",
                                   "VARIABLE N 101 N !\n: RUN SESSION SHN N @ MS SHF END-SESSION ;\nRUN\n"])
def test_run_at_the_console_of_a_real_rig_is_refused_if_its_rehearsal_fails(lines):
    said = on_a_real_rig(SHOCK, lines, status=1)
    assert "nothing was started" in said and "shock was cut off" in said
    assert not any(levels()) and not Path("a.first").exists()


def test_the_rehearsal_has_the_file_as_it_was_loaded_and_changes_no_file():
    write("length.txt", "5")
    write("log.txt", "")
    on_a_real_rig('''CREATE DIGIT 1 ALLOT
        : LOG  S" log.txt" R/W OPEN-FILE THROW >R  R@ FILE-SIZE THROW R@ REPOSITION-FILE THROW
           S" x" R@ WRITE-FILE THROW  R> CLOSE-FILE THROW ;
        : LENGTH  S" length.txt" R/O OPEN-FILE THROW >R  DIGIT 1 R@ READ-FILE THROW DROP  R> CLOSE-FILE THROW  DIGIT C@ ;
        : RUN  LOG  SESSION LENGTH SHN MS SHF END-SESSION ;''', 'LOG S" own.fs" DELETE-FILE THROW\nRUN\n')
    assert Path("log.txt").read_text() == "xx" and outcomes() == ["finished"]


def test_what_was_typed_earlier_does_not_fail_the_rehearsal():
    set_card()
    on_cards("--rig", write("rig.fs", RIG + "200 MS SHORTEST-OFF"), "-o", "a.first", write("own.fs", SHOCK),
             stdin="SHN 150 MS SHF 300 MS\n7 RUN\n300 MS\nTON 5 MS TOF RUN\n")
    assert outcomes() == ["finished", "finished"]


def test_unrehearsed_holds_for_its_own_line_and_the_limit_still_holds():
    said = on_a_real_rig(SHOCK, "300 TO LENGTH UNREHEARSED RUN\nRUN\n", status=1)
    assert values(events(), "cut-off") == ["shock"] and "nothing was started" in said and len(outcomes()) == 1


def test_a_session_that_needs_the_keyboard_is_said_to_be_unrehearsed():
    said = on_a_real_rig(": RUN SESSION KEY MS END-SESSION ;", "RUN\n!\n")
    assert "could not be rehearsed" in said and outcomes() == ["finished"]


def test_a_served_station_rehearses_run_and_changes(monkeypatch):
    monkeypatch.setenv("FIRST_SOCKET", "socket")
    with started("serve") as server:
        read_until(server, "Serving")
        said = first("attach", "main", stdin="PROTOCOL delay\n1001 TO US-LENGTH\nRUN\nSTOP\n").stderr
        assert "A real rig would refuse" in said
        first("attach", "main", stdin="50 TO US-LENGTH\nRUN\n")
        assert "US-LENGTH=1001 is refused" in first("attach", "main", stdin="1001 TO US-LENGTH\n", status=1).stderr
        assert first("attach", "main", stdin="US-LENGTH .\n").stdout == "50 "


def test_a_change_that_breaks_a_limit_is_refused_and_one_that_does_not_is_taken():
    with at_terminal("run", "delay", "--yes", "--subjects", "A", "--traces", "none", "-o", "a.first", *BRISK) as child:
        child.expect_exact("Trial 1 ")
        say(child, "PAUSE", "Paused")
        say(child, "70 TO ISI 5000 TO US-LENGTH", "ISI=70, US-LENGTH=5000 is refused")
        child.expect_exact("shock was cut off: it may be on for at most 1000 ms")
        say(child, "ISI US-LENGTH + .", "80 ")
        say(child, "5000 TO US-LENGTH 30 TO US-LENGTH US-LENGTH 3 * . RESUME", "90 ")
        child.expect_exact("Resumed")
        child.expect_exact("Trial ")
        child.sendline("STOP")
        assert exit_status(child) == 0
    log = events()
    [resumed] = times(log, "pause", 0)
    shocks = [e for e in log if e.name == "shock"]
    assert {(on.time > resumed, round(off.planned - on.planned)) for on, off in zip(shocks[::2], shocks[1::2])} == {
        (False, 20), (True, 30)}
    assert values(log, "parameter") == ["US-LENGTH=30"]
    assert_replays()


def test_the_changes_of_one_line_are_judged_together_and_with_those_before():
    write("own.fs", "100 PARAMETER FROM  200 PARAMETER UPTO\n"
                    ": RUN SESSION 7 7 * . CR 999999 MS SHN UPTO FROM - MS SHF END-SESSION ;\n")
    with at_terminal("run", "own.fs", "--yes", "-o", "a.first") as child:
        child.expect_exact("49 ")
        say(child, "5000 TO FROM 5900 TO UPTO")
        say(child, "4000 TO FROM", "FROM=4000 is refused")
        say(child, "6000 TO FROM", "time runs backward")
        child.sendline("STOP")
        assert exit_status(child) == 0
    assert values(events(), "parameter") == ["FROM=5000", "UPTO=5900"]


def test_a_fast_session_without_an_end_is_warned_of_and_shows_its_progress():
    write("own.fs", ": RUN SESSION\nBEGIN 200 MS AGAIN ;\n")
    with started("run", "own.fs", "--fast", "-o", "a.first") as process:
        assert "own.fs:2: the session never ends" in read_until(process, "Session 1")
        assert "Still running, at " in read_until(process, "Ctrl-C ends it")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    assert query("SELECT outcome FROM endings") == [("interrupted",)]
