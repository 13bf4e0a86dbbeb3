"""What is typed beside a running session, and what one session leaves for the next."""

import signal

from program import first, table
from sessions import (assert_replays, at_terminal, events, eventually, exit_status, outcomes, query, read_until, run, say,
                      settings, started, times, values, write)

IDLE = ": RUN SESSION intensity 8.0 VOLTS LON 7 7 * . CR 9999999 MS END-SESSION ;\n"


def steering(protocol, lines, library="a.first"):
    """Types each line once the last one's answer has come, after the protocol has printed 49."""
    write("own.fs", f"NEEDS conditioning\n{protocol}")
    with at_terminal("run", "own.fs", "--yes", "--quiet", "--subjects", "A,B", "-o", library) as child:
        child.expect_exact("49 ")
        for line, answer in [*lines, ("STOP", "Session stopped")]:
            if line == "^C":
                child.sendintr()
                child.expect_exact(answer)
            else:
                say(child, line, answer)
        assert exit_status(child) == 0
    assert_replays(library)
    return events(library)


def lengths(log, name):
    edges = [e.planned for e in log if e.name == name]
    return [round(off - on) for on, off in zip(edges[::2], edges[1::2])]


def test_a_pause_is_safe_lets_pulses_end_and_restores_only_what_it_should():
    log = steering(IDLE, [("PAUSE", "Paused"), ("feeder 20 PULSE 40 MS", "ok"), ("DROP-SUBJECT B", "ok"),
                          ("RESUME TON 30 MS TOF", "ok")])
    assert lengths(log, "feeder") == [20] and lengths(log, "tone") == [30]
    assert values(log, "intensity") == [8, 0, 8, 0]
    assert [(e.subject, e.value) for e in log if e.name == "light"] == [("", 1), ("", 0), ("A", 1), ("A", 0)]


def test_a_typed_line_that_goes_wrong_makes_only_its_own_outputs_safe():
    log = steering(IDLE, [("LON noise ON 5 MS OOPS", "OOPS?"), ("TON 6 6 * . CR 999999 MS TOF", "36"),
                          ("^C", "goes on"), (": BAD water ON 5 MS 0 @ ; NEEDS operant BACKGROUND BAD", "address"),
                          ("1 MARK", "ok")])
    [marked] = times(log, "marker")
    assert all(times(log, name, 0)[0] < marked for name in ("noise", "tone", "water"))
    assert times(log, "light", 0)[0] > marked


def test_a_level_that_is_typed_during_a_trial_outlasts_it():
    log = steering("VARIABLE GO  TRIAL: T 7 7 * . CR BEGIN 5 MS GO @ REHEARSING? OR UNTIL ;TRIAL\n"
                   ": RUN SESSION intensity 8.0 VOLTS T 6 6 * . CR 999999 MS END-SESSION ;\n",
                   [("intensity 2.0 VOLTS GO ON", "36")])
    assert values(log, "intensity") == [8, 2, 0]


def test_a_typed_sampling_period_that_cannot_be_had_is_undone():
    steering("VARIABLE GO  TRIAL: T ;TRIAL\n"
             ": RUN SESSION 7 7 * . CR BEGIN 200 MS GO @ UNTIL T 999999 MS END-SESSION ;\n",
             [("5 1 COUNTER! GO ON", "put back")])
    assert query("SELECT DISTINCT period_ms FROM trials") == [(4,)]


def test_waiting_for_a_key_does_not_hold_up_the_protocols_files():
    write("own.fs", 'VARIABLE GO\n: RUN SESSION 7 7 * . CR BEGIN 200 MS GO @ UNTIL 200 MS\n'
                    'S" x" FILE-STATUS 2DROP 1 MARK 999999 MS END-SESSION ;\n')
    with at_terminal("run", "own.fs", "--yes", "-o", "a.first") as child:
        child.expect_exact("49 ")
        child.sendline("GO ON KEY DROP")
        assert eventually(lambda: times(events(), "marker"))


def test_a_line_that_is_pasted_with_session_is_taken():
    for attempt in range(5):
        with at_terminal("-o", f"{attempt}.first") as child:
            child.expect_exact("> ")
            child.send("SESSION\n6 6 * .\n")
            child.expect_exact("36  ok")


def test_resuming_keeps_background_stimuli_drops_and_typed_parameters():
    steering("VARIABLE GO  TRIAL: T TON 1 MS TOF ;TRIAL  0 PARAMETER AFTER-MS  0 PARAMETER HURRY\n"
             ": HALT-HERE HURRY 0= IF 7 7 * . CR BEGIN 200 MS GO @ UNTIL THEN ;\n"
             ": A-DAY T HALT-HERE ;  : B-DAY T T HURRY 0= IF 6 6 * . CR 999999 MS THEN T T ;\n"
             ": RUN SESSION noise ON 1 SUBJECT# GIVE A-DAY 2 SUBJECT# GIVE B-DAY noise OFF END-SESSION ;\n",
             [("DROP-SUBJECT A 5000 TO ITI-MEAN GO ON", "36")])
    first("run", "own.fs", "--resume", "--fast", "-o", "a.first", *settings(HURRY=1))
    assert query("SELECT session, subject, number FROM trials") == [
        (1, "A", 1), (1, "B", 1), (1, "B", 2), (2, "B", 3), (2, "B", 4)]
    resumed = [e for e in events() if e.session == 2]
    assert [(e.subject, e.value) for e in resumed if e.name == "noise"] == [("B", 1), ("B", 0)]
    assert_replays()


def test_a_task_that_is_ended_within_a_trial_ends_the_trial():
    run("NEEDS conditioning NEEDS operant\nTRIAL: T 0 AT TON 50000 AT TOF ;TRIAL\n"
        ": RUN SESSION REPEATEDLY T 120000 MS END-SESSION ;", "--subjects", "a", SESSION_MINUTES=1)
    assert times(events(), "tone", 0) == [50200, 60000]
    assert [row["flags"] for row in table("analyze", "a.first")] == ["", "interrupted"]


def test_a_pulse_cannot_carry_a_stimulus_out_of_its_trial():
    write("own.fs", "NEEDS conditioning\nTRIAL: T 0 AT TON 100 AT tone 700 PULSE-OFF ;TRIAL\n"
                    ": RUN SESSION T ITI TOF END-SESSION ;\n")
    assert "own.fs:2: tone is left on when its trial ends" in first("check", "own.fs", status=1).stderr


def test_a_caught_error_does_not_narrow_the_subjects_and_an_uncaught_one_keeps_its_place():
    text = ("NEEDS conditioning TRIAL: T ;TRIAL\n: BAD 0 @ ;\n: G 1 SUBJECT# GIVE BAD ;\n"
            ": RUN SESSION ['] G CATCH DROP T G END-SESSION ;\n")
    assert "own.fs:2" in run(text, "--subjects", "A,B", status=1).stderr
    assert query("SELECT subject FROM trials") == [("A",), ("B",)]


def test_a_session_inherits_nothing_from_the_last():
    first("--fast", "-o", "a.first", stdin="PROTOCOL suppression\nPROTOCOL delay 1 TO TRIALS RUN\n"
          "SUBJECTS: A\n300 WEIGHT A\nSESSION SHN FREEZE 10 MS SHF END-SESSION\nSESSION THAW 2000 MS END-SESSION\n")
    assert query("SELECT count(*), first_ms, origin_ms < 71000 FROM trials") == [(6, -200, 1)]
    assert query("SELECT count(*) FROM details WHERE name = 'REINFORCERS'") == [(0,)]
    assert query("SELECT weight_g FROM subjects WHERE session > 1") == [(300,), (None,)]
    assert not [e for e in events() if e.session == 3 and e.name == "shock"]


def test_a_day_follows_the_last_in_any_letter_case():
    for name, options in (("A", ["--day", 30]), ("A", ["--day", 2]), ("a", [])):
        run("delay", "--subjects", name, *options, TRIALS=1)
    assert query("SELECT day FROM subjects") == [(30,), (2,), (3,)]


def test_a_long_session_that_was_killed_is_a_day():
    with started("run", "fr", "--fast", "-o", "a.first", *settings(REINFORCERS=10**8, SESSION_MINUTES=500000)) as process:
        read_until(process, "Session 1")
        eventually(lambda: query("SELECT count(*) FROM events WHERE time_ns > 61e9") != [(0,)])
        process.send_signal(signal.SIGKILL)
    run("fr", REINFORCERS=1)
    assert query("SELECT day FROM subjects") == [(1,), (2,)] and outcomes() == [None, "finished"]


def test_what_was_tried_before_a_session_does_not_hang_its_replay():
    with at_terminal("-o", "a.first") as child:
        say(child, ": BLINK 7 7 * . CR BEGIN TON 100 MS TOF 100 MS AGAIN ; 1 MS BLINK", "49")
        child.sendintr()
        child.expect_exact("Interrupted")
        say(child, "SESSION TON 10 MS TOF END-SESSION", "Session finished")
    assert_replays()


def test_a_protocols_own_pause_is_passed_over_on_the_virtual_clock_and_in_its_replay():
    run(": RUN SESSION TON 10 MS PAUSE 10 MS TOF END-SESSION ;\n")
    assert times(events(), "tone", 0) == [20]
    assert_replays()


def test_ctrl_c_drops_an_unfinished_definition_and_not_the_session():
    steering(IDLE, [(": UNFINISHED 1 2", "even STOP only joins it"), ("^C", "goes on")])
    assert outcomes() == ["stopped"]


def test_the_iti_range_follows_the_mean_until_it_is_set():
    text = "NEEDS conditioning 6000 PARAMETER ITI-MEAN\n: RUN SESSION ITI END-SESSION ;\n"
    run(text)
    run(text, "--again", ITI_MEAN=1200)
    run(text, "--again", ITI_RANGE=7)
    run(text, "--again", ITI_MEAN=600)
    assert query("SELECT text FROM details WHERE name = 'ITI-RANGE'") == [("1000",), ("200",), ("7",), ("7",)]
    typed = "NEEDS conditioning 600 TO ITI-MEAN ITI-RANGE . 5 TO ITI-RANGE 60 TO ITI-MEAN ITI-RANGE ."
    assert first("-e", typed).stdout == "100 5 "


def test_subjects_keep_their_spelling_and_a_change_of_group_is_warned_of():
    run("blocking", "--subjects", "R1,R2", "--groups", "control,blocking", TRIALS=1)
    run("blocking", "--subjects", "r2", "--again")
    said = run("blocking", "--subjects", "R1", "--groups", "blocking", TRIALS=1).stderr
    assert query("SELECT name, group_name, day FROM subjects WHERE session = 2") == [("R2", "blocking", 2)]
    assert said.count("R1 was in the group control, and is now in blocking") == 1
