"""What `first run --resume` takes over, and what it refuses."""

from pathlib import Path

import pytest

from program import first
from sessions import (BRISK, assert_replays, at_terminal, events, exit_status, outcomes, query, read_until, run, say,
                      scripted_rig, settings, started, times, values, write)

# It stops itself after so many of whatever it counts, unless it is told otherwise.
TRIALS = ("NEEDS conditioning  2 PARAMETER BREAK\nTRIAL: T 0 AT SHN\n50 AT SHF ;TRIAL\n"
          ": RUN SESSION 1 5 FOR T TRIAL# BREAK = IF STOP THEN NEXT END-SESSION ;\n")
RATION = ("NEEDS operant  3 PARAMETER BREAK\n: ONE lever RESPONSE REINFORCE EARNED BREAK = IF STOP THEN ;\n"
          ": RUN SESSION REPEATEDLY ONE END-SESSION ;\n")


def resume(*options, status=0):
    return first("run", "own.fs", "--resume", "--fast", "-o", "a.first", *settings(BREAK=-1), *options, status=status).stderr


def test_an_edited_protocol_is_refused_with_the_line_that_differs_unless_forced():
    run(TRIALS, "--subjects", "A")
    write("own.fs", TRIALS.replace("50 AT", "500 AT"))
    assert "own.fs:3: this has changed" in (said := resume(status=1))
    assert "was: 50 AT SHF ;TRIAL\n  now: 500 AT SHF ;TRIAL\n" in said and len(outcomes()) == 1
    resume("--force")
    assert query("SELECT number FROM trials WHERE session = 2") == [(3,), (4,), (5,)]


@pytest.mark.parametrize("name", ["part.fs", "rig.fs"])
def test_so_is_a_change_in_a_file_that_it_loads_or_in_the_rig_file(name):
    write("part.fs", ": UNUSED ;\n")
    run("INCLUDE part.fs\n" + TRIALS, "--rig", write("rig.fs", "SIMULATED 0 OUTPUT shock 0 CHANNEL eye\n"))
    before = Path(name).read_text()
    write(name, before + "\\ more\n")
    assert f"{name}:2: this has changed" in resume("--rig", "rig.fs", status=1)
    write(name, before)
    first("run", "./own.fs", "--resume", "--fast", "--rig", "./rig.fs", "-o", "a.first", *settings(BREAK=-1))


def test_a_session_that_is_still_running_cannot_be_resumed_even_by_force():
    with started("run", "delay", "-o", "a.first") as process:
        read_until(process, "Session 1")
        assert "still running" in first("run", "delay", "--resume", "--force", "--fast", "-o", "a.first", status=1).stderr
        process.kill()
        process.wait()
    first("run", "delay", "--resume", "--fast", "-o", "a.first")


def test_a_typed_sampling_period_is_kept_and_what_is_not_is_said():
    with at_terminal("run", "delay", "--yes", "--subjects", "A", "--traces", "none", "-o", "a.first", *BRISK) as child:
        child.expect_exact("Trial 1 ")
        say(child, "2000 SAMPLE-PERIOD! intensity 1.0 VOLTS STOP", "Session stopped")
        assert exit_status(child) == 0
    assert "intensity 1.0 VOLTS" in first("run", "delay", "--resume", "--fast", "-o", "a.first").stderr
    assert query("SELECT DISTINCT period_ms FROM trials WHERE session = 2") == [(2,)]
    assert_replays()


def test_a_resumed_operant_session_gives_only_the_rest_of_the_ration():
    rig = scripted_rig(["1000 lever 40 every 1000"])
    run(RATION, *rig, REINFORCERS=10)
    first("run", "own.fs", "--resume", "--fast", "-o", "a.first", *rig, *settings(BREAK=7))
    resume(*rig)
    assert [e.session for e in events() if e.name == "feeder" and e.value] == [1] * 3 + [2] * 4 + [3] * 3
    assert "DIFFERS" not in first("replay", "a.first").stdout


def test_and_only_the_rest_of_its_time():
    rig = scripted_rig(["7000 lever 40 every 7000"])
    run(RATION, *rig, SESSION_MINUTES=1)
    resume(*rig)
    assert sum(times(events(), "session", 0)) == pytest.approx(60000, abs=1)


def test_a_session_that_had_its_whole_ration_gets_none():
    rig = scripted_rig(["1000 lever 40 every 1000"])
    run(RATION, *rig, REINFORCERS=4)
    resume(*rig, *settings(REINFORCERS=3))
    assert len(times(events(), "feeder")) == 3 and outcomes() == ["stopped", "finished"]


@pytest.mark.parametrize("giving", ["REINFORCE", "SHN 10 MS SHF"])
def test_a_protocol_that_would_give_everything_again_is_refused(giving):
    run(f"NEEDS operant 3 PARAMETER BREAK\n: RUN SESSION 1 5 FOR {giving} 1000 MS I BREAK = IF STOP THEN NEXT END-SESSION ;")
    assert "would start again from its beginning" in resume(status=1)
    resume("--force")


def test_the_rigs_allowance_counts_what_the_earlier_session_gave():
    rig = ["--rig", write("rig.fs", "SIMULATED 0 OUTPUT shock 175 MS LONGEST-TOTAL 0 CHANNEL eye\n")]
    run(TRIALS, *rig)
    resume(*rig)
    log = events()
    assert [off - on for on, off in zip(times(log, "shock"), times(log, "shock", 0))] == [50, 50, 50, 25]
    first("replay", "a.first")
