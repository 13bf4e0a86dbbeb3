"""The console and `first run` on a pseudo-terminal."""

import os
import signal
import termios
from pathlib import Path

from program import BUILD, table
from sessions import (BRISK, assert_replays, at_terminal, events, eventually, exit_status, outcomes, query, run,
                      say, settings, times, values, write)


def test_the_stack_is_shown_and_errors_leave_the_console_alive():
    with at_terminal() as child:
        child.expect_exact("> ")
        say(child, "1 2 3", "ok  <3> 1 2 3")
        say(child, "LON QWERT", "QWERT?")
        say(child, "light ON? 100 + .", "100  ok")
        say(child, ": SQUARE", "... ")
        say(child, "DUP * ;")
        say(child, "12 SQUARE .", "144  ok")
        child.sendeof()
        assert exit_status(child) == 0


def test_history_lasts_between_runs():
    with at_terminal() as child:
        say(child, "6 7 * .", "42  ok")
    with at_terminal() as child:
        child.expect_exact("> ")
        say(child, "\x1b[A", "42  ok")


def test_words_and_file_names_are_completed():
    write("my-words.fs", ": UNUSUAL-WORD 4321 1+ . ;\n")
    with at_terminal() as child:
        child.expect_exact("> ")
        say(child, "INCLUDE my-w\t")
        say(child, "unusu\t", "4322  ok")


def test_ctrl_c_stops_any_loop_makes_the_outputs_safe_and_keeps_the_dictionary():
    with at_terminal() as child:
        say(child, ": SPIN 5 5 * . CR KEY? DROP BEGIN AGAIN ;  : GLOW LON 6 6 * . CR BEGIN 1 MS AGAIN ;")
        for word, sign in (("SPIN", "25"), ("GLOW", "36")):
            child.sendline(word)
            child.expect_exact(sign)
            child.sendintr()
            child.expect("[Ii]nterrupted")
            say(child, "' SPIN 0<> light ON? - 8 + .", "7  ok")


def test_key_and_accept_read_the_terminal():
    with at_terminal() as child:
        say(child, "3 3 * . CR KEY .", "9 ")
        child.send("A")
        child.expect_exact("65  ok")
        say(child, "4 4 * . CR PAD 20 ACCEPT .", "16 ")
        say(child, "hello", "5  ok")


def test_a_trial_can_be_tried_without_a_session():
    with at_terminal("--subjects", "bun") as child:
        say(child, "PROTOCOL delay 50 TO ISI")
        say(child, "PAIRED", "not recorded")
        child.expect(r"bun  [UC]R at +\d+ ms.*█.*\[─+C─*[U^].*\]")
    assert not list(Path().glob("*.first"))


# ---- Before the start ----

def test_the_operator_confirms_changes_or_calls_it_off():
    run("delay", "--subjects", "old", TRIALS=1, ISI=77, ITI_MEAN=0)
    with at_terminal("run", "delay", "--seed", "1", "-o", "a.first") as child:
        child.expect(r"TRIALS +60.*Length: 1:0.*S6 .*Start\?")
        say(child, "TRAILS=2", "Did you mean TRIALS?")
        say(child, "n", "Nothing was started")
        assert exit_status(child) == 1
    with at_terminal("run", "delay", "-o", "a.first") as child:
        for answer, shown in (("last", r"ISI +77.*old +day 2"), ("TRIALS=2", "Trials: 2"), ("weights 2345", "2345 g")):
            child.expect_exact("Start?")
            child.sendline(answer)
            child.expect(shown)
        child.expect_exact("Start?")
        say(child, "y", "Trial 2 of 2")
        assert exit_status(child) == 0
    assert query("SELECT subject FROM trials WHERE session = 2") == [("old",)] * 2
    assert query("SELECT text FROM details WHERE session = 2 AND name = 'ISI'") == [("77",)]
    assert query("SELECT weight_g FROM subjects WHERE session = 2") == [(2345,)]


def test_a_real_rig_asks_for_names_weights_and_comments():
    write("rig.fs", "DEVICE /standin/ni_pcimio 2 SUBDEVICE 0 OUTPUT tone 1 OUTPUT shock 90 MS LONGEST-ON\n"
                    "0 SUBDEVICE 1 CHAMBER 0 CHANNEL response\n")
    with at_terminal("run", "delay", "--rig", "rig.fs", "-o", "a.first", *BRISK, *settings(TRIALS=1),
                     program=BUILD / "tests/first-standin") as child:
        for question, answer in (("Subjects", "R7"), ("weights", "1999"), ("Start?", "y"), ("Comments", "ate well")):
            child.expect_exact(question)
            child.sendline(answer)
        assert exit_status(child) == 0
    assert query("SELECT name, weight_g FROM subjects") == [("R7", 1999)] and values(events(), "note") == ["ate well"]


# ---- During the session ----

def running(*options, **variables):
    return at_terminal("run", "delay", "--yes", "-o", "a.first", "--subjects", "a,b", *BRISK, *options, **variables)


def test_the_prompt_is_alive_during_run():
    with running(*settings(TRIALS=600), "--traces", "none") as child:
        child.expect_exact("Trial 1 ")
        say(child, "ISI 1000 + .", "1060 ")
        say(child, "0 TO ISI", "ISI must be from 1")
        say(child, "SHOK", "SHOK?")
        say(child, "BYE", "STOP ends it")
        say(child, "PAIRED", "only it can give trials")
        say(child, "NOTE door slammed")
        say(child, ": L 11 11 * . CR BEGIN AGAIN ; L", "121")
        child.expect_exact("Trial ")
        child.sendintr()
        child.expect_exact("The session goes on")
        child.sendline("HELP")
        for word in ("PAUSE ", "RESUME ", "STOP "):
            child.expect_exact(word)
        say(child, "PAUSE", "Paused")
        child.expect_exact("paused> ")
        say(child, "32 TO ISI  DROP-SUBJECT b")
        say(child, "RESUME", "Resumed")
        child.expect_exact("Trial ")
        say(child, "STOP", "Session stopped")
        assert exit_status(child) == 0
    log = events()
    [paused], [resumed] = times(log, "pause"), times(log, "pause", 0)
    assert values(log, "note") == ["door slammed"] and values(log, "parameter") == ["ISI=32"]
    assert not [e for e in log if e.name == "tone" and paused < e.time < resumed]
    assert query(f"SELECT DISTINCT subject FROM trials WHERE origin_ms > {resumed}") == [("a",)]
    shocks = [e for e in log if e.name == "shock" and e.value == 1]
    tones = [e.planned for e in log if e.name == "tone" and e.value == 1]
    assert {(e.time > resumed, round(e.planned - max(t for t in tones if t < e.planned))) for e in shocks} == {
        (False, 60), (True, 32)}
    assert "interrupted" not in "".join(row["flags"] for row in table("analyze", "a.first"))
    assert outcomes() == ["stopped"]
    assert_replays()


def test_a_parameter_does_not_change_within_a_trial():
    write("own.fs", 'NEEDS conditioning 20 PARAMETER LENGTH  VARIABLE GO\n'
                    'TRIAL: T 3 3 * . CR BEGIN 5 MS GO @ REHEARSING? OR UNTIL TON LENGTH MS TOF ;TRIAL\n'
                    ": RUN SESSION T T END-SESSION ;\n")
    with at_terminal("run", "own.fs", "--yes", "-o", "a.first", "--subjects", "a") as child:
        child.expect_exact("9 \r\n")
        say(child, "40 TO LENGTH GO ON", "changes when this trial is over")
        assert exit_status(child) == 0
    tones = [e.planned for e in events() if e.name == "tone"]
    assert [round(tones[1] - tones[0]), round(tones[3] - tones[2])] == [20, 40]
    assert_replays()


def test_the_bell_sounds_for_a_missing_response_unless_muted():
    for options, rings in (([], True), (["--mute"], False)):
        with running(*settings(TRIALS=1, CRITERION=1000), *options) as child:
            child.expect_exact("Session finished")
            assert "no-response (-1)" in child.before and ("\a" in child.before) == rings


def test_a_closed_terminal_does_not_end_the_session():
    with running(*settings(TRIALS=8)) as child:
        child.expect_exact("Trial 1 ")
        child.ptyproc.fileobj.close()
        eventually(lambda: outcomes() != [None])
    assert outcomes() == ["finished"] and query("SELECT count(*) FROM trials") == [(16,)]


def test_a_stopped_terminal_does_not_hold_the_session_up():
    with running(*settings(TRIALS=8)) as child:
        child.expect_exact("Trial 1 ")
        terminal = os.open(os.readlink(f"/proc/{child.pid}/fd/0"), os.O_RDWR | os.O_NOCTTY)
        termios.tcflow(terminal, termios.TCOOFF)
        child.kill(signal.SIGTSTP)
        assert eventually(lambda: outcomes()[0]) == "finished"
        termios.tcflow(terminal, termios.TCOON)
        os.close(terminal)
        child.expect_exact("Trial 8 ")


def test_a_dead_gnuplot_does_not_end_the_session(scratch):
    write("gnuplot", "#!/bin/sh\nhead -c 2000 > drawn\n")
    os.chmod("gnuplot", 0o755)
    with running(*settings(TRIALS=10), "--traces", "window", PATH=f"{scratch}:{os.environ['PATH']}") as child:
        child.expect_exact("gnuplot is not drawing")
        assert exit_status(child) == 0
    assert "multiplot" in Path("drawn").read_text() and outcomes() == ["finished"]


def test_keys_stand_in_for_the_subject():
    write("none.txt", "")
    write("rig.fs", "SIMULATED PRESSES none.txt 0 INPUT lever 1 OUTPUT feeder 2 OUTPUT houselight\n")
    with at_terminal("run", "fr", "--rig", "rig.fs", "--keys", "--yes", "-o", "a.first",
                     *settings(RATIO=3, REINFORCERS=1)) as child:
        child.expect_exact("running> ")
        eventually(lambda: times(events(), "houselight"))
        child.send("111")
        assert exit_status(child) == 0
    assert times(events(), "reinforcer") and len(times(events(), "lever")) == 3
    assert_replays()
