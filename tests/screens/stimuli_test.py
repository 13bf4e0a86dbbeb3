"""Times before zero, pulse trains, and levels in the user's units."""

import json

import pytest

from program import first
from sessions import assert_replays, events, query, run, times, values, write

RIG = """SIMULATED 1 MS SAMPLING  0 OUTPUT led IS-CS  1 OUTPUT camera  2 OUTPUT laser 1 SECONDS LONGEST-ON
0 CHANNEL eyelid  1 SUBDEVICE  0 LEVEL power 0 VOLTS 5 VOLTS RANGE
"""
TABLE = "IN-UNITS mW  0 VOLTS 0 POINT  1 VOLTS 2 POINT  5 VOLTS 26 POINT  20 AT-MOST"


def prepare(trial, calibration=TABLE, before=""):
    write("rig.fs", RIG + calibration)
    return write("own.fs", f"NEEDS conditioning {before}\nTRIAL: T {trial} ;TRIAL\n: RUN SESSION T END-SESSION ;\n"), "--rig", "rig.fs"


def refusal(*arguments, **options):
    return first("check", *prepare(*arguments, **options), status=1).stderr


@pytest.mark.parametrize("trial", ["-200 AT camera ON 0 AT led ON 300 AT led OFF 800 AT camera OFF",
                                   "led 0 300 FROM-TO camera -200 800 FROM-TO"])
def test_a_stimulus_can_begin_before_zero(trial):
    run(*prepare(trial))
    log = events()
    assert [times(log, "camera"), times(log, "led"), times(log, "camera", 0)] == [[0], [200], [1000]]
    assert query("SELECT origin_ms, cs_ms, first_ms FROM trials") == [(200, 0, -200)]
    assert_replays()


def test_a_trial_that_acts_before_zero_beside_a_task_must_say_so():
    text = ("NEEDS conditioning {}\n: W 9000 MS ;\nTRIAL: T light -100 50 FROM-TO ;TRIAL\n"
            ": RUN SESSION BACKGROUND W T END-SESSION ;\n")
    assert "say EARLY-TRIALS" in run(text.format(""), status=1).stderr
    run(text.format("EARLY-TRIALS"))
    assert set(times(events(), "light")) == {100}


@pytest.mark.parametrize("trial, message", [
    ("-201 AT", "Make BEFORE-MS at least 201"),
    ("led ON -50 AT led OFF", "too late for -50 ms"),
    ("laser 0 100 100 10 PULSE-TRAIN", "less than 10 ms"),
    ("laser 0 100 501 1 PULSE-TRAIN", "to 500 pulses a second"),
    ("power 21 SET", "power must be from 0 to 20 mW (rig.fs:2), not 21"),
    ("power -1 SET", "power must be from 0 to 20 mW"),
    ("power 4.5 VOLTS", "power must be from 0 to 4 V"),
    ("0 AT led ON 2 SECONDS led OFF", "2 SECONDS MS"),
])
def test_check_refuses(trial, message):
    said = refusal(trial)
    assert said.startswith("own.fs:2: ") and message in said


@pytest.mark.parametrize("trial, count", [("laser -100 59900 30 5 PULSE-TRAIN", 1800), ("-100 AT laser 1800 30 5 PULSES", 1800)])
def test_a_long_train_does_not_drift(trial, count):
    run(*prepare(trial))
    log = events()
    assert times(log, "laser") == pytest.approx([100 + 1000 * n / 30 for n in range(count)], abs=0.002)
    assert times(log, "laser", 0) == pytest.approx([105 + 1000 * n / 30 for n in range(count)], abs=0.002)


def test_a_train_written_out_in_fifty_plans():
    run(*prepare("0 49 FOR laser I 10 * DUP 5 + FROM-TO NEXT"))
    assert times(events(), "laser") == list(range(200, 700, 10))


def test_an_amount_is_interpolated_and_recorded_in_its_units():
    run(*prepare("power 1 SET 10 AT power 14 SET 20 AT"))
    assert values(events(), "power") == pytest.approx([0.5, 3, 0])
    settings = json.loads(query("SELECT delivered FROM trials")[0][0])
    assert [(each["amount"], each["units"]) for each in settings[:2]] == [(1, "mW"), (14, "mW")]


@pytest.mark.parametrize("calibration, message", [
    ("", "power has no calibration"),
    ("IN-UNITS mW 0 VOLTS 0 POINT", "at least two POINTs"),
    ("IN-UNITS mW 1 VOLTS 0 POINT 0 VOLTS 1 POINT", "from the lowest voltage"),
    ("IN-UNITS mW 0 VOLTS 0 POINT 1 VOLTS 2 POINT 2 VOLTS 1 POINT", "all rise or all fall"),
    ("IN-UNITS mW 0 VOLTS 0 POINT 1 VOLTS 2 POINT 3 AT-MOST", "outside its POINTs"),
    ("IN-UNITS mW 0 VOLTS 9 POINT 5 VOLTS 0 POINT 3 AT-MOST", "gives more than its AT-MOST"),
])
def test_a_bad_calibration(calibration, message):
    assert message in refusal("power 1 SET 10 AT", calibration)
