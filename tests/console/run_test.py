"""`first run`, `check` and `replay`, without a terminal."""

import os
import signal
from pathlib import Path

import pytest

from program import ROOT, first, table
from sessions import (BRISK, assert_replays, events, outcomes, query, read_until, run, settings, started,
                      times, values, write)

PROTOCOLS = sorted(path.stem for path in (ROOT / "screens/protocols").glob("*.fs"))


def samples(library):
    return query("SELECT subject, number, samples FROM trials", library)


def test_the_same_seed_gives_the_same_session_and_another_does_not():
    for library, seed in (("a.first", 7), ("b.first", 7), ("c.first", 8)):
        run("delay", library=library, seed=seed, TRIALS=12)
    assert samples("a.first") == samples("b.first") != samples("c.first")
    assert events("a.first") == events("b.first") != events("c.first")


def test_each_run_has_a_fresh_seed_which_is_kept_and_a_session_is_never_overwritten():
    for _ in range(2):
        first("run", "delay", "--fast", "-o", "a.first", *settings(TRIALS=3))
    seeds = [row[0] for row in query("SELECT seed FROM sessions")]
    assert len(set(seeds)) == 2 and query("SELECT count(*) FROM trials") == [(36,)]
    run("delay", library="b.first", seed=seeds[0], TRIALS=3)
    assert events("b.first") == [e for e in events() if e.session == 1]


@pytest.mark.parametrize("start_us", [2**31 - 10**6, 2**32 - 10**6, 2**31 * 1000 - 10**6, 2**32 * 1000 - 10**6])
def test_no_counter_rolls_over(start_us, monkeypatch):
    run("delay", TRIALS=10, ITI_MEAN=0)
    monkeypatch.setenv("FIRST_VIRTUAL_START_US", str(start_us))
    run("delay", library="b.first", TRIALS=10, ITI_MEAN=0)
    assert events("b.first") == events("a.first") and samples("b.first") != samples("a.first")


def test_without_fast_it_runs_on_the_real_clock_and_replays():
    result = first("run", "omission", "-o", "a.first", *BRISK, *settings(TRIALS=3, THRESHOLD=0.01))
    assert "Trial 3 of 3" in result.stderr and result.stdout == ""
    edges = [e for e in events() if e.name == "tone"]
    assert len(edges) == 6 and all(e.time > e.planned for e in edges)
    histogram = query("SELECT text FROM details WHERE name = 'edge_lateness'")[0][0]
    assert sum(int(line.split(",")[1]) for line in histogram.splitlines()[1:]) >= 36
    assert_replays()


def test_the_library_says_how_the_session_was_run():
    run("delay", "--subjects", "R 1,R2", "--weights", "2100,", "--groups", "x,y", TRIALS=1, CRITERION=0.7)
    assert query("SELECT name, group_name, day, weight_g FROM subjects") == [("R 1", "x", 1, 2100), ("R2", "y", 1, None)]
    details = {name: text for name, text in query("SELECT name, text FROM details")}
    assert details["protocols/delay.fs"] == (ROOT / "screens/protocols/delay.fs").read_text()
    assert details["rigs/simulator.fs"] == (ROOT / "screens/rigs/simulator.fs").read_text()
    assert (details["TRIALS"], details["ISI"], details["CRITERION"]) == ("1", "500", "0.7")


def test_again_takes_the_last_parameters_and_subjects():
    run("delay", "--subjects", "a,b", TRIALS=2, ISI=321)
    run("delay", "--again", TRIALS=1)
    assert query("SELECT subject, us_ms FROM trials WHERE session = 2") == [("a", 321), ("b", 321)]
    assert query("SELECT day FROM subjects WHERE session = 2") == [(2,), (2,)]


def test_list_shows_every_protocol_with_its_parameters():
    text = first("run", "--list").stdout
    assert [line for line in text.splitlines() if line[:1].strip()] == PROTOCOLS
    assert "RATIO" in text and "CS onset to US onset, ms" in text


@pytest.mark.parametrize("arguments, status, message", [
    (["dealy"], 1, "Did you mean delay?"),
    (["delay", "--set", "TRAILS=3"], 1, "no parameter TRAILS. Did you mean TRIALS?"),
    (["delay", "--set", "ISI=0"], 1, "ISI must be from 1 to 60000, not 0"),
    (["delay", "--set", "ISI=1.5"], 1, "ISI must be a whole number"),
    (["delay", "--set", "ISI=soon"], 2, "must be a number"),
    (["general", "--set", "TONE-ON=600"], 1, "TONE-OFF must be from 600 to"),
    (["delay", "--subjects", "a,b,c,d,e,f,g"], 1, "7 subjects, but this rig has channels for only 6"),
    (["delay", "--subjects", "a,A"], 2, "two subjects are named A"),
    (["blocking", "--subjects", "a", "--groups", "contrl"], 1, "no such group"),
    (["delay", "--rig", "nowhere.fs"], 1, "nowhere.fs"),
    (["delay", "--rig", "ni-6221"], 1, "simulator only"),
    (["delay", "--rule", "nonsense"], 1, "nonsense"),
    (["delay", "--resume"], 1, "no earlier session"),
    (["delay", "--fats"], 2, "Did you mean --fast?"),
])
def test_bad_arguments_are_refused_before_anything_is_recorded(arguments, status, message):
    assert message in first("run", *arguments, "--fast", "-o", "a.first", status=status).stderr
    assert not Path("a.first").exists()


@pytest.mark.parametrize("text, message", [
    (": RUN SESSION SHOK END-SESSION ;", "own.fs:2: SHOK?"),
    (": GO ;", "must define the word RUN"),
    (": RUN ;", "never came to SESSION"),
    ("SHN : RUN ;", "own.fs:2: this would reach the subject unrecorded"),
    (": RUN SESSION END-SESSION ; RUN", "starts a session as it loads"),
    ("TRIAL: A ;TRIAL TRIAL: B ;TRIAL\nSHUFFLE: S 9 TRIALS-OF A 1 TRIALS-OF B 4 IN-A-ROW ;SHUFFLE", "own.fs:3: this shuffle is impossible"),
])
def test_bad_protocols_are_refused_before_anything_is_recorded(text, message):
    assert message in run(f"NEEDS conditioning\n{text}", status=1).stderr
    assert not Path("a.first").exists()


@pytest.mark.parametrize("library", ["missing/a.first", "notes.txt", "."])
def test_a_library_that_cannot_be_written_is_found_before_the_first_stimulus(library):
    write("notes.txt", "my notes\n" * 200)
    result = run('NEEDS conditioning\n: RUN SESSION TON ." stimulus" END-SESSION ;', library=library, status=1)
    assert library in result.stderr and result.stdout == ""
    assert Path("notes.txt").read_text() == "my notes\n" * 200


@pytest.mark.parametrize("slip, cause", [("0 @", "address"), ("DROP", "stack"), ("BEGIN AGAIN", "never ends")])
def test_an_error_in_mid_trial_makes_the_outputs_safe_and_keeps_the_data(slip, cause):
    result = run(f"NEEDS conditioning\nTRIAL: T 0 AT TON 100 AT\nTRIAL# 3 = IF {slip} THEN TOF ;TRIAL\n"
                 ": RUN SESSION 5 TRIALS-OF T END-SESSION ;", "--subjects", "a", status=1)
    assert "own.fs:3" in result.stderr and cause in result.stderr
    assert values(events(), "tone") == [1, 0] * 3 and outcomes() == ["failed"]
    assert [r["flags"] for r in table("analyze", "a.first")] == ["", "", "interrupted"]
    assert_replays()


@pytest.mark.parametrize("shock", ["SHN", "1 $C0D8 B!", "shock 5000 PULSE"])
def test_no_word_keeps_the_shock_on_beyond_its_limit(shock):
    result = run(f"NEEDS conditioning\nTRIAL: T 0 AT {shock} 3000 AT SHF ;TRIAL\n: RUN SESSION T END-SESSION ;")
    log = events()
    assert times(log, "shock", 0)[0] - times(log, "shock")[0] == 1000
    assert result.stderr.count("shock was cut off") == 1 and values(log, "cut-off") == ["shock"] * 6
    assert {r["flags"] for r in table("analyze", "a.first")} == {"cut-off"}


def test_a_protocol_has_no_word_to_raise_a_limit():
    assert "LONGEST-ON?" in run("5000 LONGEST-ON\n", status=1).stderr


# ---- Resuming ----

@pytest.mark.parametrize("how, outcome", [(signal.SIGINT, "interrupted"), (signal.SIGTERM, "interrupted"), (signal.SIGKILL, None)])
def test_an_interrupted_session_resumes_at_its_next_trial(how, outcome):
    brisk = [*BRISK[:4], *BRISK[6:], *settings(TRIALS=12, SHORT_ISI=20, LONG_ISI=40, PROBES=2)]
    with started("run", "mixed-isi", "-o", "a.first", "--seed", 5, "--subjects", "a,b", *brisk) as process:
        read_until(process, "Trial 3 ")
        process.send_signal(how)
        assert process.wait() != 0
    first("run", "mixed-isi", "-o", "a.first", "--resume", "--fast")
    first("run", "mixed-isi", "-o", "b.first", "--seed", 5, "--subjects", "a,b", "--fast", *brisk)
    order = "SELECT subject, number, type FROM trials"
    assert query(order) == query(order, "b.first") and outcomes() == [outcome, "finished"]
    assert query("SELECT b.id FROM sessions a JOIN sessions b ON b.resumes = a.uuid") == [(2,)]
    assert query("SELECT DISTINCT day FROM subjects") == [(1,)]
    assert first("replay", "a.first").stdout.count("the same") == 2
    assert "none to resume" in first("run", "mixed-isi", "-o", "a.first", "--resume", status=1).stderr


# ---- Rehearsal ----

@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_every_bundled_protocol_passes_its_check(protocol):
    assert f"{protocol} passes" in first("check", protocol).stdout
    assert os.listdir() == []


def test_check_gives_the_trials_the_length_and_the_shock_time():
    text = first("check", "delay", "--subjects", "a", *settings(ITI_RANGE=0, US_LENGTH=100), "--plot", "t.svg").stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "paired 54 tone 0-600, shock 500-600 ms" in lines and "probe 6 tone 0-600 ms" in lines
    assert "Length: 1:01:18" in lines and "a day 1; shock 54 times, 5400 ms in all" in lines
    assert all(word in Path("t.svg").read_text() for word in ("paired", "probe", "tone", "shock"))


@pytest.mark.parametrize("trial, body, message", [
    ("0 AT\nSHN\n2000 AT SHF", "T", "own.fs:3: shock was cut off"),
    ("0 AT\nLON\n100 AT", "T", "own.fs:3: light is left on"),
    ("", "\nTON\n", "own.fs:4: tone is left on"),
    ("500 AT\n400 AT\n", "T", "own.fs:3: time runs backward"),
    ("\n-5 MS\n", "T", "own.fs:3: time runs backward"),
    ("0 AT\n7", "T", "own.fs:3: the stack is unbalanced"),
    ("", "\n1 2", "own.fs:4: the stack is unbalanced"),
    ("\n50 shock PULSE\n", "T", "own.fs:3: the line comes first"),
    ("\nAT 500\n", "T", "own.fs:3: a time in ms must come before"),
    ("\n0 500 tone FROM-TO\n", "T", "own.fs:3: the output comes first"),
    ("tone 0 500 FROM-TO\n100 AT", "T", "own.fs:3: time runs backward: FROM-TO acts at ;TRIAL"),
    (";TRIAL\nTRIAL: TONE", "", "own.fs:3: TONE is a line of the rig"),
    ("", "", "ends as soon as it begins"),
    ("", "\nBEGIN ITI AGAIN\n", "own.fs:4: the session never ends"),
    ("", "\nBEGIN AGAIN\n", "own.fs:4: this loop never waits"),
    (";TRIAL COUNTDOWN C TRIAL: U", "\nC -1 AWAIT-FOR\n", "own.fs:4: the session never ends"),
])
def test_check_names_the_line_at_fault(trial, body, message):
    write("own.fs", f"NEEDS conditioning\nTRIAL: T {trial} ;TRIAL\n: RUN SESSION {body} END-SESSION ;\n")
    assert message in first("check", "own.fs", status=1).stderr


def test_check_uses_a_real_rigs_limits_without_its_hardware():
    assert "4 times" in first("check", "delay", "--rig", "ni-6221", *settings(TRIALS=4)).stdout
    assert "at most 200 ms" in first("check", "delay", "--rig", "ni-6221", *settings(US_LENGTH=201), status=1).stderr
    assert "must first be off" in first("check", "delay", "--rig", "ni-6221", status=1,
                                        *settings(ITI_MEAN=0, ISI=100)).stderr


# ---- Replay ----

def test_replay_needs_nothing_but_the_library():
    os.mkdir("lab")
    write("lab/parts.fs", "TRIAL: T 0 AT TON 1 500 RANGE AT TOF ;TRIAL\n")
    write("lab/mine.fs", "NEEDS conditioning NEEDS parts\n: RUN SESSION 5 TRIALS-OF T END-SESSION ;\n")
    write("lab/rig.fs", "SIMULATED 0 OUTPUT tone\n")
    run("lab/mine.fs", "--rig", "lab/rig.fs", "--sessions", 2)
    os.rename("lab", "gone")
    assert first("replay", "a.first").stdout.count("the same 10 outputs") == 2


def test_replay_shows_the_first_difference_and_has_no_files():
    write("secret", "")
    run(': SEES? S" secret" [\'] FILE-STATUS CATCH IF 2DROP FALSE ELSE NIP 0= THEN ;\n'
        ": RUN SESSION TON SEES? IF 10 ELSE 20 THEN MS TOF END-SESSION ;")
    lines = first("replay", "a.first", status=1).stdout.splitlines()
    assert lines == ["Session 1 (own): DIFFERS after 1 outputs.", "  recorded: tone 0 at 10 ms", "  replayed: tone 0 at 20 ms"]


def test_only_replay_runs_stored_source():
    run('S" witness" W/O CREATE-FILE THROW CLOSE-FILE THROW\nNEEDS conditioning\n'
        "TRIAL: T 0 AT SHN 10 AT SHF ;TRIAL : RUN SESSION T END-SESSION ;")
    os.remove("witness")
    for command in ("info", "events", "analyze", "verify"):
        first(command, "a.first")
    assert "cannot be replayed" in first("replay", "a.first", status=1).stdout
    assert not Path("witness").exists()


def test_sessions_begun_at_the_console_replay():
    first("--fast", "-o", "a.first", stdin="PROTOCOL delay\n2 TO TRIALS\nRUN\n250 TO ISI\nRUN\n"
                                           "SESSION\nTON 30 MS TOF\nPAIRED\nEND-SESSION\n")
    assert query("SELECT DISTINCT session, us_ms FROM trials") == [(1, 500), (2, 250), (3, 250)]
    assert first("replay", "a.first").stdout.count("the same") == 3


def test_check_warns_of_a_name_that_hides_a_word():
    write("rig.fs", "SIMULATED 0 OUTPUT tone 1 OUTPUT shock 1 SECONDS LONGEST-ON\n2 INPUT start 3 INPUT key\n")
    said = first("check", "delay", "--rig", "rig.fs").stderr.splitlines()
    assert len(said) == 1 and "rig.fs:2: the name start hides" in said[0]


@pytest.mark.parametrize("name", ["footshock", "airpuff"])
def test_a_harmful_line_under_another_name_needs_its_limit_too(name):
    write("rig.fs", f"DEVICE /dev/comedi0 2 SUBDEVICE 0 OUTPUT {name}\n")
    assert "LONGEST-ON" in first("check", "delay", "--rig", "rig.fs", status=1).stderr


def test_a_parameter_that_only_loading_uses_is_not_recorded_at_another_value():
    assert "STEPS cannot be changed" in first("--fast", "-o", "a.first", "-e", "PROTOCOL vi", "-e", "3 TO STEPS RUN", status=1).stderr
