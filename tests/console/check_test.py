"""What `first check` tells of a protocol that passes, and what it warns of."""

import re
from pathlib import Path

import pytest

from program import ROOT, first
from sessions import settings, write

RIG = """SIMULATED 2 SUBDEVICE
0 OUTPUT tone  1 OUTPUT shock 20 SECONDS LONGEST-ON  2 OUTPUT water 20 SECONDS LONGEST-ON
3 OUTPUT led
4 OUTPUT pump  5 OUTPUT houselight  6 OUTPUT fan  7 OUTPUT laser 1 SECONDS LONGEST-ON
1 SUBDEVICE 0 LEVEL intensity 0 VOLTS 10 VOLTS RANGE  1 LEVEL heater 0 VOLTS 10 VOLTS RANGE
0 SUBDEVICE 0 CHANNEL eye
"""


def check(body, trials="", *options, rig=RIG):
    write("own.fs", f"NEEDS conditioning\n{trials}\n: RUN SESSION {body} END-SESSION ;\n")
    return first("check", "own.fs", *(["--rig", write("rig.fs", rig)] if rig else []), *options)


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("body, trial, told", [
    ("TON 900 MS T", "100 AT SHN 50 MS SHF TOF", "1 tone already on until 150 ms, shock 100-150 ms"),
    ("T 3000 MS", "0 AT tone 1500 PULSE", "1 tone from 0 ms and still on at the end"),
    ("houselight ON 9 MS T", "tone 0 100 FROM-TO", "1 houselight on throughout, tone 0-100 ms"),
    ("1 3 FOR ITI I T NEXT", "100 * AT SHN 50 MS SHF", "3 shock starting at 100, 200 or 300 ms for 50 ms"),
    ("1 9 FOR ITI I T NEXT", "S>F intensity VOLTS shock 0 50 FROM-TO", "9 shock 0-50 ms, intensity at 1 to 9 V from 0 ms"),
    ("intensity 2.5 VOLTS 9 MS T", "shock 0 50 FROM-TO", "1 shock 0-50 ms, intensity already at 2.5 V"),
    ("1 4 FOR ITI I T NEXT", "0 AT TON 50 AT TOF 4 = IF SHN 50 MS SHF THEN", "4 tone 0-50 ms, shock 50-100 ms on 25% of them"),
    ("T", "0 99 FOR I 10 * AT TON 5 MS TOF NEXT", "1 tone 100 times for 5 ms each between 0 and 995 ms"),
])
def test_a_type_of_trial_is_told_as_it_was(body, trial, told):
    assert f"t {told}" in lines(check(body, f"TRIAL: T {trial} ;TRIAL"))


def test_every_type_and_every_us_is_told_however_many():
    rig = "SIMULATED 0 CHANNEL eye\n" + "".join(f"{i} OUTPUT puff{i} 1 SECONDS LONGEST-ON\n" for i in range(40))
    result = check("\n".join(f"ITI T{i}" for i in range(40)),
                   "\n".join(f"TRIAL: T{i} puff{i} 0 30 FROM-TO ;TRIAL" for i in range(40)), "--plot", "t.txt", rig=rig)
    assert "t39 1 puff39 0-30 ms" in lines(result) and "puff39 1 times, 30 ms in all" in result.stdout
    assert "only the first 16 of 40 types" in result.stderr


def test_the_plot_has_a_pen_for_a_line_that_was_already_on():
    check("houselight ON 9 MS T", "TRIAL: T tone 0 100 FROM-TO ;TRIAL", "--plot", "t.svg")
    assert "houselight" in Path("t.svg").read_text()


def test_each_subjects_trials_and_what_befell_the_session():
    told = lines(check('3 TRIALS-OF T S" DROP-SUBJECT b" EVALUATE S" NOTE half way" EVALUATE 700 TO AFTER-MS 2 TRIALS-OF T',
                       "TRIAL: T shock 0 50 FROM-TO ;TRIAL", "--subjects", "a,b", *settings(ITI_RANGE=0), rig=None))
    assert told[-5:] == ["a day 1; shock 5 times, 250 ms in all", "b day 1; 3 trials (3 t); shock 3 times, 150 ms in all",
                         "The protocol set AFTER-MS to 700 as it ran (1 time).", "At 0:03:02, after trial 3 had begun, b was dropped.",
                         "At 0:03:02, after trial 3 had begun, a note says “half way”."]


def test_roles_are_shown_and_a_missing_one_is_warned_of():
    paired = "TRIAL: T led 0 280 FROM-TO shock 250 280 FROM-TO ;TRIAL"
    result = check("ITI T", paired)
    assert "Roles: tone (CS), shock (US), water (US), led (no role), " in result.stdout
    assert re.fullmatch(r"Warning: trials with led have no CS.* rig\.fs:3: IS-CS.*\n", result.stderr)
    assert not check("ITI T", paired, rig=RIG.replace("led", "led IS-CS")).stderr
    assert "led have no US" in check("ITI T", "TRIAL: T tone 0 280 FROM-TO led 250 280 FROM-TO ;TRIAL").stderr
    assert not check("houselight ON ITI T", "TRIAL: T shock 0 30 FROM-TO ;TRIAL").stderr


def pulses(line, count, on, off):
    return f"{count} 0 DO {line} ON {on} MS {line} OFF {off} MS LOOP"


@pytest.mark.parametrize("body, words", [
    (pulses("shock", 100, 999, 1), "shock 100 times, for a total of 99.9 s"),
    (pulses("shock", 1000, 1000, 20000), "for a total of 1000 s"),
    (pulses("shock", 3000, 10, 40), "shock 3000 times"),
    (pulses("shock", 2500, 10, 1000), "200 MOST-TIMES"),
    (pulses("water", 100, 5000, 200), "water 100 times"),
    (pulses("laser", 600, 990, 10), "laser 600 times"),
    ("pump ON 4000 MS", "pump is left on for 4 s, until the session ends"),
    (pulses("pump", 1, 600000, 1000), "pump is left on for 600 s at a stretch"),
    ("heater 3.0 VOLTS 4000 MS", "heater is left on"),
    (pulses("shock", 3, 1, 60000), "shock is never on for more than 1 ms"),
    (pulses("tone", 3, 10, 60000), "write 10 SECONDS"),
    ("3 0 DO 30 MS T LOOP", "the ITI is never more than 30 ms"),
])
def test_what_is_probably_a_mistake_is_warned_of_and_passes(body, words):
    (warning,) = check(body, "TRIAL: T tone 0 100 FROM-TO ;TRIAL").stderr.splitlines()
    assert warning.startswith("Warning: ") and words in warning


@pytest.mark.parametrize("body", [
    pulses("shock", 60, 15000, 45000),  # learned helplessness
    pulses("shock", 1440, 300, 4700),   # two hours without avoiding
    f"100 0 DO {pulses('shock', 25, 1, 4)} 30000 MS LOOP",  # each US is a train
    pulses("water", 5000, 40, 300),     # a drop for each lick
    pulses("laser", 12000, 10, 40),     # ten minutes at 20 Hz
    "houselight ON fan ON intensity 2.0 VOLTS 3600000 MS",
    pulses("pump", 2, 3500, 5000) + " pump 3500 PULSE 1000 MS",
])
def test_ordinary_designs_get_no_warning(body):
    assert not check(body).stderr


@pytest.mark.parametrize("protocol, name", [("delay", "ITI-MEAN"), ("delay", "ITI-RANGE"), ("fi", "INTERVAL"), ("drl", "WAIT")])
def test_a_wait_in_seconds_is_questioned(protocol, name):
    assert f"{name} is only 30 ms" in first("check", protocol, "--set", f"{name}=30").stderr


def test_a_parameter_in_other_units_is_not():
    assert not check("3 0 DO ITI-S SECONDS MS T LOOP", "30 PARAMETER ITI-S  TRIAL: T tone 0 100 FROM-TO ;TRIAL").stderr


@pytest.mark.parametrize("protocol", sorted(path.stem for path in (ROOT / "screens/protocols").glob("*.fs")))
def test_no_bundled_protocol_is_warned_of(protocol):
    assert not first("check", protocol).stderr
